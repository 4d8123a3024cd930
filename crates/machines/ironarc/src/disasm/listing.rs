//! Writes a file's parts as source.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use smalliron_core::Width;

use super::layout::Layout;
use super::sweep::{Piece, sweep};
use crate::asm::string::literal;
use crate::format::Format;
use crate::isa::{Action, Family, Instruction, Operand, Role};

const BYTES_PER_LINE: usize = 16;
/// How much of a string a comment repeats.
const COMMENT_CHARACTERS: usize = 60;
/// How many instructions may lie between pushing a handler and the call that takes it.
const HANDLER_DISTANCE: usize = 3;

/// Why a place has a label. Where there are several reasons, the last of these names it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Landmark {
    Jumped,
    Called,
    Handler,
    Entry,
}

pub(super) struct Listing<'a> {
    layout: Layout<'a>,
    pieces: Vec<Piece>,
    landmarks: BTreeMap<u64, Landmark>,
}

impl<'a> Listing<'a> {
    pub fn new(layout: Layout<'a>) -> Listing<'a> {
        let executable = layout.executable;
        let pieces =
            sweep(&executable.image, layout.code.clone(), executable.format.family()).collect();
        let mut listing = Listing { layout, pieces, landmarks: BTreeMap::new() };
        listing.mark(executable.entry, Landmark::Entry);
        for index in 0..listing.pieces.len() {
            if let Some((target, landmark)) = listing.code_reference(index) {
                listing.mark(target, landmark);
            }
        }
        listing
    }

    /// Puts a label at `offset`, if one can stand there.
    fn mark(&mut self, offset: u64, landmark: Landmark) {
        let starts_piece =
            self.pieces.binary_search_by_key(&offset, |piece| piece.bytes.start as u64).is_ok();
        if starts_piece || offset == self.layout.code.end as u64 {
            let known = self.landmarks.entry(offset).or_insert(landmark);
            *known = landmark.max(*known);
        }
    }

    /// The place in the code that the first operand of piece `index` means.
    fn code_reference(&self, index: usize) -> Option<(u64, Landmark)> {
        let piece = &self.pieces[index];
        let instruction = piece.instruction?;
        match (instruction.form.action, instruction.operands[0]) {
            (Action::Call, _) => Some((piece.jump_target()?, Landmark::Called)),
            (Action::Push, Operand::Literal(value)) if instruction.width == Width::W64 => {
                self.precedes_handler_call(index).then_some((value, Landmark::Handler))
            }
            _ => Some((piece.jump_target()?, Landmark::Jumped)),
        }
    }

    /// A pushed number is only taken for code if a device call that registers a handler follows.
    fn precedes_handler_call(&self, index: usize) -> bool {
        let following = self.pieces[index + 1..].iter().take(HANDLER_DISTANCE);
        following
            .filter_map(|piece| piece.instruction)
            .find(|instruction| instruction.form.action == Action::HardwareCall)
            .and_then(|call| self.string_index(&call, 0))
            .is_some_and(|name| self.layout.strings[name].contains("::Register"))
    }

    /// Which of the file's strings operand `index` means.
    fn string_index(&self, instruction: &Instruction, index: usize) -> Option<usize> {
        let Layout { executable, string_offsets, .. } = &self.layout;
        let may_be_address = match instruction.form.roles.get(index)? {
            Role::Address => !instruction.form.is_jump_or_call(),
            Role::Value => {
                instruction.width == Width::W64
                    && matches!(instruction.form.action, Action::Push | Action::Move)
            }
            _ => false,
        };
        let offset = match instruction.operands[index] {
            Operand::String(string) => *executable.strings.get(string as usize)?,
            Operand::Literal(value)
                if may_be_address && executable.format.family() == Family::New =>
            {
                value
            }
            _ => return None,
        };
        string_offsets.binary_search(&offset).ok()
    }

    fn label_at(&self, offset: u64) -> Option<String> {
        Some(match self.landmarks.get(&offset)? {
            Landmark::Jumped => format!("at_{offset:04X}"),
            Landmark::Called => format!("routine_{offset:04X}"),
            Landmark::Handler => format!("handler_{offset:04X}"),
            Landmark::Entry => "main".to_owned(),
        })
    }

    /// Whether the assembler would take the instruction's text, and give `bytes` for it.
    fn can_spell(&self, instruction: &Instruction, bytes: &[u8]) -> bool {
        let table_size = if self.has_table() { self.layout.strings.len() } else { 0 };
        let is_allowed = |(role, operand): (Role, Operand)| {
            role.accepts(operand)
                && !matches!(operand, Operand::String(index) if index as usize >= table_size)
        };
        let mut encoded = Vec::with_capacity(bytes.len());
        instruction.encode(&mut encoded);
        encoded == bytes
            && instruction.form.takes_size(instruction.width)
            && instruction.roles_and_operands().all(is_allowed)
    }

    fn has_table(&self) -> bool {
        self.layout.format != Format::Raw && !self.layout.strings.is_empty()
    }

    /// The names that can replace the operands of piece `index`, and remarks on its operands.
    fn annotate(
        &self,
        index: usize,
        instruction: &Instruction,
    ) -> ([Option<String>; 3], Vec<String>) {
        let (mut names, mut remarks) = ([None, None, None], Vec::new());
        for (operand, name) in names.iter_mut().enumerate() {
            if let Some(string) = self.string_index(instruction, operand) {
                *name = self.has_table().then(|| format!("str:{string}"));
                remarks.push(abridged(self.layout.strings[string]));
            }
        }
        if let Some((target, _)) = self.code_reference(index)
            && let Some(label) = self.label_at(target)
            && names[0].is_none()
        {
            // A label must encode as the number did, and an ifb written as raw shifts them all.
            let Layout { format, executable, .. } = self.layout;
            let is_exact = instruction.form.label_operand(target, format.family())
                == instruction.operands[0]
                && format.image_start() == executable.format.image_start();
            if is_exact { names[0] = Some(label) } else { remarks.push(label) }
        }
        (names, remarks)
    }

    fn write_instruction(
        &self,
        f: &mut Formatter<'_>,
        index: usize,
        instruction: &Instruction,
    ) -> fmt::Result {
        let bytes = &self.layout.executable.image[self.pieces[index].bytes.clone()];
        let (names, mut remarks) = self.annotate(index, instruction);
        let mut text = instruction.with_names(names).to_string();
        if !self.can_spell(instruction, bytes) {
            remarks.insert(0, text);
            text = bytes_directive(bytes).to_string();
        }
        if remarks.is_empty() {
            writeln!(f, "    {text}")
        } else {
            writeln!(f, "    {text:31} # {}", remarks.join(", "))
        }
    }

    fn write_label(&self, f: &mut Formatter<'_>, offset: usize) -> fmt::Result {
        self.label_at(offset as u64).map_or(Ok(()), |label| writeln!(f, "{label}:"))
    }

    fn write_code(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_more_data = |previous: &Piece, next: &Piece| {
            previous.instruction.is_none()
                && next.instruction.is_none()
                && !self.landmarks.contains_key(&(next.bytes.start as u64))
        };
        let mut index = 0;
        for run in self.pieces.chunk_by(is_more_data) {
            let start = run[0].bytes.start;
            self.write_label(f, start)?;
            match &run[0].instruction {
                Some(instruction) => self.write_instruction(f, index, instruction)?,
                None => write_data(f, &self.layout.executable.image[start..start + run.len()])?,
            }
            index += run.len();
        }
        self.write_label(f, self.layout.code.end)
    }
}

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Layout { file, executable, format, globals, ref code, ref strings, .. } = self.layout;
        writeln!(f, ".format {format}")?;
        if format != executable.format {
            let own = executable.format;
            writeln!(f, "# No {own} source gives this file, so all but its code is spelled out.")?;
            write_data(f, &file[..own.image_start() + code.start])?;
            self.write_code(f)?;
            return write_data(f, &executable.image[code.end..]);
        }
        if let Some(globals) = globals {
            writeln!(f, "globals: {globals}")?;
        }
        self.write_code(f)?;
        if self.has_table() {
            writeln!(f, "strings:")?;
            for (index, string) in strings.iter().enumerate() {
                writeln!(f, "    {index}: {}", literal(string))?;
            }
        }
        Ok(())
    }
}

fn write_data(f: &mut Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    bytes.chunks(BYTES_PER_LINE).try_for_each(|line| writeln!(f, "    {}", bytes_directive(line)))
}

fn bytes_directive(bytes: &[u8]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        f.write_str(".bytes")?;
        bytes.iter().try_for_each(|byte| write!(f, " {byte:02X}"))
    })
}

fn abridged(text: &str) -> String {
    match text.char_indices().nth(COMMENT_CHARACTERS) {
        Some((cut, _)) => format!("{}...", literal(&text[..cut])),
        None => literal(text).to_string(),
    }
}
