//! The assembly as text, with each line of the source as a comment before its code.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_assembler::Translation;
use smalliron_iridium::bytecode::HEADER_BYTES;
use smalliron_iridium::isa::float_literal;
use smalliron_source::characters::{is_unprintable, printable};
use smalliron_source::{Location, SourceFile, Span};

use super::imports::OWN_MODULE;
use super::instruction::{Cell, Chunk, Label, Line, Operand};
use super::linker::Linker;
use crate::contract::{ESCAPED_ZERO, FunctionInfo, Shape, VERSION};
use crate::runtime::CONSTANTS;

/// A comment quotes no more bytes than this.
const LONGEST_REMARK: usize = 80;
/// How many cells of each kind a shell's program has room for.
pub const CELLS_WHEN_TYPED: usize = 1 << 13;
const LONG_JUMP_BYTES: u64 = 8;

struct Listing<'l> {
    linker: &'l Linker<'l, 'l>,
    first_other_cell: usize,
    /// What each cell holds.
    remarks: FxHashMap<usize, String>,
    /// The strings of the data, each with its offset, and their numbers.
    texts: Vec<(Vec<u8>, u64)>,
    text_numbers: FxHashMap<String, usize>,
    /// Typed code has no data, and finds its strings at this offset among its own bytes.
    inline_texts: Option<u64>,
    used_labels: FxHashSet<usize>,
    translation: Translation,
}

pub fn of_program(linker: &Linker, chunks: &[Chunk]) -> Translation {
    let mut listing = Listing::new(linker, chunks, linker.numbering.names, None);
    listing.line(&format!(
        "    vstart #{VERSION} #{}",
        linker.numbering.names + linker.numbering.others
    ));
    chunks.iter().for_each(|chunk| listing.chunk(chunk));
    listing.line(".data");
    for (number, (bytes, _)) in std::mem::take(&mut listing.texts).into_iter().enumerate() {
        listing.line(&format!("text{number}: .asciiz \"{}\"", escaped(&bytes)));
    }
    Translation { dynamic_names: names(linker, chunks), ..listing.translation }
}

/// Every name that can mean a value somewhere in the program's own files.
fn names(linker: &Linker, chunks: &[Chunk]) -> Vec<String> {
    let modules = &linker.program.modules;
    let own_chunks = chunks.iter().filter(|chunk| !modules[chunk.module].is_built_in);
    let locals = own_chunks.flat_map(|chunk| &chunk.info.variables).map(String::as_str);
    let own_modules = modules.iter().filter(|module| !module.is_built_in);
    let globals = own_modules.flat_map(|module| &module.scopes.globals).map(|name| &**name);
    locals.chain(globals).chain(CONSTANTS.map(|(name, _)| name)).map(Into::into).collect()
}

/// Code to lie at `address`, whose first chunk comes last so that it runs to the end.
pub fn of_typed(linker: &Linker, chunks: &[Chunk], address: u64, is_first: bool) -> String {
    let texts_at = address + LONG_JUMP_BYTES - HEADER_BYTES as u64;
    let mut listing = Listing::new(linker, chunks, CELLS_WHEN_TYPED, Some(texts_at));
    chunks[1..].iter().for_each(|chunk| listing.chunk(chunk));
    listing.line("typed:");
    if is_first {
        listing.line(&format!("    vstart #{VERSION} #{}", 2 * CELLS_WHEN_TYPED));
    }
    listing.chunk(&chunks[0]);
    listing.line("    nop");
    let mut bytes: Vec<u8> =
        listing.texts.iter().flat_map(|(bytes, _)| bytes.iter().copied().chain([0])).collect();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    let words: String = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&it| format!(".inst #{}\n", u32::from_be_bytes(it)))
        .collect();
    format!("ljmp @typed\n{words}{}", listing.translation.assembly)
}

fn escaped(bytes: &[u8]) -> String {
    let mut text = String::new();
    for part in bytes.utf8_chunks() {
        for character in part.valid().chars() {
            match character {
                '"' | '\\' | '\n' | '\t' => text.extend(character.escape_default()),
                _ if is_unprintable(character) => character
                    .encode_utf8(&mut [0; 4])
                    .bytes()
                    .for_each(|it| _ = write!(text, "\\x{it:02x}")),
                _ => text.push(character),
            }
        }
        part.invalid().iter().for_each(|byte| _ = write!(text, "\\x{byte:02x}"));
    }
    text
}

fn remark(text: &str) -> String {
    let text = &text[..text.floor_char_boundary(LONGEST_REMARK)];
    printable(text.lines().next().unwrap_or_default()).into()
}

fn line_of(file: &SourceFile, span: Span) -> usize {
    file.line_holding(span.start).0
}

