//! Showing the line that is being edited.
//!
//! It scrolls sideways within one row, and is drawn with carriage returns alone. That works on
//! any terminal, whatever its width has become in the meantime.

use ratatui::text::Span;
use smalliron_vm::source::characters::printable;

#[derive(Default)]
pub struct Row {
    shown: String,
    /// The part of `shown` that is left of the cursor.
    before_cursor: String,
}

fn width(text: &str) -> usize {
    Span::raw(text).width()
}

impl Row {
    /// A row on which this has been printed already.
    pub fn showing(text: &str) -> Row {
        Row { shown: text.into(), before_cursor: text.into() }
    }

    /// What to send to show as much as fits of the text on either side of the cursor.
    pub fn draw(&mut self, before: &str, after: &str, columns: usize) -> String {
        // Terminals differ on where the cursor is after the last column.
        let room = columns.saturating_sub(1);
        let (before, after) = (printable(before), printable(after));
        let kept_for_after = width(&after).min(room / 4);
        let before = &before[before.len() - fitting(before.chars().rev(), room - kept_for_after)..];
        let after = &after[..fitting(after.chars(), room.saturating_sub(width(before)))];
        self.change_to(before, after, room)
    }

    /// What to send to leave the whole text on the screen, wrapped if need be.
    pub fn finish(mut self, text: &str, columns: usize) -> String {
        self.change_to(&printable(text), "", columns.saturating_sub(1))
    }

    fn change_to(&mut self, before: &str, after: &str, room: usize) -> String {
        let new = Row { shown: format!("{before}{after}"), before_cursor: before.into() };
        let old = std::mem::replace(self, new);
        match before.strip_prefix(&old.shown) {
            Some(added) if after.is_empty() && old.before_cursor == old.shown => added.into(),
            _ => {
                let left_over = width(&old.shown).min(room).saturating_sub(width(&self.shown));
                let mut drawing = format!("\r{}{:left_over$}", self.shown, "");
                if left_over > 0 || !after.is_empty() {
                    drawing.extend(["\r", before]);
                }
                drawing
            }
        }
    }
}

/// How many bytes of the characters fit in so many columns.
fn fitting(characters: impl Iterator<Item = char>, columns: usize) -> usize {
    let mut used = 0;
    let fits = |character: &char| {
        used += width(character.encode_utf8(&mut [0; 4]));
        used <= columns
    };
    characters.take_while(fits).map(char::len_utf8).sum()
}
