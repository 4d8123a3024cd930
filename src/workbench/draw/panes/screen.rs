//! The machine's screens. A picture is shrunk to fit, and text scrolls.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::widgets::Widget;
use smalliron_vm::core::Screen;

use crate::terminal::screens::Screens;
use crate::workbench::draw::canvas::Canvas;
use crate::workbench::keys::Command;
use crate::workbench::state::{Machine, Pane};

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let screens = machine.vm().inspect().screens();
    let first = machine.view.screen % screens.len().max(1);
    let in_turn = screens.iter().cycle().skip(first).take(screens.len());
    let mut pictures = in_turn.map(|screen| picture(screen, area));
    let Some(main) = pictures.next() else { return String::new() };

    let cursor = machine.view.cursor_mut(Pane::Screen);
    cursor.sideways = cursor.sideways.min(main.area.width.saturating_sub(area.width));
    let top = cursor.scroll(main.area.height.into(), area.height) as u16;
    let is_cut = main.area.height > area.height || main.area.width > area.width;
    let mut used = paste(canvas, area, &main, Position::new(cursor.sideways, top));
    let mut shown = 1;
    // The others come too, if there is room for the whole of their width.
    for other in pictures {
        let Some(spare) = area.width.checked_sub(used + other.area.width) else { break };
        used += spare.min(1);
        let rest = Rect { x: area.x + used, width: area.width - used, ..area };
        used += paste(canvas, rest, &other, Position::new(0, top));
        shown += 1;
    }
    match (is_cut, shown < screens.len()) {
        (true, _) if machine.view.is_zoomed => "arrows scroll".into(),
        (_, true) => format!("{}/{}, {} next", first + 1, screens.len(), Command::NextSpace.key()),
        (true, _) => format!("{} zooms", Command::Zoom.key()),
        _ => String::new(),
    }
}

fn picture(screen: &Screen, room: Rect) -> Buffer {
    let (width, height) = match screen {
        Screen::Text(cells) => (cells.width() as u16, cells.height() as u16),
        Screen::Pixels(_) => (room.width, room.height),
    };
    let mut picture = Buffer::empty(Rect::new(0, 0, width, height));
    picture.set_style(picture.area, crate::workbench::draw::theme::PAGE);
    Screens(std::slice::from_ref(screen)).render(picture.area, &mut picture);
    picture
}

/// Copies a picture from `corner` on, and says how many columns it took.
fn paste(canvas: &mut Canvas, area: Rect, picture: &Buffer, corner: Position) -> u16 {
    for to in area.positions() {
        let from = (to.x - area.x + corner.x, to.y - area.y + corner.y);
        if let Some((to, from)) = canvas.buffer.cell_mut(to).zip(picture.cell(from)) {
            *to = from.clone();
        }
    }
    picture.area.width.min(area.width)
}
