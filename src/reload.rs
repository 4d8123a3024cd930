//! Restarting a session with a new build, so that its breakpoints follow their lines.

use std::collections::HashMap;
use std::time::Duration;

use similar::{DiffOp, TextDiff};
use smalliron_debugger::{Error, Session, Stopper};
use smalliron_vm::Program;

/// After this long, a comparison of two sources settles for a rougher answer.
const DIFF_PATIENCE: Duration = Duration::from_millis(500);

/// Gives the breakpoints and watchpoints that no longer fit.
pub fn reload(session: &mut Session, new: Program) -> Result<Vec<Stopper>, Error> {
    let old = session.program().clone();
    let changes = changes_by_file(&old, &new);
    session.reload(new, |file, line| changes.get(file).map_or(line, |it| new_line(it, line)))
}

fn changes_by_file<'a>(old: &'a Program, new: &Program) -> HashMap<&'a str, Vec<DiffOp>> {
    let new = new.files();
    let compared = old.files().into_iter().filter_map(|old| {
        let new = new.iter().find(|new| new.name() == old.name())?;
        Some((old.name(), changes(old.text(), new.text())))
    });
    compared.collect()
}

fn changes(old: &str, new: &str) -> Vec<DiffOp> {
    TextDiff::configure().timeout(DIFF_PATIENCE).diff_lines(old, new).ops().to_vec()
}

/// Where a line is now. One that has gone gives its place to what follows.
fn new_line(changes: &[DiffOp], line: usize) -> usize {
    let index = line.saturating_sub(1);
    let moved = |change: &DiffOp| {
        let (old, new) = (change.old_range(), change.new_range());
        new.start + (index - old.start).min(new.len().saturating_sub(1)) + 1
    };
    changes.iter().find(|change| change.old_range().contains(&index)).map_or(line, moved)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_followed_through_insertions_changes_and_deletions() {
        let changes = changes("a\nb\nc\nd\ne\n", "new\nnew\na\nB\nc\ne\n");
        assert_eq!([1, 2, 3, 4, 5].map(|line| new_line(&changes, line)), [3, 4, 5, 6, 6]);
    }
}
