use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use crate::SourceFile;

/// A range of bytes in a [`SourceFile`]'s text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset just past the last byte.
    pub end: usize,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub const fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    /// From the start of this span to the end of `last`.
    pub const fn to(self, last: Span) -> Span {
        Span::new(self.start, last.end)
    }

    /// The empty span just after this one, which marks where something is missing.
    pub const fn after(self) -> Span {
        Span::new(self.end, self.end)
    }

    /// The same bytes, for indexing.
    pub const fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// A span together with its file, so that it means something on its own.
#[derive(Clone, Debug)]
pub struct Location {
    /// The file.
    pub file: Arc<SourceFile>,
    /// The place in it.
    pub span: Span,
}

impl Location {
    /// That span of that file.
    pub fn new(file: &Arc<SourceFile>, span: Span) -> Location {
        Location { file: Arc::clone(file), span }
    }

    /// The text that stands there.
    pub fn text(&self) -> &str {
        self.file.slice(self.span)
    }

    /// The number of the line on which it starts, counted from 1.
    pub fn line(&self) -> usize {
        self.file.line_holding(self.span.start).0
    }
}

/// Two places are the same only in the very same file.
impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        Arc::ptr_eq(&self.file, &other.file) && self.span == other.span
    }
}

impl Eq for Location {}

impl Hash for Location {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (Arc::as_ptr(&self.file), self.span).hash(state);
    }
}
