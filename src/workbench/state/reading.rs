//! Which of a program's files is being read, and where.

use std::sync::Arc;

use smalliron_vm::Program;
use smalliron_vm::source::short_name;
use smalliron_vm::source::{Diagnostics, Location, SourceFile};

use super::{Cursor, Refusal};

pub struct Reading {
    pub file: Arc<SourceFile>,
    pub lines: u64,
}

impl Reading {
    pub fn of(file: &Arc<SourceFile>) -> Reading {
        Reading { file: Arc::clone(file), lines: file.lines().count() as u64 }
    }

    /// The row of a place, if that is in this file.
    pub fn row_of(&self, place: &Location) -> Option<u64> {
        (place.file.name() == self.file.name()).then(|| row_of(place))
    }

    /// Turns to a file, with the cursor on a row of it.
    pub fn turn_to(&mut self, file: &Arc<SourceFile>, row: u64, cursor: &mut Cursor) {
        if !Arc::ptr_eq(file, &self.file) {
            *self = Reading::of(file);
            (cursor.top, cursor.sideways) = (row.saturating_sub(u64::from(cursor.height) / 3), 0);
        }
        cursor.at = row;
    }

    pub fn show(&mut self, place: &Location, cursor: &mut Cursor) {
        self.turn_to(&place.file, row_of(place), cursor);
    }

    /// Turns to the next line that has a diagnostic, file by file, or round to the first.
    pub fn next_mistake(&mut self, all: &Diagnostics, cursor: &mut Cursor) -> Result<(), Refusal> {
        let mut places: Vec<_> = all.iter().map(|it| &it.primary.location).collect();
        places.sort_by_key(|place| (place.file.name(), place.span));
        let is_later =
            |it: &&&Location| (it.file.name(), row_of(it)) > (self.file.name(), cursor.at);
        let next = places.iter().find(is_later).or(places.first());
        self.show(next.ok_or(Refusal::Advice("the source has no errors or warnings"))?, cursor);
        Ok(())
    }
}

fn row_of(place: &Location) -> u64 {
    place.line() as u64 - 1
}

/// A line in few words: its file is named only if the program has several.
pub fn line_label(program: &Program, file: &str, line: usize) -> String {
    match program.included() {
        [] => format!("line {line}"),
        _ => format!("{}:{line}", short_name(file)),
    }
}
