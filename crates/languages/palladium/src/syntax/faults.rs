//! Words the faults of a file, and keeps the earliest.
//!
//! They are not found in order: `f(…)` proves a bad target only at the `=` after it. So the parser
//! reads on wherever it can, and stops only where it has lost its way.

use smalliron_source::{Diagnostic, Location, Span, characters, quoted};

use super::left_out::LeftOut;
use super::lexer::{Flaw, Kind};
use super::parser::Parser;

/// A fault has been reported, and there is no reading on.
#[derive(Debug)]
pub struct Stopped;

pub type Parsed<T> = Result<T, Stopped>;

impl Parser<'_> {
    pub fn error(&self, span: Span, code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Location::new(self.file, span), message).with_code(code)
    }

    /// Of two faults at one place the first reported is kept, so a flaw outranks its consequences.
    pub fn report(&mut self, fault: Diagnostic) -> Stopped {
        let start = |fault: &Diagnostic| fault.primary.location.span.start;
        if self.earliest.as_ref().is_none_or(|earliest| start(&fault) < start(earliest)) {
            self.earliest = Some(Box::new(fault));
        }
        Stopped
    }

    pub fn refuse(&mut self, span: Span, message: impl Into<String>) -> Stopped {
        self.report(self.error(span, "Syntax", message))
    }

    pub fn refuse_with_help(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: &str,
    ) -> Stopped {
        self.report(self.error(span, "Syntax", message).with_help(help))
    }

    pub fn unexpected(&mut self, wanted: &str) -> Stopped {
        let found = match self.peek() {
            Kind::Fixed(":=") => return self.stop_at(self.here(), LeftOut::WALRUS),
            Kind::Name | Kind::Fixed(_) => quoted(self.text(self.here())),
            Kind::Number => "a number".into(),
            Kind::String => "a string".into(),
            Kind::Margin | Kind::LineEnd => "the end of the line".into(),
            Kind::End | Kind::Flawed => "nothing more".into(),
        };
        let error = self.error(self.here(), "Syntax", format!("expected {wanted}, found {found}"));
        let help = match self.sign() {
            "=" if !wanted.contains("name") && !wanted.contains("expression") => {
                Some("to compare, write `==`")
            }
            "&" => Some("for a logical and, write `and`"),
            "|" => Some("for a logical or, write `or`"),
            "if" if wanted == "`:`" => Some("for `else if`, write `elif`"),
            "elif" | "else" | "except" | "finally" if wanted == "a statement" => {
                Some("a clause is indented as far as the statement that it continues")
            }
            _ => None,
        };
        self.report(error.with_any_help(help.map(String::from)))
    }

    pub fn report_flaw(&mut self, flaw: Flaw, span: Span) -> Stopped {
        let text = self.text(span);
        let syntax = |message: &str| self.error(span, "Syntax", message);
        let fault = match flaw {
            Flaw::Character => self.stray_character(span),
            Flaw::TabInMargin => self
                .error(span, "Indentation", "a tab cannot indent a statement")
                .with_help("indent each block by four spaces"),
            Flaw::Number => syntax(&format!("{} is not a number", quoted(text))),
            Flaw::UnclosedString => syntax("this string is not closed on its line"),
            Flaw::OpenString => syntax("this string is never closed"),
            Flaw::OpenBracket => syntax(&format!("this `{text}` is never closed")),
            Flaw::OpenContinuation => syntax("no line follows this `\\`"),
            Flaw::StrayBackslash => syntax("outside a string, `\\` must be last on its line"),
            Flaw::StrayCloser => syntax(&format!("this `{text}` closes nothing")),
            Flaw::WrongCloser { opener } => {
                syntax(&format!("`{text}` cannot close `{}`", self.text(opener)))
                    .with_secondary(Location::new(self.file, opener), "opened here")
            }
        };
        self.report(fault)
    }

    fn stray_character(&self, span: Span) -> Diagnostic {
        let is_letter = |it: char| it.is_alphabetic() && characters::plain_spelling(it).is_none();
        match self.text(span) {
            "!" => self.error(span, "Syntax", "`!` is not an operator").with_help("write `not`"),
            text if text.starts_with(is_letter) => self.left_out(span, LeftOut::WIDE_NAMES),
            _ => characters::unexpected(Location::new(self.file, span)),
        }
    }
}
