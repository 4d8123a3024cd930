use std::fmt;
use std::sync::Arc;

use crate::render::render;
use crate::{Diagnostic, Location, Severity};

/// The diagnostics of one build, each file's in source order.
///
/// It keeps the first [`LIMIT`](Self::LIMIT) and only counts the rest, so that a file of a
/// million mistakes costs no more to report than a small one. Warnings make way for errors.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    omitted: usize,
}

impl Diagnostics {
    /// How many diagnostics are kept.
    pub const LIMIT: usize = 100;

    /// Adds a diagnostic at its place in the order.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.kept.insert(self.position_for(&diagnostic.primary.location), diagnostic);
        if self.kept.len() > Self::LIMIT {
            self.kept.remove(self.last_warning().unwrap_or(Self::LIMIT));
            self.omitted += 1;
        }
    }

    /// Adds an error, but calls `describe` only if it will be kept: finding advice can be slow.
    pub fn push_error_with(&mut self, at: Location, describe: impl FnOnce(Location) -> Diagnostic) {
        if self.position_for(&at) == Self::LIMIT && self.last_warning().is_none() {
            self.omitted += 1;
        } else {
            self.push(describe(at));
        }
    }

    /// Changes or drops each of those that were kept, and puts them in order again.
    pub fn filter_map(self, change: impl FnMut(Diagnostic) -> Option<Diagnostic>) -> Diagnostics {
        let mut changed = Diagnostics { kept: Vec::new(), omitted: self.omitted };
        self.kept.into_iter().filter_map(change).for_each(|diagnostic| changed.push(diagnostic));
        changed
    }

    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Whether the source is refused.
    pub fn has_errors(&self) -> bool {
        self.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// The diagnostics that were kept.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.kept.iter()
    }

    /// How many more there were.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    /// The report for a terminal, with no line end after its last line.
    pub fn render(&self, colour: bool) -> String {
        let mut parts: Vec<_> = self.iter().map(|diagnostic| render(diagnostic, colour)).collect();
        if self.omitted > 0 {
            parts.push(format!("... and {} more, not shown", self.omitted));
        }
        parts.join("\n\n")
    }

    /// Just after the last diagnostic of the same file that does not start later.
    fn position_for(&self, at: &Location) -> usize {
        let mut position = self.kept.len();
        for (index, diagnostic) in self.kept.iter().enumerate().rev() {
            let other = &diagnostic.primary.location;
            if Arc::ptr_eq(&other.file, &at.file) {
                if other.span.start <= at.span.start {
                    break;
                }
                position = index;
            }
        }
        position
    }

    fn last_warning(&self) -> Option<usize> {
        self.kept.iter().rposition(|diagnostic| diagnostic.severity == Severity::Warning)
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Diagnostics {
        Diagnostics { kept: vec![diagnostic], omitted: 0 }
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostics {}
