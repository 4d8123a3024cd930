use std::ops::{Deref, DerefMut};

pub(super) const PAGE: usize = 4096;

/// Bytes that start as zeros and cost the host nothing until they are written.
///
/// A large zeroed allocation is only reserved by the operating system. Copies skip the pages
/// that are still zero, so that it stays that way.
#[derive(Debug, Default)]
pub(crate) struct Buffer(Box<[u8]>);

impl Buffer {
    pub fn zeros(length: usize) -> Buffer {
        Buffer(vec![0; length].into())
    }

    /// A copy of at most that many bytes.
    pub fn first(&self, length: usize) -> Buffer {
        let length = length.min(self.0.len());
        copy(&self.0[..length], vec![0; length].into())
    }

    /// A longer copy, or `None` if the host has no room for one.
    pub fn grown(&self, length: usize) -> Option<Buffer> {
        let longer = bytemuck::try_zeroed_slice_box(length).ok()?;
        Some(copy(&self.0, longer))
    }
}

pub(super) fn is_zero(page: &[u8]) -> bool {
    page == &[0; PAGE][..page.len()]
}

fn copy(bytes: &[u8], mut zeros: Box<[u8]>) -> Buffer {
    for (from, to) in bytes.chunks(PAGE).zip(zeros.chunks_mut(PAGE)) {
        if !is_zero(from) {
            to[..from.len()].copy_from_slice(from);
        }
    }
    Buffer(zeros)
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        self.first(self.0.len())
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
