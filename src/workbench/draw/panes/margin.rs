//! What the source and the disassembly both show beside their code.

use smalliron_debugger::StopperKind;

use crate::workbench::draw::canvas::Pen;
use crate::workbench::draw::theme;
use crate::workbench::state::{Activity, Machine, Pane};
use crate::workbench::targets::Target;

pub struct Margin {
    pane: Pane,
    /// The rows that have breakpoints, each with whether that has a condition.
    breakpoints: Vec<(u64, bool)>,
    next: Option<u64>,
    /// The row that waits for a call to return, if the next instruction has no row.
    pub waiting: Option<u64>,
    has_faulted: bool,
    pub cursor: Option<u64>,
}

impl Margin {
    /// `row_of` says which item of the pane an address belongs to.
    pub fn new(machine: &Machine, pane: Pane, row_of: impl Fn(u64) -> Option<u64>) -> Margin {
        let mut breakpoints = Vec::new();
        for stopper in machine.session.stoppers() {
            if let StopperKind::Breakpoint(place) = &stopper.kind {
                // The code of a line that uses a macro belongs to other lines.
                let line = place.line.as_ref().filter(|_| pane == Pane::Source);
                let shown = machine.reading.as_ref().map(|reading| reading.file.name());
                let rows: Vec<u64> = match line {
                    Some((file, line)) if Some(&**file) == shown => vec![*line as u64 - 1],
                    Some(_) => Vec::new(),
                    None => place.addresses.iter().filter_map(|&it| row_of(it)).collect(),
                };
                breakpoints.extend(rows.into_iter().map(|row| (row, stopper.condition.is_some())));
            }
        }
        let shows_cursor = [pane, Pane::Calls].contains(&machine.view.focus());
        Margin {
            pane,
            breakpoints,
            next: row_of(machine.vm().here()).filter(|_| !machine.is_blurred()),
            waiting: None,
            has_faulted: machine.activity() == Activity::Faulted,
            cursor: shows_cursor.then_some(machine.view.cursor(pane).at),
        }
    }

    /// For a source that has no machine.
    pub fn bare(cursor: u64) -> Margin {
        let (breakpoints, next, waiting, has_faulted) = Default::default();
        Margin { pane: Pane::Source, breakpoints, next, waiting, has_faulted, cursor: Some(cursor) }
    }

    /// Starts a row with its marks and its number.
    pub fn draw(&self, pen: &mut Pen, item: u64, number: &str) {
        let is_present = self.next.or(self.waiting) == Some(item);
        let arrow = if self.next.is_some() { "▶" } else { "▷" };
        let (sign, ink, paper) = match (is_present, self.cursor == Some(item)) {
            (true, _) if self.has_faulted => (arrow, theme::TROUBLE, theme::FAULTED_ROW),
            (true, _) => (arrow, theme::GOOD, theme::NEXT_ROW),
            (false, true) => ("›", theme::KEY, theme::CURSOR_ROW),
            (false, false) => (" ", theme::DIM, theme::TEXT),
        };
        let mark = match self.breakpoints.iter().find(|(row, _)| *row == item) {
            Some((_, true)) => "◆",
            Some((_, false)) => "●",
            None => " ",
        };
        pen.aim(Target::Item(self.pane, item)).fill(paper);
        pen.button(Target::Margin(self.pane, item), |pen| {
            pen.write(mark, theme::TROUBLE).write(sign, ink).write(number, ink)
        });
        pen.skip(1);
    }
}
