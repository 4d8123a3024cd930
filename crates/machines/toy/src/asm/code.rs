//! The fourth stage: each line of the expanded text becomes labels and bytes.

use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Snippet, Statement};
use smalliron_source::{Diagnostics, Span};

use super::AssembleOptions;
use super::definitions::Definitions;
use super::habits::{Vocabulary, for_operand};
use super::program::{Overflow, Program};
use super::report::{Problem, Report};
use super::survey::Survey;
use super::token::{Kind, Name, Names, Token, matching_form};
use crate::isa::{Action, Form, Instruction, Source};
use crate::rom::{HEADER_BYTES, Header};

pub(super) struct Coder<'a> {
    known: Vocabulary<'a>,
    options: AssembleOptions,
    report: Report,
    program: Program,
    /// The tokens since the last line end.
    line: Vec<Token>,
    /// A `.romheader`, and where it stands.
    header: Option<([u8; HEADER_BYTES], Span)>,
    anonymous_records: usize,
    seen: Seen,
}

/// What the checks of the whole program look for.
#[derive(Default)]
struct Seen {
    entry: bool,
    halt: bool,
    stride: bool,
    first_indexed_load: Option<Token>,
    /// A label after which there has been no other token.
    last_label: Option<Token>,
    /// A call after which there has been no other byte.
    last_call: Option<Token>,
}

/// A line's first token other than a label, and the span of all that is written with it.
#[derive(Clone, Copy)]
struct Head<'t> {
    token: &'t Token,
    span: Span,
}

impl<'a> Coder<'a> {
    pub fn new(
        names: &'a Names,
        definitions: &'a Definitions,
        survey: &'a Survey,
        options: AssembleOptions,
        report: Report,
    ) -> Self {
        Coder {
            known: Vocabulary { names, definitions, survey },
            options,
            report,
            program: Program::new(),
            line: Vec::new(),
            header: None,
            anonymous_records: 0,
            seen: Seen::default(),
        }
    }

    pub fn take(&mut self, token: Token) {
        if token.kind == Kind::LineEnd { self.end_line() } else { self.line.push(token) }
    }

    fn end_line(&mut self) {
        let line = std::mem::take(&mut self.line);
        let Some(last) = line.last() else { return };
        self.seen.last_label = last.is_label().then(|| last.clone());
        let (labels, words): (Vec<_>, Vec<_>) = line.iter().partition(|token| token.is_label());
        let Some((&first, operands)) = words.split_first() else {
            return labels.into_iter().for_each(|label| self.label(label));
        };
        let with_first = operands.iter().filter(|token| token.is_beside(first));
        let end = with_first.map(|token| token.span.end).fold(first.span.end, usize::max);
        let head = Head { token: first, span: Span::new(first.span.start, end) };

        if let Kind::Data(width) = first.kind {
            self.data(head, width, &line);
        } else {
            labels.into_iter().for_each(|label| self.label(label));
            match first.kind {
                Kind::RomHeader => self.rom_header(head, operands),
                _ => self.instruction(head, &words),
            }
        }
        self.program.end_statement();
    }

    fn emit(&mut self, head: Head, bytes: impl ExactSizeIterator<Item = u8>) {
        self.seen.last_call = None;
        if let Err(Overflow) = self.program.emit(bytes, head.span, head.token.within.as_ref()) {
            self.report.add_at(Problem::RomTooLarge, head.token);
        }
    }

    fn label(&mut self, token: &Token) {
        let Kind::Label(name) = token.kind else { return };
        if let Some(problem) = name.and_then(|name| self.clash(name, token)) {
            self.report.add_at(problem, token);
        }
        if self.options.debug_info && self.seen.entry && !self.program.has_overflowed() {
            self.record(name, token);
        }
        self.seen.entry |= name == Some(Name::ENTRY);
        if let Err(Overflow) = self.program.place_label() {
            self.report.add_at(Problem::RomTooLarge, token);
        }
    }

    /// Why the next label cannot have that name.
    fn clash(&self, name: Name, token: &Token) -> Option<Problem> {
        let (number, first) = self.known.survey.labels[&name];
        match self.known.definitions.get(name) {
            Some(definition) => Some(Problem::NameTaken { by: definition.span }),
            None if number == self.program.labels.len() => None,
            None if first == token.span => Some(Problem::LabelExpandedTwice),
            None => Some(Problem::NameTaken { by: first }),
        }
    }

