//! The run so far as a track, with the present step on it.

use ratatui::layout::Rect;

use super::canvas::{Canvas, grouped};
use super::theme;
use crate::workbench::keys::Command;
use crate::workbench::state::Machine;
use crate::workbench::targets::Target;

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &Machine) {
    let (step, last) = (machine.vm().steps(), machine.session.furthest_step());
    let (now, end) = (grouped(step), grouped(last));
    // The track keeps its place while it is dragged.
    let width = end.len().max(5);
    let mut pen = canvas.row(area, 0);
    pen.fill(theme::BAR).skip(1).button(Target::Command(Command::Goto), |pen| {
        pen.write("step ", theme::DIM).write(format!("{now:width$}"), theme::TEXT.bold())
    });
    let length = pen.skip(1).room.width.saturating_sub(width as u16 + 2);
    let track = Rect { width: length, ..pen.room };
    let gaps = usize::from(length.saturating_sub(1));
    let done = (u128::from(step) * gaps as u128 / u128::from(last.max(step).max(1))) as usize;
    pen.button(Target::Timeline(track), |pen| {
        pen.write("━".repeat(done), theme::ACCENT)
            .write("●".repeat(length.min(1).into()), theme::KEY);
        pen.write("─".repeat(gaps - done), theme::FAINT)
    });
    pen.skip(1).write(end, theme::DIM);
}
