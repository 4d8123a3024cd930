//! Reads a source line by line, and keeps its parts in order.

use std::sync::Arc;

use smalliron_assembler::{parse_digits, parse_unsigned};
use smalliron_source::characters::is_invisible;
use smalliron_source::{Diagnostics, SourceFile, Span};

use super::instruction;
use super::lexer::{Line, Token, span_of};
use super::mistake::{Mistake, Part, Problem, Report};
use super::operand::is_name;
use super::program::Program;
use super::string::unescape;
use super::survey::Dialect;
use super::syntax::is_reserved;
use crate::format::{Format, MAX_GLOBALS};
use crate::isa::Form;

pub(super) struct Parser<'a> {
    dialect: Dialect,
    program: Program<'a>,
    report: Report<'a>,
    /// The part being read, and where it began.
    part: Option<(Part, Span)>,
    /// One more than the index of the last string table entry.
    next_index: u64,
}

impl<'a> Parser<'a> {
    pub fn parse(source: &'a Arc<SourceFile>, dialect: Dialect) -> (Program<'a>, Report<'a>) {
        let mut parser = Parser {
            dialect,
            program: Program::new(source, dialect.format),
            report: Report { source, diagnostics: Diagnostics::default() },
            part: None,
            next_index: 0,
        };
        let mut line = Line::default();
        for (start, text) in source.lines() {
            line.read(start, text);
            line.mistakes.iter().for_each(|&mistake| parser.report.add(mistake));
            if line.is_cut_short {
                parser.salvage(&line.tokens, text);
            } else if let Err(mistake) = parser.line(&line.tokens) {
                parser.report.add(mistake);
            }
        }
        (parser.program, parser.report)
    }

