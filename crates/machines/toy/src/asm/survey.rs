//! What must be known about the whole expanded text before any line of it is judged.

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_source::Span;

use super::token::{Kind, Name, Token};

#[derive(Default)]
pub(super) struct Survey {
    /// How many labels there are, named or not.
    pub label_count: usize,
    /// For each name of a label, the first label that has it: its number among all, and its place.
    pub labels: FxHashMap<Name, (usize, Span)>,
    /// Names that begin a statement. Each is a mistake, and may be a label that lacks its colon.
    pub leading_names: FxHashSet<Name>,
    in_statement: bool,
}

impl Survey {
    pub fn see(&mut self, token: &Token) {
        match token.kind {
            Kind::Label(name) => {
                if let Some(name) = name {
                    self.labels.entry(name).or_insert((self.label_count, token.span));
                }
                self.label_count += 1;
                return;
            }
            Kind::Name(name) if !self.in_statement => _ = self.leading_names.insert(name),
            _ => {}
        }
        self.in_statement = token.kind != Kind::LineEnd;
    }
}
