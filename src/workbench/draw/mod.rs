//! Drawing. It changes nothing but how far each pane is scrolled.

mod canvas;
mod dialogs;
mod form;
mod help;
mod highlight;
mod key_bar;
mod layout;
mod message;
mod panes;
mod tab_bar;
mod theme;
mod timeline;
mod tint;

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Layout;

use self::canvas::{Canvas, wrap};
use super::state::{Tab, Workbench};
use super::targets::Targets;

/// A longer message is cut off.
const MOST_MESSAGE_ROWS: usize = 4;

/// Draws everything, and says what lies where.
pub fn workbench(bench: &mut Workbench, frame: &mut Frame) -> Targets {
    let area = frame.area();
    let mut canvas =
        Canvas { buffer: frame.buffer_mut(), targets: Targets::default(), caret: None };
    canvas.buffer.set_style(area, theme::PAGE);

    let (message, style) = message::choose(bench);
    let mut message = wrap(&message, area.width.saturating_sub(2));
    message.truncate(MOST_MESSAGE_ROWS);
    let heights = [Length(1), Fill(1), Length(1), Length(message.len() as u16), Length(1)];
    let [top, body, track, said, keys] = Layout::vertical(heights).areas(area);

    tab_bar::draw(&mut canvas, top, bench);
    match bench.tab_mut() {
        Some(Tab { mistakes: Some(mistakes), .. }) => {
            panes::mistakes(&mut canvas, body.union(track), mistakes);
        }
        Some(Tab { machine: Some(machine), .. }) => {
            panes::all(&mut canvas, body, machine);
            timeline::draw(&mut canvas, track, machine);
        }
        _ => {}
    }
    for (row, line) in message.iter().enumerate() {
        canvas.row(said, row).skip(1).write(line, style);
    }
    key_bar::draw(&mut canvas, keys, bench);
    dialogs::draw(&mut canvas, body.union(said), bench);

    let Canvas { targets, caret, .. } = canvas;
    caret.into_iter().for_each(|caret| frame.set_cursor_position(caret));
    targets
}