impl<'l> Listing<'l> {
    fn new(
        linker: &'l Linker,
        chunks: &[Chunk],
        first_other_cell: usize,
        inline_texts: Option<u64>,
    ) -> Self {
        let operands = chunks.iter().flat_map(|chunk| &chunk.lines).flat_map(|line| match line {
            Line::Instruction { operands, .. } => &operands[..],
            Line::Label(_) => &[],
        });
        let used_labels = operands
            .filter_map(|it| if let Operand::Label(label) = it { Some(label.0) } else { None })
            .collect();
        let (remarks, texts, text_numbers, translation) = Default::default();
        let mut listing = Listing {
            linker,
            first_other_cell,
            remarks,
            texts,
            text_numbers,
            inline_texts,
            used_labels,
            translation,
        };
        // Nobody reads the assembly of a typed statement.
        if !linker.is_typed {
            let contents = linker.numbering.contents();
            listing.remarks =
                contents.map(|(cell, text)| (listing.number(cell), remark(&text))).collect();
        }
        listing
    }

    fn line(&mut self, text: &str) {
        self.translation.add_line(text, None);
    }

    fn number(&self, cell: Cell) -> usize {
        match cell {
            Cell::Name(index) => index,
            Cell::Other(index) => self.first_other_cell + index,
        }
    }

    /// Unlike those of strings, it has a `_` before its number.
    fn label(&self, Label(number): Label) -> String {
        format!("{}_{number}", self.linker.labels[number])
    }

    fn text(&mut self, text: &str) -> String {
        let number = self.text_numbers.get(text).copied().unwrap_or_else(|| {
            let offset =
                self.texts.last().map_or(0, |(bytes, offset)| offset + bytes.len() as u64 + 1);
            self.texts.push((
                text.split('\0').map(str::as_bytes).collect::<Vec<_>>().join(ESCAPED_ZERO),
                offset,
            ));
            self.text_numbers.insert(text.into(), self.texts.len() - 1);
            self.texts.len() - 1
        });
        match self.inline_texts {
            Some(start) => format!("#{}", start + self.texts[number].1),
            None => format!("@text{number}"),
        }
    }

    fn info(&self, chunk: &Chunk) -> String {
        let module = &self.linker.program.modules[chunk.module];
        let FunctionInfo { name, shape, variables, .. } = &chunk.info;
        let mut info = FunctionInfo {
            name: name.clone(),
            shape: *shape,
            variables: variables.clone(),
            ..FunctionInfo::default()
        };
        if let Some(cell) =
            self.linker.numbering.global(&module.name, OWN_MODULE).filter(|_| !module.is_built_in)
        {
            (info.file, info.shape) =
                (module.file.name().into(), Shape { module: self.number(cell), ..*shape });
            let mut offset = 0;
            for line in &chunk.lines {
                if let Line::Instruction { origin: Some(span), .. } = line {
                    info.lines.push((offset, line_of(&module.file, *span)));
                }
                offset += line.bytes();
            }
            info.lines.dedup_by_key(|(_, line)| *line);
        }
        info.to_string()
    }

    fn chunk(&mut self, chunk: &Chunk) {
        let module = &self.linker.program.modules[chunk.module];
        let (first, mut quoted) = (self.translation.origins.len(), None);
        for line in &chunk.lines {
            let (mnemonic, operands, origin) = match line {
                Line::Label(label) if !self.used_labels.contains(&label.0) => continue,
                Line::Label(label) => {
                    self.line(&format!("{}:", self.label(*label)));
                    continue;
                }
                Line::Instruction { mnemonic, operands, origin } => {
                    (mnemonic, operands, origin.filter(|_| !module.is_built_in))
                }
            };
            if let Some(span) = origin.filter(|&span| quoted.replace(span) != Some(span)) {
                self.line(&format!(
                    "    ; {}: {}",
                    line_of(&module.file, span),
                    remark(module.file.slice(span))
                ));
            }
            let text = self.instruction(mnemonic, operands, chunk);
            self.translation.add_line(&text, origin.map(|span| Location::new(&module.file, span)));
        }
        // The prelude's names must not hide the program's from a debugger.
        let name = if module.is_built_in && !chunk.info.name.starts_with('<') {
            format!("{}.{}", module.name, chunk.info.name)
        } else {
            chunk.info.name.clone()
        };
        self.translation.functions.push((name, first..self.translation.origins.len()));
        self.line("");
    }

    fn instruction(&mut self, mnemonic: &str, operands: &[Operand], chunk: &Chunk) -> String {
        let (mut text, mut about) = (format!("    {mnemonic}"), None);
        for operand in operands {
            let _ = match operand {
                Operand::Register(register) => write!(text, " ${}", register.0),
                Operand::Byte(number) => write!(text, " #{number}"),
                Operand::Word(number) => write!(text, " #{number}"),
                Operand::Float(number) => {
                    write!(text, " {}", float_literal(*number).unwrap_or_default())
                }
                Operand::Label(label) => write!(text, " @{}", self.label(*label)),
                Operand::Info => write!(text, " {}", self.text(&self.info(chunk))),
                Operand::Text(its) => {
                    about = about.or_else(|| Some(remark(its)));
                    write!(text, " {}", self.text(its))
                }
                Operand::Cell(cell) => {
                    about = about.or_else(|| self.remarks.get(&self.number(*cell)).cloned());
                    write!(text, " #{}", self.number(*cell))
                }
            };
        }
        about.map_or(text.clone(), |about| format!("{text:<36}; {about}"))
    }
}
