//! The screen being drawn. All text goes through here, and so is made harmless and cut to fit.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;
use smalliron_vm::source::characters::printable;
use tui_input::Input;

use super::theme;
use crate::workbench::keys::Command;
use crate::workbench::targets::{Target, Targets};

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub targets: Targets,
    /// Where typing goes, if anywhere.
    pub caret: Option<Position>,
}

/// Writes along one row, from the left.
pub struct Pen<'a, 'b> {
    canvas: &'a mut Canvas<'b>,
    /// What is left of the row.
    pub room: Rect,
}

impl<'b> Canvas<'b> {
    /// A pen for a row of `area`. If there is no such row, it writes nothing.
    pub fn row(&mut self, area: Rect, row: usize) -> Pen<'_, 'b> {
        let room = area.intersection(self.buffer.area).rows().nth(row).unwrap_or_default();
        Pen { canvas: self, room }
    }

    /// Writes a paragraph, and says how many rows it needs.
    pub fn paragraph(&mut self, area: Rect, from_row: usize, text: &str, style: Style) -> usize {
        let lines = wrap(text, area.width);
        for (row, line) in lines.iter().enumerate() {
            self.row(area, from_row + row).write(line, style);
        }
        lines.len()
    }
}

impl Pen<'_, '_> {
    pub fn write(&mut self, text: impl AsRef<str>, style: Style) -> &mut Self {
        if !self.room.is_empty() {
            let Rect { x, y, width, .. } = self.room;
            let text = printable(text.as_ref());
            let (end, _) = self.canvas.buffer.set_stringn(x, y, text, width.into(), style);
            self.skip(end - x);
        }
        self
    }

    pub fn skip(&mut self, columns: u16) -> &mut Self {
        let columns = columns.min(self.room.width);
        (self.room.x, self.room.width) = (self.room.x + columns, self.room.width - columns);
        self
    }

    /// Skips so that only that many columns are left.
    pub fn leave(&mut self, columns: usize) -> &mut Self {
        self.skip(usize::from(self.room.width).saturating_sub(columns) as u16)
    }

    /// Styles the rest of the row, without moving.
    pub fn fill(&mut self, style: Style) -> &mut Self {
        self.canvas.buffer.set_style(self.room, style);
        self
    }

    /// Makes the rest of the row a target, without moving.
    pub fn aim(&mut self, target: Target) -> &mut Self {
        self.canvas.targets.add(self.room, target);
        self
    }

    /// Makes a target of whatever `write` writes.
    pub fn button(
        &mut self,
        target: Target,
        write: impl FnOnce(&mut Self) -> &mut Self,
    ) -> &mut Self {
        let start = self.room;
        let width = write(self).room.x - start.x;
        self.canvas.targets.add(Rect { width, ..start }, target);
        self
    }

    /// A command's key and a few words, which can be clicked.
    pub fn key(&mut self, command: Command, words: &str) -> &mut Self {
        self.button(Target::Command(command), |pen| {
            pen.write(command.key(), theme::KEY).skip(1).write(words, Style::new())
        })
        .skip(2)
    }

    /// Text that is being edited, scrolled to the caret.
    pub fn input(&mut self, input: &Input, style: Style) -> &mut Self {
        let hidden = input.visual_scroll(self.room.width.saturating_sub(1).into());
        let column = input.visual_cursor().saturating_sub(hidden) as u16;
        if column < self.room.width {
            self.canvas.caret = Some(Position::new(self.room.x + column, self.room.y));
        }
        self.spans([Span::styled(input.value(), style)], hidden)
    }

    /// Styled text, but for its first `hidden` columns.
    pub fn spans<'s>(
        &mut self,
        spans: impl IntoIterator<Item = Span<'s>>,
        mut hidden: usize,
    ) -> &mut Self {
        for span in spans {
            let mut rest = &*span.content;
            while let Some(first) = rest.chars().next().filter(|_| hidden > 0) {
                let gone;
                (gone, rest) = rest.split_at(first.len_utf8());
                hidden = hidden.saturating_sub(width_of(gone));
            }
            self.write(rest, span.style);
        }
        self
    }
}

pub fn width_of(text: &str) -> usize {
    Span::raw(printable(text)).width()
}

pub fn wrap(text: &str, width: u16) -> Vec<String> {
    textwrap::wrap(text, usize::from(width.max(1))).into_iter().map(Into::into).collect()
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// How many hex digits addresses up to `last` need.
pub fn address_digits(last: u64) -> usize {
    (last.max(0xffff).ilog2() / 4 + 1) as usize
}
