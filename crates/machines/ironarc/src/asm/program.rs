//! The program as it is emitted, and the last step, which fills in its labels and strings.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Statement, SymbolTable};
use smalliron_core::Width;
use smalliron_source::{Diagnostic, Diagnostics, SourceFile, Span};

use super::habits;
use super::instruction::Draft;
use super::mistake::{Problem, Report};
use super::operand::Reference;
use crate::format::{Contents, Format};
use crate::isa::Action;
use crate::isa::Family;

pub(super) struct Program<'a> {
    pub globals: Option<usize>,
    pub labels: SymbolTable,
    /// The entries under `strings:`.
    pub table: Vec<Cow<'a, str>>,
    /// How many entries `str:` may name: the length of `table`, unless that has mistakes.
    pub table_size: u64,
    source: &'a Arc<SourceFile>,
    format: Format,
    code: Vec<u8>,
    statements: Vec<Statement>,
    holes: Vec<Hole<'a>>,
    /// The offset after each `ret` and `end`.
    dead_ends: Vec<u64>,
    inline_strings: Vec<Cow<'a, str>>,
    inline_index_by_spelling: HashMap<&'a str, usize>,
}

/// Bytes of the code that wait for a value.
struct Hole<'a> {
    bytes: Range<usize>,
    target: Target<'a>,
    span: Span,
}

enum Target<'a> {
    Label(&'a str),
    TableString(u64),
    InlineString(usize),
}

impl<'a> Program<'a> {
    pub fn new(source: &'a Arc<SourceFile>, format: Format) -> Program<'a> {
        Program {
            globals: None,
            labels: SymbolTable::default(),
            table: Vec::new(),
            table_size: 0,
            source,
            format,
            code: Vec::new(),
            statements: Vec::new(),
            holes: Vec::new(),
            dead_ends: Vec::new(),
            inline_strings: Vec::new(),
            inline_index_by_spelling: HashMap::new(),
        }
    }

    /// The image offset of the next byte of code.
    pub fn next_offset(&self) -> u64 {
        (self.format.header_size() + self.globals.unwrap_or(0) + self.code.len()) as u64
    }

    pub fn emit_bytes(&mut self, bytes: &[u8], span: Span) {
        self.emit(span, |code| code.extend(bytes));
    }

    pub fn emit_instruction(&mut self, draft: Draft<'a>, span: Span) {
        let start = self.code.len();
        self.emit(span, |code| draft.instruction.encode(code));
        if matches!(draft.instruction.form.action, Action::Return | Action::End) {
            self.dead_ends.push(self.next_offset());
        }
        for (index, reference) in draft.references.into_iter().enumerate() {
            let Some((reference, span)) = reference else { continue };
            let target = match reference {
                Reference::Label(name) => Target::Label(name),
                Reference::TableString(index) => Target::TableString(index),
                Reference::InlineString(text) => Target::InlineString(self.intern(text, span)),
            };
            let bytes = draft.instruction.operand_bytes(index);
            self.holes.push(Hole { bytes: start + bytes.start..start + bytes.end, target, span });
        }
    }

    fn emit(&mut self, span: Span, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.next_offset();
        write(&mut self.code);
        let bytes = start..self.next_offset();
        self.statements.push(Statement { bytes, file: Arc::clone(self.source), span });
    }

    /// The index of an inline string. Only those that are spelled alike share one.
    fn intern(&mut self, text: Cow<'a, str>, span: Span) -> usize {
        *self.inline_index_by_spelling.entry(self.source.slice(span)).or_insert_with(|| {
            self.inline_strings.push(text);
            self.inline_strings.len() - 1
        })
    }

    pub fn link(self, origin: u64, mut report: Report<'_>) -> Result<Assembly, Diagnostics> {
        if self.statements.is_empty() && !report.diagnostics.has_errors() {
            report.add(Problem::NoInstructions.at(Span::default()));
        }
        let strings: Vec<&str> =
            self.table.iter().chain(&self.inline_strings).map(AsRef::as_ref).collect();
        let unlinked = Contents {
            format: self.format,
            globals: self.globals,
            code: &self.code,
            instruction_count: self.statements.len(),
            strings: &strings,
        };
        // Wider than an address, so that one past 2^64 is reported rather than wrapped.
        let string_values: Vec<u128> = match self.format.family() {
            Family::Old => (0..strings.len() as u128).collect(),
            Family::New => {
                let address = |offset| u128::from(offset) + u128::from(origin);
                unlinked.string_offsets().into_iter().map(address).collect()
            }
        };
        let mut code = self.code.clone();
        for hole in &self.holes {
            if let Some(value) = self.value_for(hole, &string_values, &mut report) {
                report.accept(
                    fill(&mut code[hole.bytes.clone()], value).map_err(|p| p.at(hole.span)),
                );
            }
        }
        if report.diagnostics.has_errors() {
            return Err(report.diagnostics);
        }
        self.unreached_main().into_iter().for_each(|warning| report.diagnostics.push(warning));
        let bytes = Contents { code: &code, ..unlinked }.to_file();
        let debug = DebugInfo::new(self.statements, self.labels.iter())
            .with_image_start(self.format.image_start() as u64);
        Ok(Assembly { bytes, debug, warnings: report.diagnostics })
    }

    /// People expect a program to start at `main`, and write their routines above it.
    fn unreached_main(&self) -> Option<Diagnostic> {
        let main = self.labels.get("main").filter(|offset| self.dead_ends.contains(offset))?;
        let is_named = self.holes.iter().any(|hole| matches!(hole.target, Target::Label("main")));
        let first = self.statements.iter().find(|it| it.bytes.start == main && !is_named)?;
        let warning = Diagnostic::warning(first.place(), "nothing leads to `main`");
        let help = "a program starts at its first instruction; make that `jmp main`";
        Some(warning.with_code("UnreachedMain").with_help(help))
    }

    /// What belongs in a hole; `None` once the reason why nothing does has been reported.
    fn value_for(
        &self,
        hole: &Hole<'_>,
        strings: &[u128],
        report: &mut Report<'_>,
    ) -> Option<u128> {
        match hole.target {
            Target::Label(name) => {
                let at = report.location(hole.span);
                self.labels
                    .resolve(name, at, &mut report.diagnostics, habits::for_name)
                    .map(u128::from)
            }
            Target::TableString(index) if index >= self.table_size => {
                report.add(Problem::NoSuchString { count: self.table_size }.at(hole.span));
                None
            }
            Target::TableString(index) => strings.get(index as usize).copied(),
            Target::InlineString(index) => Some(strings[self.table.len() + index]),
        }
    }
}

fn fill(hole: &mut [u8], address: u128) -> Result<(), Problem> {
    let width = Width::ALL[hole.len().ilog2() as usize];
    if address > width.mask().into() {
        return Err(Problem::AddressRange { address, width });
    }
    hole.copy_from_slice(&address.to_le_bytes()[..hole.len()]);
    Ok(())
}
