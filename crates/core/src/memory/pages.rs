//! A memory's buffers at rest, in pages that one snapshot shares with the next.

use std::mem::replace;
use std::sync::Arc;

use super::Memory;
use super::buffer::{Buffer, PAGE, is_zero};
use super::packed::{pack, unpack};

/// What a [`Memory`] had in its two buffers: its bytes, and their guards.
#[derive(Default)]
pub(crate) struct Contents([Pages; 2]);

#[derive(Default)]
struct Pages {
    length: usize,
    /// Those that are not all zero, packed, by rising number.
    used: Box<[(usize, Arc<[u8]>)]>,
}

impl Pages {
    fn of(bytes: &[u8], like: &Pages) -> Pages {
        let mut known = like.used.iter().peekable();
        let mut room = Vec::new();
        let used = bytes.chunks(PAGE).enumerate().filter_map(|(number, page)| {
            let known = known.next_if(|(known, _)| *known == number);
            let packed = (!is_zero(page)).then(|| pack(page, &mut room))?;
            let same = known.filter(|(_, known)| **known == *packed);
            Some(same.cloned().unwrap_or_else(|| (number, packed.into())))
        });
        Pages { length: bytes.len(), used: used.collect() }
    }

    fn to_buffer(&self) -> Buffer {
        let mut buffer = Buffer::zeros(self.length);
        for (number, page) in &self.used {
            unpack(page, &mut buffer[number * PAGE..self.length.min((number + 1) * PAGE)]);
        }
        buffer
    }
}

impl Contents {
    /// Shares the pages that `like` has too.
    pub fn of(buffers: &[Buffer; 2], like: &Contents) -> Contents {
        Contents([0, 1].map(|which| Pages::of(&buffers[which], &like.0[which])))
    }

    pub fn to_buffers(&self) -> [Buffer; 2] {
        self.0.each_ref().map(Pages::to_buffer)
    }

    pub fn pages(&self) -> usize {
        self.0.iter().map(|pages| pages.used.len()).sum()
    }

    /// The bytes of host memory that dropping this would free.
    pub fn own_footprint(&self) -> usize {
        let cost = |entry @ (_, page): &(usize, Arc<[u8]>)| {
            size_of_val(entry) + if Arc::strong_count(page) == 1 { page.len() } else { 0 }
        };
        self.0.iter().flat_map(|pages| &pages.used).map(cost).sum()
    }
}

impl Memory {
    /// Exchanges the bytes and their guards for others. A memory must not be used without its own.
    pub(crate) fn swap_buffers(&mut self, [bytes, shadow]: [Buffer; 2]) -> [Buffer; 2] {
        [replace(&mut self.bytes, bytes), replace(&mut self.guards.shadow, shadow)]
    }
}
