//! One of the machine's memories, in hex and as ASCII.

use ratatui::layout::Rect;
use smalliron_debugger::{StopperKind, Watched};

use crate::workbench::draw::canvas::{Canvas, address_digits};
use crate::workbench::draw::theme;
use crate::workbench::state::{Machine, Pane};
use crate::workbench::targets::Target;

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let Some(memory) = machine.area() else { return String::new() };
    let digits = address_digits(memory.size.saturating_sub(1));
    let fits = |columns: &u64| digits as u64 + 4 + 4 * columns <= area.width.into();
    let columns = [32, 16, 8, 4].into_iter().find(fits).unwrap_or(2);
    let cursor = machine.view.cursor_mut(Pane::Memory);
    let (rows, at) = (cursor.frame(memory.size, columns, area.height), cursor.at);

    let areas = machine.vm().inspect().areas();
    let index = areas.iter().position(|it| *it == memory).unwrap_or(0);
    let is_watched = |address: u64| {
        machine.session.stoppers().iter().any(|stopper| {
            matches!(&stopper.kind, StopperKind::Watchpoint(Watched::Memory(range)) if range.contains(&address))
        })
    };
    let style_of = |address: u64, byte: u8| {
        let ink = match byte {
            _ if machine.has_changed(address, byte) => theme::CHANGED,
            0 => theme::FAINT,
            _ => theme::TEXT,
        };
        let ink = if index == 0 && is_watched(address) { ink.underlined() } else { ink };
        let is_chosen = address == at && machine.view.focus() == Pane::Memory;
        if is_chosen { ink.patch(theme::KEY).patch(theme::CHOSEN) } else { ink }
    };
    for (row, start) in rows.map(|row| row * columns).enumerate() {
        let length = columns.min(memory.size - start);
        let bytes =
            machine.vm().inspect().read_area(&memory.name, start, length).unwrap_or_default();
        let mut pen = canvas.row(area, row);
        pen.write(format!(" {start:0digits$x} "), theme::DIM);
        for (address, &byte) in (start..).zip(&bytes) {
            pen.button(Target::Item(Pane::Memory, address), |pen| {
                pen.skip(1).write(format!("{byte:02x}"), style_of(address, byte))
            });
        }
        pen.skip(2 + 3 * (columns - length) as u16);
        for (address, &byte) in (start..).zip(&bytes) {
            let character = if (b' '..=b'~').contains(&byte) { char::from(byte) } else { '·' };
            pen.button(Target::Item(Pane::Memory, address), |pen| {
                pen.write(character.to_string(), style_of(address, byte))
            });
        }
    }
    match areas.len() {
        1 => format!("{at:#x}"),
        count => format!("{} {}/{count}", memory.name, index + 1),
    }
}
