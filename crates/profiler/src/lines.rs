//! From steps by address to steps by line.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use smalliron_vm::assembler::{Statement, Use};
use smalliron_vm::source::{SourceFile, Span};

use crate::Profile;

/// A line that has code, and its share of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// The file that it is in.
    pub file: Arc<SourceFile>,
    /// Its number, from 1.
    pub number: usize,
    /// The steps of its own instructions.
    pub steps: u64,
    /// How often it ran. Of several statements or parts of one, the most frequent counts.
    pub times: u64,
}

/// A file's name, and a line's number.
type Key<'a> = (&'a str, usize);

#[derive(Default)]
struct Lines<'a> {
    all: BTreeMap<Key<'a>, Line>,
    /// Each use of a macro makes a copy of a line, and this is what that has added to its `times`.
    copies: HashMap<(Key<'a>, Option<*const Use>), u64>,
}

impl<'a> Lines<'a> {
    fn at(
        &mut self,
        file: &'a Arc<SourceFile>,
        span: Span,
        copy: Option<&Use>,
    ) -> (&mut Line, &mut u64) {
        let (number, _) = file.line_holding(span.start);
        let (key, blank) =
            ((file.name(), number), || Line { file: Arc::clone(file), number, steps: 0, times: 0 });
        (
            self.all.entry(key).or_insert_with(blank),
            self.copies.entry((key, copy.map(std::ptr::from_ref))).or_default(),
        )
    }
}

impl Profile {
    /// Every line that has code, by file and number.
    pub fn lines(&self) -> Vec<Line> {
        let (debug, mnemonics) = (self.program.debug_info(), self.program.machine().mnemonics());
        let is_code = |text: &str| {
            let word = text.split_whitespace().next().unwrap_or_default();
            self.program.language().is_some()
                || mnemonics.iter().any(|it| it.eq_ignore_ascii_case(word))
        };
        let mut lines = Lines::default();
        for (statement, text) in debug.expanded_statements() {
            let (steps, times) = self.counts_of(statement);
            if steps == 0 && (statement.bytes.is_empty() || !is_code(text)) {
                continue;
            }
            let (line, copy) =
                lines.at(&statement.file, statement.span, debug.uses_of(statement).next());
            line.steps += steps;
            line.times += times.saturating_sub(*copy);
            *copy = times.max(*copy);
            for used in debug.uses_of(statement).filter(|it| it.macro_name().is_some()) {
                let (line, copy) = lines.at(&used.place.file, used.place.span, Some(used));
                if *copy == 0 {
                    (*copy, line.times) = (times, line.times + times);
                }
            }
        }
        lines.all.into_values().collect()
    }

    /// Its steps, and how often it was begun.
    fn counts_of(&self, statement: &Statement) -> (u64, u64) {
        let start = statement.bytes.start;
        let steps = self.steps_at.get(start as usize..statement.bytes.end as usize);
        let steps = steps.unwrap_or_default();
        let sequels = self.sequels_at.get(&start).unwrap_or(&0);
        let total = steps.iter().sum();
        // A jump may have led into its middle.
        (total, steps.first().map_or(0, |first| first - sequels).max(u64::from(total > 0)))
    }
}
