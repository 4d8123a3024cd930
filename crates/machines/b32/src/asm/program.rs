//! The program as it grows: its bytes, its labels, and what has been said about it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Snippet, Statement, SymbolTable};
use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span};

use super::cursor::{Cursor, Token};
use super::mistake;
use super::operand::Value;
use crate::MEMORY_BYTES;
use crate::format::{Executable, HEADER_BYTES};
use crate::isa::{Form, Instruction, Operand};

const DEFAULT_ORIGIN: u16 = 0x1000;

pub struct Program<'a> {
    source: &'a Arc<SourceFile>,
    report: Diagnostics,
    /// From the options, or else from `.org`.
    origin: Option<u16>,
    /// The first label, byte or `.org`, after which the origin cannot change.
    origin_fixed_at: Option<Span>,
    image: Vec<u8>,
    statements: Vec<Statement>,
    /// Offsets in the image, under each name's first spelling.
    labels: SymbolTable,
    /// That spelling, by the name in upper case.
    spellings: HashMap<String, &'a str>,
    without_colon: Vec<Token<'a>>,
    /// The offsets of words that wait for a label's address.
    references: Vec<(usize, Token<'a>)>,
    /// Missing if the ending had a mistake.
    entry: Option<Value<'a>>,
    ended_at: Option<Span>,
    /// Whether a line already reported looked like the ending.
    end_excused: bool,
    first_ignored: Option<Span>,
    /// In upper case.
    ignored_labels: HashSet<String>,
}

impl<'a> Program<'a> {
    pub fn new(source: &'a Arc<SourceFile>, origin: Option<u16>) -> Self {
        Program {
            source,
            report: Diagnostics::default(),
            origin,
            origin_fixed_at: None,
            image: Vec::new(),
            statements: Vec::new(),
            labels: SymbolTable::default(),
            spellings: HashMap::new(),
            without_colon: Vec::new(),
            references: Vec::new(),
            entry: None,
            ended_at: None,
            end_excused: false,
            first_ignored: None,
            ignored_labels: HashSet::new(),
        }
    }

    /// For code at `address`, which may use the labels that are `known`, in any letter case.
    pub fn for_snippet(source: &'a Arc<SourceFile>, address: u16, known: &'a DebugInfo) -> Self {
        let spellings = known.labels().map(|(name, _)| (name.to_uppercase(), name)).collect();
        Program { spellings, ..Program::new(source, Some(address)) }
    }

    pub fn error(&mut self, span: Span, describe: impl FnOnce(Location) -> Diagnostic) {
        self.report.push_error_with(self.place(span), describe);
    }

    pub fn warn(&mut self, span: Span, describe: impl FnOnce(Location) -> Diagnostic) {
        self.report.push(describe(self.place(span)));
    }

    pub fn set_origin(&mut self, origin: u16, span: Span) {
        match self.origin_fixed_at.map(|earlier| self.place(earlier)) {
            Some(earlier) => self.error(span, |at| mistake::misplaced_origin(at, earlier)),
            None => {
                self.origin.get_or_insert(origin);
                self.origin_fixed_at = Some(span);
            }
        }
    }

    pub fn define(&mut self, name: Token<'a>) {
        self.origin_fixed_at.get_or_insert(name.span);
        let (spelling, at) = (self.spelling(name.text), self.place(name.span));
        self.labels.define(spelling, self.image.len() as u64, at, &mut self.report);
    }

    pub fn define_without_colon(&mut self, name: Token<'a>) {
        self.define(name);
        self.without_colon.push(name);
    }

    /// Notes that a word already reported may have been meant as a label, or as `END`.
    pub fn excuse(&mut self, word: &'a str) {
        let spelling = self.spelling(word);
        self.labels.excuse(spelling);
        self.end_excused = self.end_excused || mistake::nearest_mnemonic(word) == Some("END");
    }

    pub fn instruction(&mut self, form: &'static Form, operand: Value<'a>, span: Span) {
        if let (Operand::Word, Value::Label(name)) = (form.operand, operand) {
            self.references.push((self.image.len() + 1, name));
        }
        let value = if let Value::Number(number) = operand { number } else { 0 };
        self.emit(Instruction { form, value }.encode(), span);
    }