    fn record(&mut self, name: Option<Name>, token: &Token) {
        let bytes = match name {
            Some(name) => Instruction::encode_record(self.known.names.spelling(name)),
            None => Instruction::encode_record(&format!("ANON_LABEL_{}", self.anonymous_records)),
        };
        self.anonymous_records += usize::from(name.is_none());
        self.program.end_statement();
        self.emit(Head { token, span: token.span }, bytes.into_iter());
        self.program.end_statement();
    }

    fn data(&mut self, head: Head, mut width: usize, line: &[Token]) {
        let mut culprit = None;
        for token in line {
            match token.kind {
                Kind::Label(_) => self.label(token),
                Kind::Data(bytes) => width = bytes,
                Kind::Literal(value) => self.datum(head, token, value, width),
                Kind::Address(value) => self.datum(head, token, value.into(), width),
                _ => culprit = culprit.or(Some(token)),
            }
        }
        if let Some(token) = culprit {
            self.seen.last_call = None;
            self.report
                .add_in(head.token, token, Problem::BadData, || self.known.for_data(token.kind));
        }
    }

    fn datum(&mut self, head: Head, token: &Token, value: u32, width: usize) {
        self.check_width(head, token, value, width);
        self.emit(head, value.to_le_bytes().into_iter().take(width));
    }

    fn check_width(&mut self, head: Head, token: &Token, value: u32, width: usize) {
        let kept = value & (u32::MAX >> (32 - 8 * width));
        if kept != value {
            self.report.add_in(
                head.token,
                token,
                Problem::Truncated { value, kept, width },
                || None,
            );
        }
    }

    fn rom_header(&mut self, head: Head, operands: &[&Token]) {
        let as_byte = |token: &&Token| match token.kind {
            Kind::Literal(value) => u8::try_from(value).ok(),
            _ => None,
        };
        let bytes: Option<Vec<u8>> = operands.iter().map(as_byte).collect();
        let bytes = bytes.and_then(|bytes| bytes.try_into().ok());
        match (self.header, bytes) {
            (Some((_, first)), _) => {
                self.report.add_at(Problem::SecondHeader { first }, head.token)
            }
            (None, None) => self.report.add_at(Problem::BadHeader, head.token),
            (None, Some(_)) => {}
        }
        self.header.get_or_insert((bytes.unwrap_or_default(), head.token.span));
    }

    fn instruction(&mut self, head: Head, words: &[&Token]) {
        self.seen.last_call = None;
        let Some(form) = self.form(head, words) else { return };
        let (mut number, mut label) = (0, None);
        for token in &words[1..] {
            match token.kind {
                Kind::Literal(value) => {
                    self.check_width(head, token, value, form.operand_bytes());
                    number = value;
                }
                Kind::Address(address) => number = address.into(),
                Kind::Name(name) => label = self.known.survey.labels.get(&name).map(|it| it.0),
                Kind::Relative(distance) => label = self.relative(head, token, distance),
                _ => {}
            }
        }
        self.emit(head, Instruction { form, number }.encode());
        if let Some(label) = label {
            self.program.refer_to(label);
        }
        match form.action {
            Action::Halt => self.seen.halt = true,
            Action::Stride => self.seen.stride = true,
            Action::Call => self.seen.last_call = Some(head.token.clone()),
            Action::Load(_, Source::Indexed(_)) => {
                self.seen.first_indexed_load.get_or_insert_with(|| head.token.clone());
            }
            _ => {}
        }
    }

