//! Making the memory of an idle machine small.

use super::Memory;
use super::buffer::Buffer;

/// A longer buffer is left as it is, since going through it would hold up other machines.
const LONGEST: usize = 2 << 20;
const WORD: usize = 8;
const HALF: usize = 4;

/// The buffer of a [`Memory`], without most of its zeros.
///
/// Each 8 bytes are two numbers, which are usually small. They become a byte with the two lengths,
/// and the bytes that are needed.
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

/// How many bytes come before the last zeros, in whole words.
fn in_use(bytes: &[u8]) -> usize {
    const PIECE: usize = 32 * WORD;
    let is_used = |piece: &[u8]| piece != &[0; PIECE][..piece.len()];
    bytes.chunks(PIECE).rposition(is_used).map_or(0, |last| bytes.len().min((last + 1) * PIECE))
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
        if length > LONGEST || !length.is_multiple_of(WORD) || !self.guards.shadow.is_empty() {
            return None;
        }
        let buffer = std::mem::take(&mut self.bytes);
        let words = buffer[..in_use(&buffer)].as_chunks::<WORD>().0;
        // Halves are written and read whole, and so reach past the last byte that counts.
        let (mut bytes, mut end) = (vec![0; words.len() * (1 + WORD) + WORD], 0);
        for &word in words {
            let word = u64::from_le_bytes(word);
            let (low, high) = (word as u32, (word >> 32) as u32);
            let [first, second] = [low, high].map(|it| HALF - it.leading_zeros() as usize / 8);
            let place = &mut bytes[end..][..1 + WORD];
            place[0] = (first | second << 4) as u8;
            place[1..][..HALF].copy_from_slice(&low.to_le_bytes());
            place[1 + first..][..HALF].copy_from_slice(&high.to_le_bytes());
            end += 1 + first + second;
        }
        Some(Packed { bytes: bytes[..end + WORD].into(), length })
    }

    /// Puts back a buffer just like the one that [`pack`](Self::pack) took.
    pub fn unpack(&mut self, packed: &Packed) {
        let (mut buffer, mut next) = (Buffer::zeros(packed.length), 0);
        for word in buffer.as_chunks_mut::<WORD>().0 {
            let Some(place) = packed.bytes.get(next..next + 1 + WORD) else { break };
            let (first, second) = (usize::from(place[0] & 0xF), usize::from(place[0] >> 4));
            let half = |start: usize, length: usize| {
                super::number(&place[start..][..HALF]) & ((1 << (8 * length)) - 1)
            };
            *word = (half(1, first) | half(1 + first, second) << 32).to_le_bytes();
            next += 1 + first + second;
        }
        self.bytes = buffer;
    }
}
