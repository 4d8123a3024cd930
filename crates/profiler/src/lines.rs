//! From steps by address to steps by line.

use std::collections::BTreeMap;
use std::sync::Arc;

use smalliron_vm::assembler::Statement;
use smalliron_vm::source::SourceFile;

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

impl Profile {
    /// Every line that has code, by file and number.
    pub fn lines(&self) -> Vec<Line> {
        let mnemonics = self.program.machine().mnemonics();
        let is_compiled = self.program.language().is_some();
        let is_code = |statement: &Statement| {
            let text = statement.file.slice(statement.span);
            let word = text.split_whitespace().next().unwrap_or_default();
            is_compiled || mnemonics.iter().any(|it| it.eq_ignore_ascii_case(word))
        };
        let mut lines = BTreeMap::new();
        for statement in self.program.debug_info().statements() {
            let (steps, times) = self.counts_of(statement);
            if steps == 0 && (statement.bytes.is_empty() || !is_code(statement)) {
                continue;
            }
            let (file, (number, _)) =
                (&statement.file, statement.file.line_holding(statement.span.start));
            let blank = || Line { file: Arc::clone(file), number, steps: 0, times: 0 };
            let line: &mut Line = lines.entry((file.name(), number)).or_insert_with(blank);
            line.steps += steps;
            line.times = line.times.max(times);
        }
        lines.into_values().collect()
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
