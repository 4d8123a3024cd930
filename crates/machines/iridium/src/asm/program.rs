//! The program as it grows, and the file that it becomes.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Snippet, Statement, SymbolTable};
use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span};

use super::explain;
use crate::bytecode::{self, Bytecode, HEADER_BYTES, OWN_CONSTANT};

/// The numbers that fit 32 bits, signed or unsigned.
pub const ANY_WORD: RangeInclusive<i64> = i32::MIN as i64..=u32::MAX as i64;

/// What belongs in bytes of code that cannot be written yet.
#[derive(Clone, Copy)]
pub enum Hole<'a> {
    Label(&'a str),
    /// This one takes four bytes, and the others two.
    FarLabel(&'a str),
    /// The offset of this constant in the pool.
    Float(f64),
}

/// What a label names, by its offset in that section.
#[derive(Clone, Copy)]
enum Place {
    Data(usize),
    Code(usize),
}

impl Place {
    fn value(self, code_start: usize) -> usize {
        match self {
            Place::Data(offset) => offset,
            Place::Code(offset) => code_start + offset,
        }
    }
}

#[derive(Default)]
struct Section {
    bytes: Vec<u8>,
    sources: Vec<(Range<usize>, Span)>,
}

impl Section {
    /// Returns the offset of the new bytes.
    fn add(&mut self, bytes: &[u8], span: Span) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.sources.push((start..self.bytes.len(), span));
        start
    }
}

