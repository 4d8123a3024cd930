//! The breakpoints and watchpoints.

use ratatui::layout::Rect;
use smalliron_debugger::StopperKind;

use crate::workbench::draw::canvas::Canvas;
use crate::workbench::draw::theme;
use crate::workbench::keys::Command;
use crate::workbench::state::{Machine, Pane, line_label};

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let stoppers = machine.session.stoppers().to_vec();
    let (stop, watch) = (Command::Breakpoint.key(), Command::Watch.key());
    let if_empty = format!("None yet. {stop} stops at the cursor, and {watch} at a write.");
    super::list(
        canvas,
        area,
        (machine, Pane::Breakpoints),
        (&stoppers, &if_empty),
        |pen, machine, it| {
            let subject = match &it.kind {
                StopperKind::Breakpoint(place) => match &place.line {
                    Some((file, line)) => line_label(machine.session.program(), file, *line),
                    None => place.to_string(),
                },
                StopperKind::Watchpoint(watched) => format!("watch {watched}"),
            };
            pen.write(if it.condition.is_some() { "◆" } else { "●" }, theme::TROUBLE);
            pen.write(format!(" {} ", it.id), theme::DIM).write(subject, theme::TEXT);
            if let Some(condition) = &it.condition {
                pen.write(" if ", theme::DIM).write(condition.to_string(), theme::NUMBER);
            }
        },
    );
    String::new()
}
