//! Cuts code into instructions, from its first byte to its last.

use std::ops::Range;

use crate::isa::{Family, Instruction, Operand, decode};

/// An instruction, or one byte that starts none.
pub(super) struct Piece {
    /// Its offsets in the image.
    pub bytes: Range<usize>,
    pub instruction: Option<Instruction>,
}

impl Piece {
    /// The fixed offset that it jumps to or calls.
    pub fn jump_target(&self) -> Option<u64> {
        let instruction =
            self.instruction.filter(|instruction| instruction.form.is_jump_or_call())?;
        match instruction.operands[0] {
            Operand::Literal(target) | Operand::Memory(target) => Some(target),
            _ => None,
        }
    }
}

pub(super) fn sweep(
    image: &[u8],
    code: Range<usize>,
    family: Family,
) -> impl Iterator<Item = Piece> {
    let mut next = code.start;
    std::iter::from_fn(move || {
        let start = next;
        let rest = image.get(start..code.end).filter(|rest| !rest.is_empty())?;
        let decoded = decode(rest, family).ok();
        next += decoded.map_or(1, |(_, length)| length);
        Some(Piece { bytes: start..next, instruction: decoded.map(|(instruction, _)| instruction) })
    })
}
