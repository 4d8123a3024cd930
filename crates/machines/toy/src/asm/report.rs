//! Everything that can be wrong with a source, as data that is cheap to make.

use std::mem::{Discriminant, discriminant, replace};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smalliron_assembler::Use;
use smalliron_source::{Diagnostics, Label, Location, SourceFile, Span};

use super::explain::explain;
use super::token::{Directive, Kind, Token};

/// How many bytes into a statement its main mark may be.
const FARTHEST_MARK: usize = 1000;

#[derive(Clone, Copy)]
pub(super) enum Problem {
    // Tokens.
    Backslash,
    LoneColon,
    MixedSigns,
    LiteralTooLarge,
    AddressTooLarge,
    UnclosedString,

    // Definitions.
    Malformed(Directive),
    NotAName(Span),
    DirectiveInMidLine,
    DefinitionInMacro,
    NeverClosed(Directive),
    NothingToClose,
    WrongCloser { opened: Span, wanted: Directive },
    NameTaken { by: Span },

    // Expansion.
    BadCount,
    TooDeep { innermost: Span },
    TooLarge,

    // Code.
    UnknownName { is_first: bool },
    NotAStatement,
    BadOperands { mnemonic: &'static str, too_few: bool },
    BadData,
    BadHeader,
    SecondHeader { first: Span },
    NoSuchLabel { is_ahead: bool, available: usize },
    LabelExpandedTwice,
    RomTooLarge,
    MissingEntryPoint { near: Option<Span> },
    LabelAtEnd,
    TrailingCall,

    // Warnings.
    HiddenLineBreak,
    UnknownEscape,
    Redefined { first: Span },
    Truncated { value: u32, kept: u32, width: usize },
    NoStride,
    NoHalt,
}

/// The diagnostics of the source being assembled.
pub(super) struct Report {
    pub source: Arc<SourceFile>,
    pub diagnostics: Diagnostics,
    /// A mistake in a body is reported once, however often that is expanded.
    reported: FxHashSet<(Discriminant<Problem>, Span, Span)>,
}

impl Report {
    pub fn new(source: &Arc<SourceFile>) -> Report {
        let (diagnostics, reported) = Default::default();
        Report { source: Arc::clone(source), diagnostics, reported }
    }

    /// Fails if there has been an error.
    pub fn check(&self) -> Result<(), Diagnostics> {
        if self.diagnostics.has_errors() { Err(self.diagnostics.clone()) } else { Ok(()) }
    }

    /// Reports a problem at a place in the text as it is written.
    pub fn add(&mut self, problem: Problem, span: Span) {
        self.add_at(problem, &Token { kind: Kind::LineEnd, span, within: None });
    }

    /// Reports a problem with a token, and the uses of macros that led to it.
    pub fn add_at(&mut self, problem: Problem, token: &Token) {
        self.add_in(token, token, problem, || None);
    }

    /// Reports a problem with one token of the statement that begins with `head`. The main mark is
    /// always on that statement's line.
    pub fn add_in(
        &mut self,
        head: &Token,
        culprit: &Token,
        problem: Problem,
        advice: impl FnOnce() -> Option<String>,
    ) {
        if !self.reported.insert((discriminant(&problem), head.span, culprit.span)) {
            return;
        }
        let place = |span| Location::new(&self.source, span);
        // Looking only so far keeps a line of a million mistakes from taking quadratic time.
        let between = self.source.text().get(head.span.start..culprit.span.start);
        let is_close =
            between.is_some_and(|text| text.len() <= FARTHEST_MARK && !text.contains('\n'));
        let marked = if is_close { culprit.span } else { head.span };
        self.diagnostics.push_error_with(place(marked), |at| {
            let mut diagnostic = explain(problem, place(culprit.span), advice());
            if !is_close {
                let statement = Label { location: at, text: "in this statement".into() };
                diagnostic.secondary.push(replace(&mut diagnostic.primary, statement));
            }
            Use::mark(Use::chain(culprit.within.as_deref().or(head.within.as_deref())), diagnostic)
        });
    }
}
