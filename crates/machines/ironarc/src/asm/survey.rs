//! Looks ahead through a source, because its last lines can change what its first ones mean.

use smalliron_source::SourceFile;

use super::lexer::Line;
use crate::format::Format;

/// How a source is to be read and encoded.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub format: Format,
    /// With a `strings:` line, `0x` and exactly 16 hex digits is a memory operand.
    pub has_string_table: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    declared_format: Option<Format>,
    has_globals: bool,
    has_string_table: bool,
    has_stackargs: bool,
}

impl Survey {
    pub fn of(source: &SourceFile) -> Survey {
        let mut survey = Survey::default();
        let mut line = Line::default();
        for (start, text) in source.lines() {
            line.read(start, text);
            match line.tokens.as_slice() {
                [first, ..] if first.is("globals:") => survey.has_globals = true,
                [first, ..] if first.is("strings:") => survey.has_string_table = true,
                [first, name, ..] if first.is(".format") => {
                    survey.declared_format = survey.declared_format.or(name.text.parse().ok());
                }
                tokens => {
                    let mnemonic = tokens.iter().find(|token| token.label().is_none());
                    survey.has_stackargs |= mnemonic.is_some_and(|token| token.is("stackargs"));
                }
            }
        }
        survey
    }

    pub fn dialect(&self, forced: Option<Format>) -> Dialect {
        let is_from_2018 = !self.has_globals && (self.has_string_table || self.has_stackargs);
        let inferred = if is_from_2018 { Format::Iexe1 } else { Format::Iexe3 };
        Dialect {
            format: forced.or(self.declared_format).unwrap_or(inferred),
            has_string_table: self.has_string_table,
        }
    }
}