pub struct Program<'a> {
    file: &'a Arc<SourceFile>,
    report: Diagnostics,
    symbols: SymbolTable<Place>,
    /// Labels that will name the next instruction or data item.
    waiting: Vec<(&'a str, Span)>,
    headers: Vec<(Vec<u8>, Span)>,
    data: Section,
    code: Section,
    holes: Vec<(usize, Hole<'a>, Span)>,
}

impl<'a> Program<'a> {
    pub fn new(file: &'a Arc<SourceFile>) -> Self {
        let (report, symbols, waiting, headers, data, code, holes) = Default::default();
        Program { file, report, symbols, waiting, headers, data, code, holes }
    }

    pub fn error(&mut self, span: Span, describe: impl FnOnce(Location) -> Diagnostic) {
        self.report.push_error_with(Location::new(self.file, span), describe);
    }

    pub fn warn(&mut self, span: Span, describe: impl FnOnce(Location) -> Diagnostic) {
        self.report.push(describe(Location::new(self.file, span)));
    }

    /// The number, or 0 once it has been reported as out of range.
    pub fn in_range(&mut self, number: i64, range: RangeInclusive<i64>, span: Span) -> i64 {
        if range.contains(&number) {
            return number;
        }
        self.error(span, |at| explain::out_of_range(at, &range));
        0
    }

    pub fn label(&mut self, name: &'a str, span: Span) {
        self.waiting.push((name, span));
    }

    pub fn has_waiting_label(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// See [`SymbolTable::excuse`].
    pub fn excuse(&mut self, name: &str) {
        self.symbols.excuse(name);
    }

    pub fn add_header(&mut self, bytes: Vec<u8>, span: Span) {
        self.headers.push((bytes, span));
    }

    pub fn add_data(&mut self, bytes: &[u8], span: Span) {
        let offset = self.data.add(bytes, span);
        self.define_waiting(Place::Data(offset));
    }

    pub fn add_code(&mut self, bytes: &[u8], span: Span) {
        let offset = self.code.add(bytes, span);
        self.define_waiting(Place::Code(offset));
    }

    /// Puts a hole at the end of the instruction that will be added next.
    pub fn leave_hole(&mut self, instruction: &mut Vec<u8>, hole: Hole<'a>, span: Span) {
        self.holes.push((self.code.bytes.len() + instruction.len(), hole, span));
        instruction.resize(instruction.len() + if let Hole::FarLabel(_) = hole { 4 } else { 2 }, 0);
    }

    pub fn finish(mut self) -> Result<Assembly, Diagnostics> {
        self.define_waiting(Place::Code(self.code.bytes.len()));
        self.fill_holes();
        if self.report.has_errors() {
            return Err(self.report);
        }
        let mut header = bytecode::header(self.data.bytes.len() as u32);
        for (bytes, _) in &self.headers {
            header[..bytes.len()].copy_from_slice(bytes);
        }
        let bytes = [&header[..], &self.data.bytes, &self.code.bytes].concat();
        Ok(Assembly { bytes, debug: self.debug_info(), warnings: self.report })
    }

    /// The code alone, to lie at `address`. Floats that the loaded data lacks come after it.
    pub fn finish_snippet(
        mut self,
        address: usize,
        known: &DebugInfo,
        loaded: &Bytecode,
    ) -> Result<Snippet, Diagnostics> {
        self.define_waiting(Place::Code(self.code.bytes.len()));
        let data = self.data.sources.iter().map(|it| it.1);
        let not_code = data.chain(self.headers.iter().map(|it| it.1)).next();
        if let (Some(span), false) = (not_code, self.report.has_errors()) {
            self.error(span, explain::typed_data);
        }
        // The program's labels count as data here, because their values are final.
        let start = Location::new(self.file, Span::default());
        for (name, value) in known.labels().chain(known.data_labels()) {
            if self.symbols.get(name).is_none() {
                let place = Place::Data(value as usize);
                self.symbols.define(name, place, start.clone(), &mut self.report);
            }
        }
        let (mut floats, is_patch) = (Vec::new(), (address as u64) < loaded.code_end());
        for (offset, hole, span) in std::mem::take(&mut self.holes) {
            let value = match hole {
                Hole::Label(name) | Hole::FarLabel(name) => self.resolve(name, span, address),
                Hole::Float(it) => usize::from(loaded.find_constant(it).unwrap_or_else(|| {
                    if is_patch {
                        self.error(span, explain::patched_constant);
                    }
                    floats.extend(it.to_le_bytes());
                    OWN_CONSTANT
                })),
            };
            self.fill(offset, hole, span, value);
        }
        if self.report.has_errors() {
            return Err(self.report);
        }
        let code_length = self.code.bytes.len();
        Ok(Snippet { bytes: [self.code.bytes, floats].concat(), code_length })
    }

    fn define_waiting(&mut self, place: Place) {
        for (name, span) in self.waiting.drain(..) {
            self.symbols.define(name, place, Location::new(self.file, span), &mut self.report);
        }
    }

    fn code_start(&self) -> usize {
        HEADER_BYTES + self.data.bytes.len()
    }

    /// An undefined label is reported, and counts as 0.
    fn resolve(&mut self, name: &str, span: Span, code_start: usize) -> usize {
        let at = Location::new(self.file, span);
        let place = self.symbols.resolve(name, at, &mut self.report, explain::no_label);
        place.map_or(0, |place| place.value(code_start))
    }

    fn fill(&mut self, offset: usize, hole: Hole, span: Span, value: usize) {
        if let Hole::FarLabel(_) = hole {
            return self.code.bytes[offset..][..4].copy_from_slice(&(value as u32).to_be_bytes());
        }
        match u16::try_from(value) {
            Ok(value) => self.code.bytes[offset..][..2].copy_from_slice(&value.to_be_bytes()),
            Err(_) => self.error(span, |at| explain::out_of_reach(at, hole, value)),
        }
    }

    fn fill_holes(&mut self) {
        let holes = std::mem::take(&mut self.holes);
        // The pool comes first, because it moves the code.
        let mut pool = HashMap::new();
        for &(_, hole, span) in &holes {
            if let Hole::Float(it) = hole {
                pool.entry(it.to_bits()).or_insert_with(|| self.data.add(&it.to_le_bytes(), span));
            }
        }
        for (offset, hole, span) in holes {
            let value = match hole {
                Hole::Float(it) => pool[&it.to_bits()],
                Hole::Label(name) | Hole::FarLabel(name) => {
                    self.resolve(name, span, self.code_start())
                }
            };
            self.fill(offset, hole, span, value);
        }
    }

    fn debug_info(&self) -> DebugInfo {
        let mut statements = Vec::new();
        let mut add = |base: usize, bytes: Range<usize>, span| {
            let bytes = (base + bytes.start) as u64..(base + bytes.end) as u64;
            statements.push(Statement { bytes, file: Arc::clone(self.file), span });
        };
        // A `.header` shows only where no later one has written over it.
        let mut covered = 0;
        for (bytes, span) in self.headers.iter().rev() {
            if bytes.len() > covered {
                add(0, covered..bytes.len(), *span);
                covered = bytes.len();
            }
        }
        for (base, section) in [(HEADER_BYTES, &self.data), (self.code_start(), &self.code)] {
            section.sources.iter().for_each(|(bytes, span)| add(base, bytes.clone(), *span));
        }
        let labels = |of_code: bool| {
            let wanted =
                self.symbols.iter().filter(move |it| matches!(it.1, Place::Code(_)) == of_code);
            wanted.map(|(name, place)| (name, place.value(self.code_start()) as u64))
        };
        DebugInfo::new(statements, labels(true)).with_data_labels(labels(false))
    }
}
