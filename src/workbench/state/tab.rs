//! A file, and the machine that runs it.

use std::fs;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use similar::{DiffOp, TextDiff};
use smalliron_debugger::{Recording, Session};
use smalliron_vm::source::{Diagnostics, SourceFile};
use smalliron_vm::{Engine, Error, Loader, read_file};

use super::{Cursor, Machine, Notice, Refusal, Speed};
use crate::failure::Failure;
use crate::open;

/// After this long, a comparison of two sources settles for a rougher answer.
const DIFF_PATIENCE: Duration = Duration::from_millis(500);

pub struct Tab {
    pub path: PathBuf,
    /// There is none until the file has built.
    pub machine: Option<Machine>,
    /// Why the file does not build. They are shown in place of the machine.
    pub mistakes: Option<Mistakes>,
    /// Whether the file has changed since it was last read.
    pub has_changed: bool,
    stamp: Option<(SystemTime, u64)>,
    loader: Loader,
    engine: Engine,
    speed: Speed,
}

pub struct Mistakes {
    pub source: Arc<SourceFile>,
    pub diagnostics: Diagnostics,
    pub cursor: Cursor,
}

impl Tab {
    /// Fails unless the file opens, or is a source with mistakes to show.
    pub fn open(
        path: PathBuf,
        loader: Loader,
        engine: Engine,
        speed: Speed,
    ) -> Result<Tab, Failure> {
        let (machine, mistakes, has_changed, stamp) = Default::default();
        let mut tab = Tab { path, machine, mistakes, has_changed, stamp, loader, engine, speed };
        tab.machine = tab.build()?.map(|session| Machine::new(session, speed));
        Ok(tab)
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into()
    }

    /// Reads the file again. If it does not build, the machine stays as it is.
    pub fn reload(&mut self) -> Result<(), Refusal> {
        let Some(fresh) = self.build()? else {
            self.machine.iter_mut().for_each(Machine::pause);
            return Ok(());
        };
        let is_recording = read_file(&self.path).is_ok_and(|(_, file)| Recording::is_one(&file));
        let Some(machine) = self.machine.as_mut().filter(|_| !is_recording) else {
            self.machine = Some(Machine::new(fresh, self.speed));
            return Ok(());
        };
        let sources = machine.session.program().source().zip(fresh.program().source());
        let changes = sources.map(|(old, new)| changes(old.text(), new.text())).unwrap_or_default();
        let dropped =
            machine.session.reload(fresh.program().clone(), |line| new_line(&changes, line))?;
        machine.start_afresh();
        let lost: String = dropped.iter().map(|stopper| format!("; dropped {stopper}")).collect();
        machine.news = Some(Notice::Plain(format!("reloaded{lost}")));
        Ok(())
    }

    /// Says whether the file has been found changed just now.
    pub fn look_at_file(&mut self) -> bool {
        let is_news = !self.has_changed && self.present_stamp() != self.stamp;
        self.has_changed |= is_news;
        is_news
    }

    fn present_stamp(&self) -> Option<(SystemTime, u64)> {
        let metadata = fs::metadata(&self.path).ok()?;
        Some((metadata.modified().ok()?, metadata.len()))
    }

    fn build(&mut self) -> Result<Option<Session>, Failure> {
        // Reading a pipe or a terminal could wait for ever.
        if fs::metadata(&self.path).is_ok_and(|it| !it.is_file()) {
            let cause = io::Error::other("it is not an ordinary file");
            return Err(Error::Read { file: self.path.display().to_string(), cause }.into());
        }
        (self.stamp, self.has_changed) = (self.present_stamp(), false);
        match open::session(&self.loader, &self.path) {
            Ok(mut session) => {
                session.set_engine(self.engine);
                self.mistakes = None;
                Ok(Some(session))
            }
            Err(Failure::Program(Error::Source(diagnostics))) => {
                let first = diagnostics.iter().next().map(|it| it.primary.location.clone());
                let Some(first) = first else { return Err(Error::Source(diagnostics).into()) };
                let at = first.file.line_and_column(first.span).0 as u64 - 1;
                let cursor = Cursor { at, ..Cursor::default() };
                self.mistakes = Some(Mistakes { source: first.file, diagnostics, cursor });
                Ok(None)
            }
            Err(failure) => Err(failure),
        }
    }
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
