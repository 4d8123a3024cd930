//! The profile as line coverage.

use std::collections::HashMap;
use std::sync::Arc;

use smalliron_vm::source::SourceFile;
use smalliron_vm::source::characters::printable;

use crate::{Line, Profile};

impl Profile {
    /// An LCOV tracefile for the program's own files, without any built-in library. It is empty for
    /// a program that came as a binary.
    pub fn coverage(&self) -> String {
        let lines = self.lines();
        let record = |file: &Arc<SourceFile>| {
            let its: Vec<_> = lines.iter().filter(|line| Arc::ptr_eq(&line.file, file)).collect();
            let (name, functions) = (printable(file.name()), self.function_entries(file));
            let entries = || line_entries(&its);
            (!its.is_empty())
                .then(|| format!("TN:\nSF:{name}\n{functions}{}end_of_record\n", entries()))
        };
        self.program.files().into_iter().filter_map(record).collect()
    }

    /// Only a compiler knows the routines that were never called.
    fn function_entries(&self, file: &Arc<SourceFile>) -> String {
        if self.program.language().is_none() {
            return String::new();
        }
        let (mut places, mut counts, mut namesakes) =
            (String::new(), String::new(), HashMap::new());
        let (mut found, mut hit) = (0, 0);
        for routine in self.calls.totals() {
            let Some(place) = routine.place.filter(|it| Arc::ptr_eq(&it.file, file)) else {
                continue;
            };
            // Readers tell functions apart by name alone.
            let name = match namesakes
                .entry(routine.name.clone())
                .and_modify(|it| *it += 1)
                .or_insert(1)
            {
                1 => routine.name,
                number => format!("{}#{number}", routine.name),
            };
            places += &format!("FN:{},{name}\n", file.line_and_column(place.span).0);
            counts += &format!("FNDA:{},{name}\n", routine.calls);
            (found, hit) = (found + 1, hit + u64::from(routine.calls > 0));
        }
        format!("{places}{counts}FNF:{found}\nFNH:{hit}\n")
    }
}

fn line_entries(lines: &[&Line]) -> String {
    let counts: String =
        lines.iter().map(|it| format!("DA:{},{}\n", it.number, it.times)).collect();
    let hit = lines.iter().filter(|line| line.times > 0).count();
    format!("{counts}LF:{}\nLH:{hit}\n", lines.len())
}
