//! Making the memory of an idle machine small.

use super::Memory;
use super::buffer::Buffer;
use super::packed::{in_use, pack, unpack};

/// A longer buffer is left as it is, since going through it would hold up other machines.
const LONGEST: usize = 2 << 20;

/// The buffer of a [`Memory`], without most of its zeros.
#[derive(Clone, Debug)]
pub struct Packed {
    bytes: Box<[u8]>,
    /// That of the buffer.
    length: usize,
}

impl Packed {
    /// The bytes of host memory that this takes.
    pub fn footprint(&self) -> u64 {
        self.bytes.len() as u64
    }
}

impl Memory {
    /// Frees the zeros at the end of the buffer. It grows again as it is reached.
    pub fn trim(&mut self) {
        if self.bytes.len() > LONGEST {
            return;
        }
        let length = in_use(&self.bytes).max(self.guards.end());
        if length < self.bytes.len() {
            self.bytes = self.bytes.first(length);
            self.guards.shadow = self.guards.shadow.first(length);
        }
    }

    /// Takes the buffer out, unless it is large or guarded. The memory must not be used until it
    /// has it back from [`unpack`](Self::unpack).
    pub fn pack(&mut self) -> Option<Packed> {
        let length = self.bytes.len();
        if length > LONGEST || !self.guards.shadow.is_empty() {
            return None;
        }
        let buffer = std::mem::take(&mut self.bytes);
        Some(Packed { bytes: pack(&buffer, &mut Vec::new()).into(), length })
    }

    /// Puts back a buffer just like the one that [`pack`](Self::pack) took.
    pub fn unpack(&mut self, packed: &Packed) {
        let mut buffer = Buffer::zeros(packed.length);
        unpack(&packed.bytes, &mut buffer);
        self.bytes = buffer;
    }
}
