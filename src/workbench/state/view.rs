//! Where the user is looking.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Pane {
    Source,
    Disassembly,
    Registers,
    Stack,
    Calls,
    Terminal,
    Memory,
    Breakpoints,
    Devices,
    Screen,
}

impl Pane {
    /// In the order of their digits on a keyboard.
    pub const ALL: [Pane; 10] = {
        use Pane::*;
        [
            Source,
            Disassembly,
            Registers,
            Stack,
            Calls,
            Terminal,
            Memory,
            Breakpoints,
            Devices,
            Screen,
        ]
    };

    pub fn digit(self) -> char {
        char::from(b'0' + (self as u8 + 1) % 10)
    }
}

pub struct View {
    /// Every pane, the last to have had the focus first. Of those that share a place, the first shows.
    recent: Vec<Pane>,
    cursors: [Cursor; Pane::ALL.len()],
    pub is_zoomed: bool,
    /// Which of the machine's memories is shown.
    pub area: usize,
    /// Which of its screens is shown first.
    pub screen: usize,
}

impl View {
    pub fn new() -> View {
        let mut recent = Pane::ALL.to_vec();
        // A machine that has a screen is more likely to use that than the terminal.
        recent[Pane::Terminal as usize..].rotate_right(1);
        View { recent, cursors: Default::default(), is_zoomed: false, area: 0, screen: 0 }
    }

    pub fn focus(&self) -> Pane {
        self.recent[0]
    }

    pub fn set_focus(&mut self, pane: Pane) {
        self.recent.retain(|&other| other != pane);
        self.recent.insert(0, pane);
    }

    /// Brings a pane to the front of its place, and leaves the focus where it is if that can be seen.
    pub fn raise(&mut self, pane: Pane) {
        let focus = self.focus();
        self.set_focus(pane);
        if !self.is_zoomed && focus <= Pane::Calls {
            self.set_focus(focus);
        }
    }

    pub fn latest_of(&self, panes: &[Pane]) -> Option<Pane> {
        self.recent.iter().copied().find(|pane| panes.contains(pane))
    }

    pub fn cursor(&self, pane: Pane) -> &Cursor {
        &self.cursors[pane as usize]
    }

    pub fn cursor_mut(&mut self, pane: Pane) -> &mut Cursor {
        &mut self.cursors[pane as usize]
    }
}

/// A place among items that are laid out in rows, and the part of them that is on view.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub at: u64,
    /// The first row on view.
    pub top: u64,
    /// The columns that are scrolled out of view.
    pub sideways: u16,
    /// The items in a row and the rows on view, when it was last drawn.
    pub columns: u64,
    pub height: u16,
}

impl Cursor {
    /// Keeps to `count` items, scrolls so that the cursor is on view, and gives the rows that are.
    pub fn frame(&mut self, count: u64, columns: u64, height: u16) -> Range<u64> {
        (self.columns, self.height) = (columns.max(1), height);
        self.at = self.at.min(count.saturating_sub(1));
        let (row, height) = (self.at / self.columns, u64::from(height));
        let (rows, margin) = (count.div_ceil(self.columns), (height / 4).min(2));
        if row + 1 < self.top || row > self.top.saturating_add(height) {
            self.top = row.saturating_sub(height / 3);
        }
        self.top = self.top.max((row + margin + 1).saturating_sub(height));
        self.top = self.top.min(row.saturating_sub(margin)).min(rows.saturating_sub(height));
        self.top..rows.min(self.top + height)
    }

    /// The same for a pane that has nothing to choose: the cursor is the first row on view.
    pub fn scroll(&mut self, rows: u64, height: u16) -> u64 {
        (self.columns, self.height) = (1, height);
        self.at = self.at.min(rows.saturating_sub(height.into()));
        self.at
    }

    pub fn move_rows(&mut self, rows: i64) {
        let columns = self.columns.max(1);
        let row = (self.at / columns).saturating_add_signed(rows);
        self.at = row.saturating_mul(columns).saturating_add(self.at % columns);
    }

    /// Moves to a neighbour in the row; with none, scrolls sideways.
    pub fn move_across(&mut self, by: i16) {
        if self.columns > 1 {
            self.at = self.at.saturating_add_signed(by.into());
        } else {
            self.sideways = self.sideways.saturating_add_signed(8 * by).min(1000);
        }
    }
}
