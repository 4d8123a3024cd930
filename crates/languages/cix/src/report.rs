//! Diagnostics about tokens, with the macros and includes that brought them there.

use smalliron_source::{Diagnostic, Diagnostics};

use crate::tokens::{Place, Tokens};

/// Proof that a mistake has been reported, so that whatever depends on it can give up quietly.
#[derive(Clone, Copy, Debug)]
pub struct Reported(());

pub type Checked<T> = Result<T, Reported>;

pub struct Reporter<'a> {
    pub tokens: &'a Tokens,
    diagnostics: Diagnostics,
}

impl<'a> Reporter<'a> {
    pub fn new(tokens: &'a Tokens) -> Self {
        Reporter { tokens, diagnostics: Diagnostics::default() }
    }

    pub fn error(&mut self, at: Place, code: &'static str, message: impl Into<String>) -> Reported {
        self.error_with(at, code, message, |error| error)
    }

    /// `explain` adds to the error, unless it is one too many to be shown: advice can be slow.
    pub fn error_with(
        &mut self,
        at: Place,
        code: &'static str,
        message: impl Into<String>,
        explain: impl FnOnce(Diagnostic) -> Diagnostic,
    ) -> Reported {
        let is_crowded = self.diagnostics.omitted() > Diagnostics::LIMIT;
        let tokens = self.tokens;
        self.diagnostics.push_error_with(tokens.locate(at), |location| {
            let error = Diagnostic::error(location, message).with_code(code);
            tokens.trace(at, if is_crowded { error } else { explain(error) })
        });
        Reported(())
    }

    pub fn warning(&mut self, at: Place, code: &'static str, message: String, help: &str) {
        let warning = Diagnostic::warning(self.tokens.locate(at), message);
        self.diagnostics.push(self.tokens.trace(at, warning.with_code(code).with_help(help)));
    }

    pub fn add(&mut self, error: Diagnostic) -> Reported {
        self.diagnostics.push(error);
        Reported(())
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.has_errors()
    }

    pub fn stop_at_errors(&mut self) -> Result<(), Diagnostics> {
        if self.has_errors() { Err(std::mem::take(&mut self.diagnostics)) } else { Ok(()) }
    }

    pub fn into_diagnostics(self) -> Diagnostics {
        self.diagnostics
    }
}
