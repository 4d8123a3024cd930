//! What the mouse can point at.

use ratatui::layout::{Position, Rect};

use super::keys::Command;
use super::state::Pane;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Command(Command),
    Tab(usize),
    Pane(Pane),
    /// What a pane's cursor would be, were it there.
    Item(Pane, u64),
    /// The margin beside code, where breakpoints go.
    Margin(Pane, u64),
    Timeline(Rect),
    /// Anywhere else in a dialog.
    Dialog,
    /// An entry of a menu, or a field of the form.
    Entry(usize),
    /// A file that the form offers.
    File(usize),
}

/// The targets on the screen. Later ones lie on top.
#[derive(Default)]
pub struct Targets(Vec<(Rect, Target)>);

impl Targets {
    pub fn add(&mut self, area: Rect, target: Target) {
        self.0.push((area, target));
    }

    pub fn at(&self, position: Position) -> Option<Target> {
        self.0.iter().rev().find(|(area, _)| area.contains(position)).map(|&(_, target)| target)
    }
}
