//! The flags, and the registers in as many columns as it takes.

use ratatui::layout::Rect;
use ratatui::style::Style;
use smalliron_debugger::Number;
use smalliron_vm::RegisterValue;
use smalliron_vm::core::RegisterKind;

use crate::workbench::draw::canvas::Canvas;
use crate::workbench::draw::theme;
use crate::workbench::state::{Machine, Pane};
use crate::workbench::targets::Target;

/// Values get at least this many columns, so that the layout seldom shifts as they change.
const LEAST_VALUE_WIDTH: usize = 7;

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let registers = machine.vm().registers();
    let used = flags(canvas, area, machine, &registers).min(area.height);
    let area = Rect { y: area.y + used, height: area.height - used, ..area };

    // A few long names must not cost all the others their columns.
    let mut lengths: Vec<usize> = registers.iter().map(|it| it.name.len()).collect();
    lengths.sort_unstable();
    let usual = lengths.get(lengths.len() * 9 / 10).copied().unwrap_or(0);
    let name_width = lengths.into_iter().rfind(|&length| length <= 2 * usual).unwrap_or(0);
    let value_width = registers.iter().map(|it| short_value(it).len()).max().unwrap_or(0);
    let most = usize::from(area.width) / (name_width + value_width.max(LEAST_VALUE_WIDTH) + 2);
    let columns = registers.len().div_ceil(area.height.max(1).into()).clamp(1, most.max(1));
    let width = usize::from(area.width) / columns;

    let cursor = machine.view.cursor_mut(Pane::Registers);
    let rows = cursor.frame(registers.len() as u64, columns as u64, area.height);
    let (first, end, at) = (rows.start as usize * columns, rows.end as usize * columns, cursor.at);
    for (index, register) in registers.iter().enumerate().take(end).skip(first) {
        let (sign, ink) = match machine.earlier_value(register) {
            Some(_) => ("*", theme::CHANGED),
            None if register.value == 0 => (" ", theme::DIM),
            None => (" ", theme::TEXT),
        };
        let is_chosen = machine.view.focus() == Pane::Registers && at == index as u64;
        let chosen = if is_chosen { theme::CHOSEN } else { Style::new() };
        let name_room = width.saturating_sub(short_value(register).len() + 2).max(name_width);
        let name = format!("{:name_width$.name_room$}", register.name);
        let room = width.saturating_sub(name.len() + 2);
        let both = Some(both_values(register, room)).filter(|it| columns == 1 && it.len() <= room);
        let value = both.unwrap_or_else(|| short_value(register));
        let mut pen = canvas.row(area, (index - first) / columns);
        pen.skip((index % columns * width) as u16);
        pen.button(Target::Item(Pane::Registers, index as u64), |pen| {
            pen.skip(1).write(name, theme::REGISTER.patch(chosen));
            pen.write(sign, ink).write(format!("{value:room$}"), ink)
        });
    }
    match registers.len().saturating_sub(end) {
        0 => String::new(),
        more => format!("↓ {more} more"),
    }
}

/// Draws each flag with its value, and says how many rows that took.
fn flags(canvas: &mut Canvas, area: Rect, machine: &Machine, registers: &[RegisterValue]) -> u16 {
    let (mut rows, mut column) = (0, usize::MAX);
    for register in registers {
        let RegisterKind::Flags(flags) = register.kind else { continue };
        let changed = machine.earlier_value(register).map_or(0, |it| it.value ^ register.value);
        for (name, bit) in flags {
            let is_set = register.value >> bit & 1 == 1;
            let text = format!(" {}{name}", if is_set { "■" } else { "□" });
            if column.saturating_add(name.len() + 2) > area.width.into() {
                (rows, column) = (rows + 1, 0);
            }
            let ink = match (changed >> bit & 1 == 1, is_set) {
                (true, _) => theme::CHANGED,
                (false, true) => theme::GOOD,
                (false, false) => theme::DIM,
            };
            canvas.row(area, rows - 1).skip(column as u16).write(text, ink);
            column += name.len() + 2;
        }
    }
    rows as u16
}

/// A register's value in the one form that suits it best.
pub fn short_value(register: &RegisterValue) -> String {
    match (register.kind, Number::of(*register)) {
        (_, Number::Float(float)) if format!("{float:?}").len() > 10 => format!("{float:.3e}"),
        (RegisterKind::Float | RegisterKind::Signed, number) => number.to_string(),
        _ if register.bits == 1 => register.value.to_string(),
        _ if register.bits <= 16 => full_hex(register),
        _ => format!("{:#x}", register.value),
    }
}

fn full_hex(register: &RegisterValue) -> String {
    format!("0x{:01$x}", register.value, register.bits.div_ceil(4) as usize)
}

/// Hex and decimal side by side, where both mean something.
fn both_values(register: &RegisterValue, room: usize) -> String {
    let hex = if register.bits <= 32 { full_hex(register) } else { short_value(register) };
    let gap = room.saturating_sub(hex.len() + 2).min(20_usize.saturating_sub(hex.len()));
    match register.kind {
        RegisterKind::Float => Number::of(*register).to_string(),
        RegisterKind::Pc | RegisterKind::Flags(_) => short_value(register),
        _ if register.bits == 1 => short_value(register),
        _ => format!("{hex} {:>gap$}", Number::of(*register).to_string()),
    }
}
