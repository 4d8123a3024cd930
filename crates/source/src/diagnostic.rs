use std::borrow::Cow;

use crate::Location;

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The source is refused.
    Error,
    /// The source is built, but may not mean what its author thinks.
    Warning,
}

/// A marked place in a source.
#[derive(Clone, Debug)]
pub struct Label {
    /// The place.
    pub location: Location,
    /// What is written beside the mark; may be empty.
    pub text: String,
}

/// One thing to tell the author of a source. It is plain data, for a terminal or an editor.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The name of this kind of mistake, such as `UndefinedLabel`.
    pub code: Option<Cow<'static, str>>,
    /// What is wrong, in one line.
    pub message: String,
    /// Where it is wrong.
    pub primary: Label,
    /// Other places that explain it, in any file.
    pub secondary: Vec<Label>,
    /// Facts that explain it.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Vec<String>,
}

impl Diagnostic {
    /// An error at that place.
    pub fn error(at: Location, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code: None,
            message: message.into(),
            primary: Label { location: at, text: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
        }
    }

    /// A warning at that place.
    pub fn warning(at: Location, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(at, message) }
    }

    /// Names the kind of mistake.
    pub fn with_code(mut self, code: &'static str) -> Diagnostic {
        self.code = Some(code.into());
        self
    }

    /// Writes `text` beside the main mark.
    pub fn with_label(mut self, text: impl Into<String>) -> Diagnostic {
        self.primary.text = text.into();
        self
    }

    /// Marks one more place.
    pub fn with_secondary(mut self, at: Location, text: impl Into<String>) -> Diagnostic {
        self.secondary.push(Label { location: at, text: text.into() });
        self
    }

    /// Adds a fact.
    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Adds advice.
    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    /// Adds advice, if there is any.
    pub fn with_any_help(mut self, help: Option<String>) -> Diagnostic {
        self.help.extend(help);
        self
    }
}

/// A piece of source for use in a message: in backticks, and cut short if it is long.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("`{}...`", &text[..cut]),
        None => format!("`{text}`"),
    }
}
