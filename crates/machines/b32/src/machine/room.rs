//! Finding room in the one memory for typed code, and for a screen that comes late.

use std::ops::Range;

use smalliron_core::Inspect;
use smalliron_core::PlugError;

use super::B32;
use crate::setup::BadDevice;
use crate::{MEMORY_BYTES, screen};

/// Typed code starts at the highest free block of the first of these sizes that there is.
const BLOCK_SIZES: [u64; 2] = [0x1000, 0x40];

fn overlap(one: &Range<u64>, other: &Range<u64>) -> bool {
    one.start < other.end && other.start < one.end
}

fn screen_at(base: u16) -> Range<u64> {
    base.into()..u64::from(base) + u64::from(screen::BYTES)
}

impl B32 {
    /// Whether neither the program nor a screen lies there, and nothing has been stored.
    fn is_free(&self, range: &Range<u64>) -> bool {
        let program = self.image_base()..self.image_base() + self.program.image.len() as u64;
        let mut taken = self.screen_bases.iter().map(|&base| screen_at(base)).chain([program]);
        let bytes = self.memory().read(range.start, range.end - range.start);
        !taken.any(|it| overlap(&it, range)) && bytes.is_ok_and(|it| it.iter().all(|&b| b == 0))
    }

    /// The typed code so far, which may be none.
    pub(super) fn typed_range(&self) -> Option<Range<u64>> {
        let blocks =
            |size| (0..MEMORY_BYTES as u64 / size).rev().map(move |n| n * size..(n + 1) * size);
        self.typed.clone().or_else(|| {
            let block = BLOCK_SIZES.into_iter().flat_map(blocks).find(|it| self.is_free(it))?;
            Some(block.start..block.start)
        })
    }

    pub(super) fn add_typed(&mut self, bytes: &[u8]) -> Option<u64> {
        let Range { start, end: address } = self.typed_range()?;
        let end = address + bytes.len() as u64;
        // One byte more, for the program counter to stand on.
        self.is_free(&(address..end + 1)).then_some(())?;
        self.memory_mut().write(address, bytes).ok()?;
        self.typed = Some(start..end);
        Some(address)
    }

    /// As at the start, the screen is blank except where the program lies under it.
    pub(super) fn add_screen(&mut self, base: u16) -> Result<(), PlugError> {
        if self.typed.as_ref().is_some_and(|typed| overlap(typed, &screen_at(base))) {
            return Err(PlugError::refused(BadDevice::OverTypedCode));
        }
        let (origin, length) = (self.image_base(), self.program.image.len() as u64);
        let memory = self.memory_mut();
        let blanked = memory.read(origin, length).map(|it| it.into_owned()).and_then(|program| {
            screen::blank(memory, base)?;
            memory.write(origin, &program)
        });
        blanked.map(|()| self.screen_bases.push(base)).map_err(PlugError::refused)
    }
}
