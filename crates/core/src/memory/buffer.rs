use std::ops::{Deref, DerefMut};

const PAGE: usize = 4096;

/// Bytes that start as zeros and cost the host nothing until they are written.
///
/// A large zeroed allocation is only reserved by the operating system. Copies skip the pages
/// that are still zero, so that it stays that way.
#[derive(Debug, Default)]
pub(super) struct Buffer(Box<[u8]>);

impl Buffer {
    /// A longer copy, or `None` if the host has no room for one.
    pub fn grown(&self, length: usize) -> Option<Buffer> {
        let longer = bytemuck::try_zeroed_slice_box(length).ok()?;
        Some(self.copied_into(longer))
    }

    fn copied_into(&self, mut zeros: Box<[u8]>) -> Buffer {
        for (from, to) in self.0.chunks(PAGE).zip(zeros.chunks_mut(PAGE)) {
            if from != &[0; PAGE][..from.len()] {
                to[..from.len()].copy_from_slice(from);
            }
        }
        Buffer(zeros)
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        self.copied_into(vec![0; self.0.len()].into())
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}
