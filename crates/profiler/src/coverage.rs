//! The profile as line coverage.

use std::collections::HashMap;
use std::sync::Arc;

use smalliron_vm::source::SourceFile;
use smalliron_vm::source::characters::printable;

use crate::{Line, Profile, Routine};

impl Profile {
    /// An LCOV tracefile for the program's own files, without any built-in library. It is empty for
    /// a program that came as a binary.
    pub fn coverage(&self) -> String {
        let mut by_file = HashMap::<_, (Vec<Line>, Vec<(usize, Routine)>)>::new();
        for line in self.lines() {
            by_file.entry(Arc::as_ptr(&line.file)).or_default().0.push(line);
        }
        for routine in self.calls.totals() {
            let Some(place) = &routine.place else { continue };
            let (file, line) = (Arc::as_ptr(&place.file), place.line());
            by_file.entry(file).and_modify(|its| its.1.push((line, routine)));
        }
        let record = |file: &Arc<SourceFile>| {
            let (lines, routines) = by_file.remove(&Arc::as_ptr(file))?;
            // Only a compiler knows the routines that were never called.
            let functions = self.program.language().map(|_| function_entries(routines));
            let (name, functions) = (printable(file.name()), functions.unwrap_or_default());
            Some(format!("TN:\nSF:{name}\n{functions}{}end_of_record\n", line_entries(&lines)))
        };
        self.program.files().into_iter().filter_map(record).collect()
    }
}

fn function_entries(routines: Vec<(usize, Routine)>) -> String {
    let (mut places, mut counts, mut namesakes) = (String::new(), String::new(), HashMap::new());
    let (found, mut hit) = (routines.len(), 0);
    for (line, Routine { name, calls, .. }) in routines {
        // Readers tell functions apart by name alone.
        let name = match namesakes.entry(name.clone()).and_modify(|it| *it += 1).or_insert(1) {
            1 => name,
            number => format!("{name}#{number}"),
        };
        places += &format!("FN:{line},{name}\n");
        counts += &format!("FNDA:{calls},{name}\n");
        hit += u64::from(calls > 0);
    }
    format!("{places}{counts}FNF:{found}\nFNH:{hit}\n")
}

fn line_entries(lines: &[Line]) -> String {
    let counts: String =
        lines.iter().map(|it| format!("DA:{},{}\n", it.number, it.times)).collect();
    let hit = lines.iter().filter(|line| line.times > 0).count();
    format!("{counts}LF:{}\nLH:{hit}\n", lines.len())
}
