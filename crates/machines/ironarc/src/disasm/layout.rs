//! Finds the parts of a file, and whether a source in its own format could have produced it.

use std::collections::HashSet;
use std::ops::Range;

use super::sweep::sweep;
use crate::format::{
    ASSEMBLER_FIELD, COUNT_BYTES, Contents, ENTRY_FIELD, Executable, Format, MAX_GLOBALS,
    string_at, table_offset,
};
use crate::isa::{Family, Operand};

pub(super) struct Layout<'a> {
    pub file: &'a [u8],
    pub executable: &'a Executable,
    /// The format that the source will name: the file's own if that rebuilds it, else `raw`.
    pub format: Format,
    pub globals: Option<usize>,
    /// Image offsets.
    pub code: Range<usize>,
    /// The strings that end the file, and the rising image offset of each.
    pub strings: Vec<&'a str>,
    pub string_offsets: Vec<u64>,
}

impl<'a> Layout<'a> {
    pub fn of(file: &'a [u8], executable: &'a Executable) -> Layout<'a> {
        let Executable { format, ref image, .. } = *executable;
        let entry = executable.entry as usize;
        let first_listed =
            executable.strings.first().map_or(image.len(), |&offset| offset as usize);
        let strings_start = if format.family() == Family::New {
            guess_strings_start(image, entry)
        } else {
            first_listed
        };
        let (string_offsets, strings) = final_strings(image, strings_start);
        let code_end = match format {
            Format::Iexe3 | Format::Iexe2 => {
                string_offsets.first().map_or(image.len(), |&offset| offset as usize)
            }
            Format::Iexe1 => (table_offset(file) as usize).max(entry),
            Format::Ifb => first_listed - COUNT_BYTES,
            Format::Raw => image.len(),
        };
        let code = entry..code_end;
        let mut layout =
            Layout { file, executable, format, globals: None, code, strings, string_offsets };

        // A `globals:` line makes an iexe1 version 1.2, even if it says 0.
        let globals = entry - format.header_size();
        let choices =
            [(globals == 0).then_some(None), (globals <= MAX_GLOBALS).then_some(Some(globals))];
        match choices.into_iter().flatten().find(|&globals| layout.rebuilds_with(globals)) {
            Some(globals) => layout.globals = globals,
            None => layout.format = Format::Raw,
        }
        layout
    }

    /// Whether writing these parts out, as the assembler would, gives the file.
    fn rebuilds_with(&self, globals: Option<usize>) -> bool {
        let image = &self.executable.image;
        let contents = Contents {
            format: self.format,
            globals,
            code: &image[self.code.clone()],
            instruction_count: sweep(image, self.code.clone(), self.format.family()).count(),
            strings: &self.strings,
        };
        let mut rebuilt = contents.to_file();
        if self.format.header_size() > 0 {
            let assembler_version = ASSEMBLER_FIELD..ENTRY_FIELD;
            rebuilt[assembler_version.clone()].copy_from_slice(&self.file[assembler_version]);
        }
        !self.code.is_empty() && rebuilt == self.file
    }
}

/// The new formats do not say where their code ends. It is taken to end at the first instruction
/// boundary from which strings run exactly to the end of the file. A wrong guess only makes the
/// source harder to read.
fn guess_strings_start(image: &[u8], entry: usize) -> usize {
    // Worked out backwards, so that no run of strings is followed twice.
    let mut runs_to_end = vec![false; image.len() + 1];
    runs_to_end[image.len()] = true;
    for offset in (entry..image.len()).rev() {
        runs_to_end[offset] = string_at(image, offset)
            .is_some_and(|string| runs_to_end[offset + COUNT_BYTES + string.len()]);
    }
    let mut mentioned = HashSet::new();
    for piece in sweep(image, entry..image.len(), Family::New) {
        if let Some(instruction) = piece.instruction.filter(|_| piece.jump_target().is_none()) {
            mentioned.extend(instruction.operands.into_iter().filter_map(
                |operand| match operand {
                    Operand::Literal(value) if value < image.len() as u64 => Some(value as usize),
                    _ => None,
                },
            ));
        }
        // An empty string that nothing mentions is more likely two `nop`s.
        let next = piece.bytes.end;
        let is_empty = string_at(image, next).is_some_and(<[u8]>::is_empty);
        if runs_to_end[next] && (!is_empty || mentioned.contains(&next)) {
            return next;
        }
    }
    image.len()
}

/// The strings from `offset` on, after the last that no literal can spell, and their offsets.
fn final_strings(image: &[u8], mut offset: usize) -> (Vec<u64>, Vec<&str>) {
    let mut strings = Vec::new();
    while let Some(bytes) = string_at(image, offset) {
        match str::from_utf8(bytes) {
            Ok(text) => strings.push((offset as u64, text)),
            Err(_) => strings.clear(),
        }
        offset += COUNT_BYTES + bytes.len();
    }
    strings.into_iter().unzip()
}
