//! The stretches of bytes that a debugger shows and changes.

use smalliron_core::Area;

use super::Iridium;
use crate::bytecode::HEADER_BYTES;
use crate::layout::{HEAP, HEAP_SIZE, STACK};
use crate::values::FRAMES;

impl Iridium {
    /// The heap grows as it does for `setm`, since all beyond its size must be zero.
    pub(super) fn write_heap(&mut self, address: u64, bytes: &[u8]) -> Option<()> {
        if !bytes.is_empty() {
            let state = self.state_mut();
            state[HEAP].write(address, bytes).ok()?;
            state[HEAP_SIZE] = state[HEAP_SIZE].max(address + bytes.len() as u64);
        }
        Some(())
    }

    /// `code` is the whole file, since that is what the addresses of instructions count in.
    pub(super) fn all_areas(&self) -> Vec<Area> {
        let sizes = [
            ("heap", self.state()[HEAP].size()),
            ("code", self.bytecode().last_target()),
            ("data", self.bytecode().data().len() as u64),
            ("stack", self.state()[STACK].size()),
        ];
        let frames = self.runtime.as_ref().map(|_| ("frames", self.state()[FRAMES].size()));
        let area =
            |(name, size): (&str, _)| Area { name: name.into(), size, holds_code: name == "code" };
        sizes.into_iter().chain(frames).map(area).collect()
    }

    pub(super) fn read(&self, area: &str, address: u64, length: u64) -> Option<Vec<u8>> {
        let bytes = match area {
            "heap" => return self.state()[HEAP].read(address, length).ok().map(Into::into),
            "stack" => return self.state()[STACK].read(address, length).ok().map(Into::into),
            "frames" => return self.state()[FRAMES].read(address, length).ok().map(Into::into),
            "code" => self.bytecode().bytes(),
            "data" => self.bytecode().data(),
            _ => return None,
        };
        Some(bytes.get(address.try_into().ok()?..)?.get(..length.try_into().ok()?)?.into())
    }

    pub(super) fn write(&mut self, area: &str, address: u64, bytes: &[u8]) -> Option<()> {
        self.read(area, address, bytes.len() as u64)?;
        let state = self.state_mut();
        match area {
            _ if bytes.is_empty() => {}
            "stack" => state[STACK].write(address, bytes).ok()?,
            "frames" => state[FRAMES].write(address, bytes).ok()?,
            "heap" => self.write_heap(address, bytes)?,
            _ => {
                let start = address as usize + if area == "data" { HEADER_BYTES } else { 0 };
                let mut bytecode = self.bytecode().clone();
                bytecode.bytes_mut()[start..][..bytes.len()].copy_from_slice(bytes);
                self.replace_bytecode(bytecode);
            }
        }
        Some(())
    }
}
