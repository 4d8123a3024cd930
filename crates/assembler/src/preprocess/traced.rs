//! Text that remembers where each piece of it was written.

use std::sync::Arc;

use smalliron_source::{Diagnostic, Location, SourceFile, Span};

use crate::Use;

#[derive(Clone, Default)]
pub(super) struct Traced {
    text: String,
    /// In order, and without gaps.
    pieces: Vec<Piece>,
}

#[derive(Clone)]
struct Piece {
    /// In the traced text.
    span: Span,
    /// What stands in its line of the source. For an argument, that is the parameter.
    written: Origin,
    /// For an argument, where that was first written, however many macros have passed it on.
    argument: Option<Origin>,
    within: Option<Arc<Use>>,
}

#[derive(Clone)]
struct Origin {
    place: Location,
    /// Whether the piece is that very text, so that a part of one is a part of the other.
    is_verbatim: bool,
}

/// Whom to blame for a span.
pub(super) struct Blame {
    pub at: Location,
    /// If that is an argument, where the macro uses it.
    parameter: Option<Location>,
    within: Option<Arc<Use>>,
}

impl Origin {
    fn part(&self, offset: usize, length: usize) -> Origin {
        let (mut part, start) = (self.clone(), self.place.span.start + offset);
        if self.is_verbatim {
            part.place.span = Span::new(start, start + length);
        }
        part
    }
}

impl Piece {
    /// As much of it as lies in `span`.
    fn cut_to(&self, span: Span) -> Piece {
        let inside = |offset: usize| offset.clamp(self.span.start, self.span.end);
        let span = Span::new(inside(span.start), inside(span.end));
        let part = |it: &Origin| it.part(span.start - self.span.start, span.range().len());
        let (written, argument) = (part(&self.written), self.argument.as_ref().map(part));
        Piece { span, written, argument, within: self.within.clone() }
    }

    fn first_written(self) -> Origin {
        self.argument.unwrap_or(self.written)
    }
}

/// From one place to another, if they are in order in one file.
fn joined(first: Location, last: &Location) -> Location {
    if Arc::ptr_eq(&first.file, &last.file) && first.span.start <= last.span.start {
        Location { span: first.span.to(last.span), ..first }
    } else {
        first
    }
}

impl Traced {
    /// A whole file. Its last line gets a line end, so as not to run into what follows.
    pub fn of_file(file: &Arc<SourceFile>, within: Option<Arc<Use>>) -> Traced {
        let (mut traced, span) = (Traced::default(), Span::new(0, file.text().len()));
        let written = Origin { place: Location::new(file, span), is_verbatim: true };
        let whole = Piece { span, written, argument: None, within };
        let mut end = whole.cut_to(span.after());
        traced.push(file.text(), whole);
        if !file.text().ends_with('\n') {
            end.written.is_verbatim = false;
            traced.push("\n", end);
        }
        traced
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Gives up the text, and keeps only where it came from.
    pub fn take_text(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    fn push(&mut self, text: &str, piece: Piece) {
        let span = Span::new(self.text.len(), self.text.len() + text.len());
        self.text += text;
        self.pieces.push(Piece { span, ..piece });
    }

    /// The pieces that hold a span, uncut. An empty span too has one.
    fn holding(&self, span: Span) -> &[Piece] {
        let index = |offset| self.pieces.partition_point(|it| it.span.start <= offset) - 1;
        &self.pieces[index(span.start)..=index(span.end.saturating_sub(1).max(span.start))]
    }

    /// Adds a part of another text.
    pub fn copy(&mut self, from: &Traced, span: Span) {
        if span.start < span.end {
            for piece in from.holding(span).iter().map(|piece| piece.cut_to(span)) {
                self.push(&from.text[piece.span.range()], piece);
            }
        }
    }

    /// A copy of a part.
    pub fn part(&self, span: Span) -> Traced {
        let mut part = Traced::default();
        part.copy(self, span);
        part
    }

    /// Adds new text, which stands for a part of another.
    pub fn add(&mut self, text: &str, from: &Traced, span: Span) {
        let mut piece = from.holding(span).last().expect("there is one at least").cut_to(span);
        piece.written.is_verbatim = false;
        piece.argument.iter_mut().for_each(|argument| argument.is_verbatim = false);
        self.push(text, piece);
    }

    /// Adds a part of the caller's text, in place of a parameter.
    pub fn add_argument(&mut self, caller: &Traced, span: Span, parameter: Location) {
        let written = Origin { place: parameter, is_verbatim: false };
        for piece in caller.holding(span).iter().map(|piece| piece.cut_to(span)) {
            let (span, argument) = (piece.span, Some(piece.first_written()));
            let piece = Piece { span, written: written.clone(), argument, within: None };
            self.push(&caller.text[span.range()], piece);
        }
    }

    /// Says that all of it comes from one use.
    pub fn set_use(&mut self, within: &Arc<Use>) {
        self.pieces.iter_mut().for_each(|piece| piece.within = Some(Arc::clone(within)));
    }

    /// The innermost use that a span comes from.
    pub fn within(&self, span: Span) -> Option<&Arc<Use>> {
        self.holding(span)[0].within.as_ref()
    }

    /// Where a span stands in its own line of the source.
    pub fn place(&self, span: Span) -> Location {
        let (pieces, within) = (self.holding(span), self.within(span).map(Arc::as_ptr));
        let written = |piece: &Piece| piece.cut_to(span).written.place;
        let last = pieces.iter().rfind(|it| it.within.as_ref().map(Arc::as_ptr) == within);
        joined(written(&pieces[0]), &written(last.unwrap_or(&pieces[0])))
    }

    /// An operand that is made from one argument is that argument's fault.
    pub fn blame(&self, span: Span) -> Blame {
        let (place, within) = (self.place(span), self.within(span).cloned());
        let pieces = self.holding(span).iter().map(|piece| piece.cut_to(span));
        let arguments: Vec<_> = pieces.filter(|piece| piece.argument.is_some()).collect();
        match (arguments.first(), arguments.last()) {
            (Some(first), Some(last))
                if first.written.place == last.written.place
                    && !place.text().contains(char::is_whitespace) =>
            {
                let [first, last] = [first, last].map(|it| it.clone().first_written().place);
                Blame { at: joined(first, &last), parameter: Some(place), within }
            }
            _ => Blame { at: place, parameter: None, within },
        }
    }
}

impl Blame {
    /// Marks how the place came to be assembled, but for the uses that are `shown` already.
    pub fn explain(&self, mut diagnostic: Diagnostic, shown: &mut Vec<*const Use>) -> Diagnostic {
        if let Some(parameter) = &self.parameter {
            diagnostic = diagnostic.with_secondary(parameter.clone(), "the argument is used here");
        }
        let chain = Use::chain(self.within.as_deref());
        let news: Vec<_> = chain.take_while(|&it| !shown.contains(&&raw const *it)).collect();
        shown.extend(news.iter().map(|&it| &raw const *it));
        Use::mark(news, diagnostic)
    }
}
