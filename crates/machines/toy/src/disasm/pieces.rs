//! Cutting a ROM into instructions and data.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::isa::{Action, Instruction};
use crate::rom::{HEADER_BYTES, Rom};

/// One instruction or record, or a run of data.
pub struct Piece {
    pub bytes: Range<usize>,
    pub instruction: Option<Instruction>,
}

impl Piece {
    fn decode(file: &[u8], start: usize) -> Option<Piece> {
        let instruction = Instruction::within(file, start)?;
        Some(Piece { bytes: start..start + instruction.length(), instruction: Some(instruction) })
    }

    fn action(&self) -> Option<Action> {
        self.instruction.map(|instruction| instruction.form.action)
    }

    pub fn is_call(&self) -> bool {
        self.action() == Some(Action::Call)
    }

    /// The address that it jumps to, or that it takes and may mean as one in the ROM.
    pub fn reference(&self) -> Option<usize> {
        let instruction = self.instruction?;
        let takes_address = matches!(instruction.form.action, Action::LoadAddress(_));
        instruction.target().or(takes_address.then_some(instruction.number as usize))
    }
}

/// All that follows the header, in order.
pub fn cut(rom: &Rom) -> Vec<Piece> {
    let (file, entry) = (&*rom.file, usize::from(rom.header.entry));
    let mut code = reachable(file, entry);
    code.extend(rom.records().iter().map(|record| record.start));
    let references = code.iter().filter_map(|&start| Piece::decode(file, start)?.reference());
    let boundaries: BTreeSet<usize> =
        references.chain(code.iter().copied()).chain([entry]).collect();

    let mut pieces: Vec<Piece> = Vec::new();
    loop {
        let start = pieces.last().map_or(HEADER_BYTES, |last| last.bytes.end);
        if start >= file.len() {
            return pieces;
        }
        let end = boundaries.range(start + 1..file.len()).next().map_or(file.len(), |&end| end);
        if code.contains(&start) {
            pieces.extend(Piece::decode(file, start));
        } else if let Some(routine) = unreached_code(&file[..end], start) {
            pieces.extend(routine);
        } else {
            pieces.push(Piece { bytes: start..end, instruction: None });
        }
    }
}

/// The start of every instruction in the file that control can be seen to reach from `entry`.
fn reachable(file: &[u8], entry: usize) -> BTreeSet<usize> {
    let (mut starts, mut waiting) = (BTreeSet::new(), vec![entry]);
    while let Some(start) = waiting.pop() {
        let Some(instruction) = Instruction::within(file, start) else { continue };
        if starts.insert(start) {
            let goes_on =
                !leaves(instruction.form.action) && instruction.form.action != Action::Panic;
            waiting.extend(instruction.target());
            waiting.extend(goes_on.then_some(start + instruction.length()));
        }
    }
    starts
}

/// The rest of `file` as instructions, if it reads as a whole routine. That finds code that is
/// never called, or reached only by a computed jump.
fn unreached_code(file: &[u8], start: usize) -> Option<Vec<Piece>> {
    let after = |last: &Piece| Piece::decode(file, last.bytes.end);
    let pieces: Vec<Piece> = std::iter::successors(Piece::decode(file, start), after).collect();
    let last = pieces.last()?;
    let has_zeros = pieces.iter().any(|piece| piece.action() == Some(Action::Panic));
    (last.bytes.end == file.len() && leaves(last.action()?) && !has_zeros).then_some(pieces)
}

/// Whether it is a usual end for a routine.
fn leaves(action: Action) -> bool {
    matches!(action, Action::Halt | Action::Return | Action::Jump)
}
