//! From tokens to statements.
//!
//! Line breaks mean nothing to the language, but people write a statement on a line. So once a
//! line has a mistake, other text on it that makes no sense is put down to the same mistake.

use smalliron_source::{Diagnostic, Location, Span};

use super::directive::Directive;
use super::lexer::Lexer;
use super::program::Program;
use super::token::{Flaw, Kind, Operand, Statement, Token};
use super::{explain, instruction};

/// Adds every label and statement of `text` to the program.
pub fn parse<'a>(text: &'a str, program: &mut Program<'a>) {
    let mut parser = Parser { text, program, open: Open::Nothing, faulty_line: 0 };
    Lexer::new(text).for_each(|token| parser.take(token));
    parser.close();
}

struct Parser<'a, 'p> {
    text: &'a str,
    program: &'p mut Program<'a>,
    open: Open<'a>,
    /// The last line on which a mistake was reported.
    faulty_line: usize,
}

/// What the next operand would belong to.
enum Open<'a> {
    Nothing,
    Statement(Statement<'a>),
    /// Something that has been reported.
    Nonsense,
}

impl<'a> Parser<'a, '_> {
    fn take(&mut self, Token { kind, span, line }: Token<'a>) {
        match kind {
            Kind::Label(name) => {
                self.close();
                self.program.label(name, span);
            }
            Kind::Word(name) if instruction::is_mnemonic(name) => self.begin(span, line),
            Kind::Directive(name) if Directive::named(name).is_some() => self.begin(span, line),
            Kind::Word(name) => self.unknown_word(name, span, line),
            Kind::Directive(_) => {
                self.close();
                self.complain(span, line, explain::unknown_directive);
                self.open = Open::Nonsense;
            }
            Kind::Operand(value) => match &mut self.open {
                Open::Statement(statement) => statement.operands.push(Operand { value, span }),
                Open::Nonsense => {}
                Open::Nothing => {
                    self.complain(span, line, explain::stray_operand);
                    self.open = Open::Nonsense;
                }
            },
            Kind::Flawed(flaw) => self.flawed(flaw, span, line),
        }
    }

    fn begin(&mut self, head: Span, line: usize) {
        self.close();
        let (name, is_spoiled) = (&self.text[head.range()], line == self.faulty_line);
        self.open = Open::Statement(Statement { name, head, line, operands: vec![], is_spoiled });
    }

    fn close(&mut self) {
        let Open::Statement(statement) = std::mem::replace(&mut self.open, Open::Nothing) else {
            return;
        };
        let outcome = match statement.name.strip_prefix('.').and_then(Directive::named) {
            Some(directive) => directive.assemble(&statement, self.program),
            None => instruction::assemble(&statement, self.program),
        };
        if let (Err(misfit), false) = (outcome, statement.is_spoiled) {
            self.faulty_line = self.faulty_line.max(statement.line);
            self.program.error(statement.head, |at| explain::bad_operands(at, &statement, misfit));
        }
    }

    fn unknown_word(&mut self, word: &str, span: Span, line: usize) {
        // It may be a label that lacks its colon.
        self.program.excuse(word);
        let follows_a_mnemonic = self.spoil_if(|statement| statement.line == line);
        self.close();
        self.complain(span, line, |at| explain::unknown_mnemonic(at, follows_a_mnemonic));
        self.open = Open::Nonsense;
    }

    fn flawed(&mut self, flaw: Flaw, span: Span, line: usize) {
        if flaw.is_operand() {
            // Each malformed operand is a mistake of its own, unless it has no statement.
            if self.spoil_if(|_| true) {
                self.faulty_line = 0;
            }
        } else if flaw != Flaw::Comma {
            self.spoil_if(|statement| statement.line == line);
        }
        self.complain(span, line, |at| explain::flaw(at, flaw));
        if matches!(self.open, Open::Nothing) {
            self.open = Open::Nonsense;
        }
    }

    /// Spoils the open statement if it passes the test, and says whether it did.
    fn spoil_if(&mut self, test: impl FnOnce(&Statement) -> bool) -> bool {
        let Open::Statement(statement) = &mut self.open else { return false };
        let passes = test(statement);
        statement.is_spoiled |= passes;
        passes
    }

    fn complain(&mut self, span: Span, line: usize, describe: impl FnOnce(Location) -> Diagnostic) {
        if std::mem::replace(&mut self.faulty_line, line) != line {
            self.program.error(span, describe);
        }
    }
}
