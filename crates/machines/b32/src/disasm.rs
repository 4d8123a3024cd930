//! The disassembler. Whatever cannot be written as an instruction is written as `.byte`.

use std::collections::HashSet;

use crate::format::Executable;
use crate::isa::{Action, Instruction};

const BYTES_PER_LINE: usize = 8;

/// An instruction, or a byte that starts none.
struct Piece {
    address: u16,
    first_byte: u8,
    instruction: Option<Instruction>,
}

impl Piece {
    fn halts(&self) -> bool {
        self.instruction.is_some_and(|it| it.form.action == Action::Halt)
    }
}

/// A source that builds to the same file.
pub fn disassemble(program: &Executable) -> String {
    let pieces = cut(program);
    let starts: HashSet<u16> = pieces.iter().map(|piece| piece.address).collect();
    let targets = pieces.iter().filter_map(|piece| piece.instruction?.target());
    let labelled: HashSet<u16> =
        targets.chain([program.entry]).filter(|address| starts.contains(address)).collect();
    let label = |address: u16| match address == program.entry {
        _ if !labelled.contains(&address) => None,
        true => Some("Start".to_owned()),
        false => Some(format!("L{address:04X}")),
    };
    // `END` closes the source, so only the last byte can be written that way.
    let closing = pieces.last().filter(|last| last.halts() && labelled.contains(&program.entry));

    let mut text = format!("    .org ${:04X}\n", program.origin);
    let share_a_line = |a: &Piece, b: &Piece| {
        a.instruction.is_none() && b.instruction.is_none() && !labelled.contains(&b.address)
    };
    for line in pieces.chunk_by(share_a_line).flat_map(|run| run.chunks(BYTES_PER_LINE)) {
        let Piece { address, instruction, .. } = line[0];
        let is_closing = closing.is_some_and(|end| end.address == address);
        let (statement, remark) = match instruction {
            Some(_) if is_closing => ("END Start".to_owned(), ""),
            Some(_) if line[0].halts() => (data(line), " END"),
            Some(it) => match it.target().and_then(label) {
                Some(target) => (format!("{} #{target}", it.form.mnemonic), ""),
                None => (it.to_string(), ""),
            },
            None => (data(line), ""),
        };
        text.extend(label(address).map(|name| name + ":\n"));
        text += &format!("    {statement:<15} ; ${address:04X}{remark}\n");
    }
    if closing.is_none() {
        let entry = label(program.entry).unwrap_or(format!("${:04X}", program.entry));
        text += &format!("    .end {entry}\n");
    }
    text
}

fn data(pieces: &[Piece]) -> String {
    let bytes: Vec<_> = pieces.iter().map(|piece| format!("${:02X}", piece.first_byte)).collect();
    format!(".byte {}", bytes.join(", "))
}

/// Reads the image from start to end, since code that only a rewritten jump leads to is code too.
/// No instruction may hide the start of one that is known to run.
fn cut(program: &Executable) -> Vec<Piece> {
    let reached = reach(program);
    let (mut pieces, mut offset) = (Vec::new(), 0);
    while let rest @ &[first_byte, ..] = &program.image[offset..] {
        let instruction = Instruction::decode(rest)
            .filter(|it| !reached[offset + 1..offset + it.form.length()].contains(&true));
        pieces.push(Piece { address: program.origin + offset as u16, first_byte, instruction });
        offset += instruction.map_or(1, |it| it.form.length());
    }
    pieces
}

/// For each byte, whether control can get there from the entry, with the code as it was loaded.
fn reach(program: &Executable) -> Vec<bool> {
    let mut reached = vec![false; program.image.len()];
    let mut waiting = vec![program.entry];
    while let Some(address) = waiting.pop() {
        if let Some(offset) = program.offset_of(address.into())
            && !std::mem::replace(&mut reached[offset], true)
            && let Some(it) = Instruction::decode(&program.image[offset..])
        {
            waiting.extend(it.target());
            if !matches!(it.form.action, Action::Jump | Action::Halt) {
                waiting.push(address.wrapping_add(it.form.length() as u16));
            }
        }
    }
    reached
}