    /// Keeps what a broken line defines, so that other lines are not blamed for its absence.
    fn salvage(&mut self, tokens: &[Token<'a>], text: &str) {
        match tokens.first().and_then(|token| token.label()) {
            Some(index) if self.is_table_entry(index) => self.count_table_entry(index),
            _ => {
                let name = text.split(':').next().unwrap_or_default().replace(is_invisible, "");
                self.program.labels.excuse(name.trim());
            }
        }
    }

    fn line(&mut self, tokens: &[Token<'a>]) -> Result<(), Mistake> {
        let Some((&first, rest)) = tokens.split_first() else { return Ok(()) };
        if first.is("IronArc") && rest.first().is_some_and(|second| second.is("Assembly")) {
            self.enter(Part::Header, first.span().to(rest[0].span()))?;
            nothing_more(&rest[1..])
        } else if first.is(".format") {
            self.enter(Part::Format, first.span())?;
            let name = only_operand(first, rest, ".format iexe3")?;
            name.text
                .parse::<Format>()
                .map(drop)
                .map_err(|_| Problem::UnknownFormat.at(name.span()))
        } else if first.is("globals:") {
            self.enter(Part::Globals, first.span())?;
            self.globals(only_operand(first, rest, "globals: 8")?)
        } else if first.is("strings:") {
            self.enter(Part::Strings, first.span())?;
            nothing_more(rest)
        } else if let Some(index) = first.label().filter(|&index| self.is_table_entry(index)) {
            self.table_entry(index, first, rest)
        } else {
            self.code(first, tokens)
        }
    }

    fn is_in(&self, part: Part) -> bool {
        self.part.is_some_and(|(current, _)| current == part)
    }

    fn enter(&mut self, part: Part, span: Span) -> Result<(), Mistake> {
        match self.part {
            Some((after, began)) if after >= part => {
                Err(Problem::OutOfOrder { part, after, began }.at(span))
            }
            _ => {
                self.part = Some((part, span));
                Ok(())
            }
        }
    }

    fn globals(&mut self, size: Token<'a>) -> Result<(), Mistake> {
        let bytes = parse_unsigned(size.text).ok().filter(|&bytes| bytes <= MAX_GLOBALS as u64);
        let bytes = bytes.ok_or(Problem::BadGlobals.at(size.span()))?;
        let format = self.dialect.format;
        if bytes > 0 && format.header_size() == 0 {
            return Err(Problem::GlobalsIn(format).at(size.span()));
        }
        self.program.globals = Some(bytes as usize);
        Ok(())
    }

    fn is_table_entry(&self, index: Token<'a>) -> bool {
        self.is_in(Part::Strings) && parse_digits(index.text, 10).is_ok()
    }

    fn table_entry(
        &mut self,
        index: Token<'a>,
        first: Token<'a>,
        rest: &[Token<'a>],
    ) -> Result<(), Mistake> {
        self.count_table_entry(index);
        let string = only_operand(first, rest, "0: \"text\"")?;
        if !string.is_string() {
            return Err(Problem::BadTableEntry.at(string.span()));
        }
        self.program.table.push(unescape(string)?);
        Ok(())
    }

    fn count_table_entry(&mut self, index: Token<'a>) {
        let (written, expected) = (parse_digits(index.text, 10).unwrap_or(0), self.next_index);
        // After one wrong index, the next may follow on from either it or the right one.
        if written != expected && written != self.program.table.len() as u64 {
            self.report.add(Problem::TableGap { expected }.at(index.span()));
        }
        self.next_index = written.saturating_add(1);
        self.program.table_size = self.program.table_size.max(self.next_index);
    }

    fn code(&mut self, first: Token<'a>, mut tokens: &[Token<'a>]) -> Result<(), Mistake> {
        let looks_like_code = first.label().is_some() || Form::with_mnemonic(first.text).is_some();
        if self.is_in(Part::Strings) && !looks_like_code {
            return Err(Problem::BadTableEntry.at(first.span()));
        }
        // A line that is not code at all should not put a `globals:` after it in the wrong.
        if !self.is_in(Part::Code) && (looks_like_code || first.is(".bytes")) {
            let entered = self.enter(Part::Code, first.span());
            self.report.accept(entered);
            self.part = Some((Part::Code, first.span()));
        }
        let mut has_label = false;
        while let Some(name) = tokens.first().and_then(|token| token.label()) {
            if has_label {
                self.report.add(Problem::SecondLabel.at(name.span()));
            }
            self.label(name)?;
            has_label = true;
            tokens = &tokens[1..];
        }
        self.statement(tokens)
    }

    fn label(&mut self, name: Token<'a>) -> Result<(), Mistake> {
        let is_reserved = is_reserved(name.text);
        if is_reserved || !is_name(name.text) {
            self.program.labels.excuse(name.text);
            let problem = if is_reserved { Problem::ReservedLabel } else { Problem::BadLabelName };
            return Err(problem.at(name.span()));
        }
        let (offset, at) = (self.program.next_offset(), self.report.location(name.span()));
        self.program.labels.define(name.text, offset, at, &mut self.report.diagnostics);
        Ok(())
    }

    fn statement(&mut self, tokens: &[Token<'a>]) -> Result<(), Mistake> {
        let (Some(span), [first, rest @ ..]) = (span_of(tokens), tokens) else { return Ok(()) };
        if let Some(form) = Form::with_mnemonic(first.text) {
            let draft = instruction::parse(form, *first, rest, self.dialect, &mut self.report)?;
            self.program.emit_instruction(draft, span);
        } else if first.is(".bytes") {
            self.program.emit_bytes(&hex_bytes(*first, rest)?, span);
        } else if first.text.starts_with('.') {
            return Err(Problem::UnknownDirective.at(first.span()));
        } else {
            // It may well be a label without its colon, or without a space after it.
            self.program.labels.excuse(first.text.split(':').next().unwrap_or_default());
            return Err(unknown_mnemonic(*first, rest));
        }
        Ok(())
    }
}

fn unknown_mnemonic(word: Token<'_>, rest: &[Token<'_>]) -> Mistake {
    let heads_a_line = |next: &Token<'_>| {
        next.text.starts_with(':') || Form::with_mnemonic(next.text).is_some() && rest.len() > 1
    };
    if is_name(word.text) && rest.first().is_some_and(heads_a_line) {
        Problem::MissingColon.at(word.span())
    } else {
        Problem::UnknownMnemonic { is_alone: rest.is_empty() }.at(word.span())
    }
}

fn hex_bytes(directive: Token<'_>, pairs: &[Token<'_>]) -> Result<Vec<u8>, Mistake> {
    if pairs.is_empty() {
        return Err(Problem::Incomplete { example: ".bytes 0E 00 FF" }.at(directive.span()));
    }
    let byte = |pair: &Token<'_>| match parse_digits(pair.text, 16) {
        Ok(byte) if pair.text.len() == 2 => Ok(byte as u8),
        _ => Err(Problem::BadByte.at(pair.span())),
    };
    pairs.iter().map(byte).collect()
}

fn only_operand<'a>(
    keyword: Token<'a>,
    rest: &[Token<'a>],
    example: &'static str,
) -> Result<Token<'a>, Mistake> {
    let (&operand, excess) =
        rest.split_first().ok_or(Problem::Incomplete { example }.at(keyword.span()))?;
    nothing_more(excess).map(|()| operand)
}

fn nothing_more(tokens: &[Token<'_>]) -> Result<(), Mistake> {
    span_of(tokens).map_or(Ok(()), |span| Err(Problem::Excess.at(span)))
}