    pub fn emit(&mut self, bytes: impl IntoIterator<Item = u8>, span: Span) {
        self.origin_fixed_at.get_or_insert(span);
        let (origin, start) = (self.origin(), self.image.len());
        let room = MEMORY_BYTES - usize::from(origin);
        self.image.extend(bytes);
        if self.image.len() <= room {
            let bytes = start as u64..self.image.len() as u64;
            self.statements.push(Statement { bytes, file: Arc::clone(self.source), span });
        } else if start <= room {
            self.error(span, |at| mistake::too_large(at, origin, room));
        }
    }

    pub fn end(&mut self, entry: Option<Value<'a>>, span: Span) {
        (self.entry, self.ended_at) = (entry, Some(span));
    }

    pub fn has_ended(&self) -> bool {
        self.ended_at.is_some()
    }

    /// Takes text after the end, which is looked at only to explain why it has no effect.
    pub fn pass_over(&mut self, mut text: Cursor) {
        text.skip_blanks();
        if !text.is_at_end() {
            self.first_ignored.get_or_insert(text.rest().span);
            self.ignored_labels.extend(text.label().map(|name| name.text.to_uppercase()));
        }
    }

    pub fn finish(mut self) -> Result<Assembly, Diagnostics> {
        self.check_ending();
        self.check_labels_without_colon();
        self.fill_references();
        let entry = self.entry.map(|entry| match entry {
            Value::Number(address) => address,
            Value::Label(name) => self.address_of(name),
        });
        let Some(entry) = entry.filter(|_| !self.report.has_errors()) else {
            return Err(self.report);
        };
        let executable = Executable { origin: self.origin(), entry, image: self.image.into() };
        let debug = DebugInfo::new(self.statements, self.labels.iter())
            .with_origin(executable.origin.into());
        Ok(Assembly {
            bytes: executable.to_bytes(),
            debug: debug.with_image_start(HEADER_BYTES as u64),
            warnings: self.report,
        })
    }

    /// The bytes alone. The `known` labels count from `origin`.
    pub fn finish_snippet(
        mut self,
        origin: u16,
        known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        let distance = self.origin().wrapping_sub(origin);
        self.labels.join(known, self.source, |offset| offset + u64::from(distance));
        self.origin = Some(origin);
        self.fill_references();
        if self.report.has_errors() {
            return Err(self.report);
        }
        Ok(Snippet { code_length: self.image.len(), bytes: self.image })
    }

    fn fill_references(&mut self) {
        for (offset, name) in std::mem::take(&mut self.references) {
            let address = self.address_of(name);
            self.image[offset..offset + 2].copy_from_slice(&address.to_le_bytes());
        }
    }

    fn check_ending(&mut self) {
        match (self.ended_at.map(|end| self.place(end)), self.first_ignored) {
            (Some(end), Some(ignored)) => self.warn(ignored, |at| mistake::after_end(at, end)),
            (None, _) if !self.end_excused => {
                let (start, last_line) = self.source.lines().last().unwrap_or_default();
                self.error(Span::new(start, start + last_line.len()), mistake::missing_end);
            }
            _ => {}
        }
    }

    fn check_labels_without_colon(&mut self) {
        let mut used: HashSet<String> =
            self.references.iter().map(|(_, name)| name.text.to_uppercase()).collect();
        if let Some(Value::Label(name)) = self.entry {
            used.insert(name.text.to_uppercase());
        }
        for name in std::mem::take(&mut self.without_colon) {
            if !used.contains(&name.text.to_uppercase()) {
                self.warn(name.span, mistake::unused_lone_name);
            }
        }
    }

    /// An undefined label is reported, and counts as the origin.
    fn address_of(&mut self, name: Token<'a>) -> u16 {
        let (spelling, at) = (self.spelling(name.text), self.place(name.span));
        let offset = self.labels.resolve(spelling, at, &mut self.report, |name| {
            mistake::undefined_advice(name, self.ignored_labels.contains(&name.to_uppercase()))
        });
        self.origin().wrapping_add(offset.unwrap_or(0) as u16)
    }

    /// Letter case does not matter, but messages should show a name as its author wrote it.
    fn spelling(&mut self, name: &'a str) -> &'a str {
        self.spellings.entry(name.to_uppercase()).or_insert(name)
    }

    fn origin(&self) -> u16 {
        self.origin.unwrap_or(DEFAULT_ORIGIN)
    }

    fn place(&self, span: Span) -> Location {
        Location::new(self.source, span)
    }
}