    /// The form that the words match. If there is none, the reason is reported.
    fn form(&mut self, head: Head, words: &[&Token]) -> Option<&'static Form> {
        let (known, operands) = (&self.known, &words[1..]);
        for (index, token) in words.iter().enumerate() {
            let (Kind::Name(name), is_first) = (token.kind, index == 0) else { continue };
            // What may be a label without its colon is reported there, and not at each use.
            let is_excused = !is_first && known.survey.leading_names.contains(&name);
            if !known.is_label(name) && !is_excused {
                let advice = || known.for_name(name, is_first, operands.first().map(|it| it.kind));
                self.report.add_in(head.token, token, Problem::UnknownName { is_first }, advice);
                return None;
            }
        }
        let Kind::Mnemonic(first_form) = head.token.kind else {
            self.report.add_at(Problem::NotAStatement, head.token);
            return None;
        };
        let kinds = operands.iter().map(|token| token.kind);
        let form = matching_form(first_form.mnemonic, kinds.clone());
        if form.is_none() {
            let suited = |form: &Form| {
                kinds.clone().zip(form.operands).take_while(|(kind, it)| kind.suits(**it)).count()
            };
            let good = Form::named(first_form.mnemonic).map(suited).max().unwrap_or(0);
            let culprit = operands.get(good).copied();
            let problem =
                Problem::BadOperands { mnemonic: first_form.mnemonic, too_few: culprit.is_none() };
            let advice = || for_operand(first_form.mnemonic, good, culprit?.kind);
            self.report.add_in(head.token, culprit.unwrap_or(head.token), problem, advice);
        }
        form
    }

    /// The number of the label that lies `distance` labels from here.
    fn relative(&mut self, head: Head, token: &Token, distance: isize) -> Option<usize> {
        let (behind, all) = (self.program.labels.len(), self.known.survey.label_count);
        let is_ahead = distance > 0;
        let label =
            behind.checked_add_signed(distance - isize::from(is_ahead)).filter(|&it| it < all);
        if label.is_none() {
            let available = if is_ahead { all - behind } else { behind };
            self.report.add_in(
                head.token,
                token,
                Problem::NoSuchLabel { is_ahead, available },
                || None,
            );
        }
        label
    }

    pub fn finish(mut self) -> Result<Assembly, Diagnostics> {
        self.end_line();
        self.check_whole()?;
        let Coder { known: Vocabulary { names, survey, .. }, program, report, .. } = self;
        let address = |name| survey.labels.get(&name).map(|&(number, _)| program.labels[number]);
        let entry = address(Name::ENTRY).unwrap_or(0);
        let usual = Header { entry, has_records: self.options.debug_info }.to_bytes();

        let labels = names.iter().filter_map(|it| Some((names.spelling(it), address(it)?.into())));
        let (mut statements, mut uses) = (Vec::new(), Vec::new());
        for (bytes, span, within) in &program.statements {
            let bytes = bytes.start as u64..bytes.end as u64;
            uses.extend(within.clone().map(|within| (bytes.clone(), within)));
            statements.push(Statement { bytes, file: Arc::clone(&report.source), span: *span });
        }
        let debug = DebugInfo::new(statements, labels).with_uses(uses);
        let bytes = program.link(self.header.map_or(usual, |(bytes, _)| bytes));
        Ok(Assembly { bytes, debug, warnings: report.diagnostics })
    }

    /// The bytes alone, to lie at `address`, with none of the checks of a whole program.
    pub fn finish_snippet(
        mut self,
        address: u16,
        known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        self.end_line();
        self.report.check()?;
        let labels = &mut self.program.labels;
        let distance = address.wrapping_sub(HEADER_BYTES as u16);
        labels.iter_mut().for_each(|label| *label = label.wrapping_add(distance));
        labels.extend(known.labels().map(|(_, address)| address as u16));
        let bytes = self.program.link([0; HEADER_BYTES]).split_off(HEADER_BYTES);
        Ok(Snippet { code_length: bytes.len(), bytes })
    }

    fn check_whole(&mut self) -> Result<(), Diagnostics> {
        let Coder { seen, report, known, .. } = self;
        if !seen.entry && self.header.is_none() {
            report.add(Problem::MissingEntryPoint { near: known.like_entry() }, Span::default());
        }
        if let Some(label) = &seen.last_label {
            report.add_at(Problem::LabelAtEnd, label);
        }
        if let Some(call) = &seen.last_call {
            report.add_at(Problem::TrailingCall, call);
        }
        // A line that is wrong may be the very one whose absence would be warned of.
        report.check()?;
        if let Some(load) = seen.first_indexed_load.as_ref().filter(|_| !seen.stride) {
            report.add_at(Problem::NoStride, load);
        }
        if !seen.halt {
            let entry = known.survey.labels.get(&Name::ENTRY);
            report.add(Problem::NoHalt, entry.map_or(Span::default(), |&(_, span)| span));
        }
        Ok(())
    }
}
