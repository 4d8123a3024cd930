//! The editor at the other end: how it counts, and what is to be sent to it.

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_vm::source::{Location, SourceFile};

/// Programs have one thread.
pub const THREAD: u64 = 1;

#[derive(Default)]
pub struct Client {
    pub habits: Habits,
    pub outbox: Vec<Value>,
}

/// What it says of itself in `initialize`.
#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Habits {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    pub path_format: Option<String>,
    supports_invalidated_event: bool,
}

impl Habits {
    fn line_shift(&self) -> usize {
        (self.lines_start_at1 == Some(false)).into()
    }

    /// A line that the client has named, counted from 1.
    pub fn line_in(&self, line: usize) -> usize {
        line.saturating_add(self.line_shift())
    }

    /// The other way round.
    pub fn line_out(&self, line: usize) -> usize {
        line.saturating_sub(self.line_shift())
    }

    pub fn first_column(&self) -> usize {
        (self.columns_start_at1 != Some(false)).into()
    }

    /// Adds a place's first and last line and column to an object.
    pub fn mark(&self, mut object: Value, Location { file, span }: &Location) -> Value {
        (object["line"], object["column"]) = self.position(file, span.start);
        (object["endLine"], object["endColumn"]) = self.position(file, span.end);
        object
    }

    /// Columns count units of UTF-16.
    fn position(&self, file: &SourceFile, offset: usize) -> (Value, Value) {
        let offset = file.text().floor_char_boundary(offset);
        let (line, start) = file.line_holding(offset);
        let column = self.first_column() + file.text()[start..offset].encode_utf16().count();
        (self.line_out(line).into(), column.into())
    }
}

impl Client {
    pub fn event(&mut self, name: &str, body: Value) {
        self.outbox.push(json!({ "type": "event", "event": name, "body": body }));
    }

    pub fn output(&mut self, category: &str, text: &str) {
        if !text.is_empty() {
            self.event("output", json!({ "category": category, "output": text }));
        }
    }

    /// Shows a line of the adapter's own.
    pub fn remark(&mut self, line: &str) {
        self.output("console", &format!("{line}\n"));
    }

    /// Has it ask again for all that it shows, since one edit can change much.
    pub fn invalidate(&mut self) {
        if self.habits.supports_invalidated_event {
            self.event("invalidated", json!({ "areas": ["all"] }));
        }
    }
}
