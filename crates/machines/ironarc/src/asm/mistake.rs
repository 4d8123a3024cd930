//! Everything that can be wrong with a source, as data that is cheap to make.

use std::sync::Arc;

use smalliron_core::Width;
use smalliron_source::{Diagnostics, Location, SourceFile, Span};

use super::explain::explain;
use crate::format::Format;
use crate::isa::{Form, Role};

/// A problem and its place.
#[derive(Clone, Copy)]
pub(super) struct Mistake {
    pub problem: Problem,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Problem {
    // Tokens.
    StrayCharacter,
    Comma,
    Semicolon,
    SingleQuotes,
    MissingSpace,
    UnclosedString,
    UnknownEscape,
    BadUnicodeEscape,

    // The parts of a source.
    NoInstructions,
    OutOfOrder { part: Part, after: Part, began: Span },
    Incomplete { example: &'static str },
    Excess,
    UnknownDirective,
    UnknownFormat,
    BadGlobals,
    GlobalsIn(Format),
    BadByte,
    BadTableEntry,
    TableGap { expected: u64 },
    BadLabelName,
    ReservedLabel,
    SecondLabel,

    // Instructions.
    UnknownMnemonic { is_alone: bool },
    MissingColon,
    UnknownSize(&'static Form),
    UnwantedSize(&'static Form),
    FloatSize(&'static Form),
    MisplacedSize(&'static Form),
    OperandCount { form: &'static Form, found: usize, first: Span },
    WrongOperand { form: &'static Form, role: Role },

    // Operands.
    BadOperand,
    UnknownRegister,
    BadOffset,
    BadAddress,
    BadFloat,
    FloatWidth { literal: Width, wanted: Width },
    IntegerRange(Width),
    AddressRange { address: u128, width: Width },
    StringInRaw,
    NoSuchString { count: u64 },
}

impl Problem {
    pub fn at(self, span: Span) -> Mistake {
        Mistake { problem: self, span }
    }
}

/// The parts of a source, in the order that they must have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Header,
    Format,
    Globals,
    Code,
    Strings,
}

/// The diagnostics of the source being assembled.
pub(super) struct Report<'a> {
    pub source: &'a Arc<SourceFile>,
    pub diagnostics: Diagnostics,
}

impl Report<'_> {
    pub fn location(&self, span: Span) -> Location {
        Location::new(self.source, span)
    }

    pub fn add(&mut self, Mistake { problem, span }: Mistake) {
        self.diagnostics.push_error_with(self.location(span), |at| explain(problem, at));
    }

    /// The value, unless there is a mistake to add instead.
    pub fn accept<T>(&mut self, result: Result<T, Mistake>) -> Option<T> {
        result.map_err(|mistake| self.add(mistake)).ok()
    }
}
