//! The numbers by which programs name what they have open.

use std::collections::BTreeMap;

use super::CallError;

/// Up to `MOST` open streams. Their IDs count up from 0, and wrap.
#[derive(Clone, Debug)]
pub(super) struct Streams<T, const MOST: usize> {
    open: BTreeMap<u32, T>,
    next: u32,
}

impl<T, const MOST: usize> Streams<T, MOST> {
    pub fn new() -> Self {
        Streams { open: BTreeMap::new(), next: 0 }
    }

    /// Adds the stream that `make` gives, which is not called unless there is an ID for it.
    pub fn open(&mut self, make: impl FnOnce() -> Result<T, CallError>) -> Result<u32, CallError> {
        let id = self.next;
        if self.open.len() == MOST {
            return Err(CallError::hardware(format!("{MOST} streams are open already")));
        }
        if self.open.contains_key(&id) {
            return Err(CallError::hardware(format!("the next stream ID, {id}, is still open")));
        }
        self.open.insert(id, make()?);
        self.next = id.wrapping_add(1);
        Ok(id)
    }

    /// The nodes of a map are about half full.
    pub fn footprint(&self) -> u64 {
        (2 * self.open.len() * size_of::<(u32, T)>()) as u64
    }

    pub fn get(&mut self, id: u32) -> Result<&mut T, CallError> {
        self.open.get_mut(&id).ok_or_else(|| not_open(id))
    }

    pub fn close(&mut self, id: u32) -> Result<(), CallError> {
        self.open.remove(&id).map(drop).ok_or_else(|| not_open(id))
    }
}

fn not_open(id: u32) -> CallError {
    CallError::hardware(format!("stream {id} is not open"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_wrap_but_never_onto_an_open_stream() {
        let mut streams = Streams::<(), 4>::new();
        assert_eq!(streams.open(|| Ok(())).ok(), Some(0));
        streams.next = u32::MAX;
        assert_eq!(streams.open(|| Ok(())).ok(), Some(u32::MAX));
        assert_eq!(streams.open(|| Ok(())).ok(), None);
        streams.close(0).unwrap();
        assert_eq!(streams.open(|| Ok(())).ok(), Some(0));
    }
}
