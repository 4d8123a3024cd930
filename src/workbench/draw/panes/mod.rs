//! The panes, one to a file, and the titles above them.

mod breakpoints;
mod calls;
mod devices;
mod disassembly;
mod margin;
mod memory;
mod registers;
mod screen;
mod source;
mod stack;
mod terminal;
mod variables;

use ratatui::layout::{Margin, Rect};

pub use self::registers::short_value;
pub use self::source::mistakes;
use super::canvas::{Canvas, Pen, width_of};
use super::layout::{self, Slot};
use super::theme;
use crate::workbench::state::{Machine, Pane};
use crate::workbench::targets::Target;

/// Between the parts of a title's remark. The last are left out if there is no room.
const PARTING: &str = " · ";

pub fn all(canvas: &mut Canvas, area: Rect, machine: &mut Machine) {
    let panes = machine.panes();
    let focus = machine.view.latest_of(&panes).unwrap_or(Pane::Disassembly);
    machine.view.set_focus(focus);
    let mut slots = layout::slots(area, &panes, machine.session.has_statements());
    if machine.view.is_zoomed {
        slots.retain(|slot| slot.panes.contains(&focus));
        slots.iter_mut().for_each(|slot| slot.area = area);
    }
    for slot in slots.iter().filter(|slot| !slot.area.is_empty()) {
        let Some(pane) = machine.view.latest_of(&slot.panes) else { continue };
        canvas.targets.add(slot.area, Target::Pane(pane));
        let inside = Rect { y: slot.area.y + 1, height: slot.area.height - 1, ..slot.area };
        let remark = contents(canvas, inside, machine, pane);
        title(canvas, slot, machine, pane, &remark);
        if slot.area.right() < area.right() {
            let gap = Rect { x: slot.area.right(), width: 1, ..slot.area };
            for row in 0..gap.height.into() {
                canvas.row(gap, row).write("│", theme::FAINT);
            }
        }
    }
}

/// Draws a pane, and gives a remark for its title.
fn contents(canvas: &mut Canvas, area: Rect, machine: &mut Machine, pane: Pane) -> String {
    let draw = match pane {
        Pane::Source => source::draw,
        Pane::Disassembly => disassembly::draw,
        Pane::Registers => registers::draw,
        Pane::Stack if machine.session.has_statements() => variables::draw,
        Pane::Stack => stack::draw,
        Pane::Calls => calls::draw,
        Pane::Terminal => terminal::draw,
        Pane::Memory => memory::draw,
        Pane::Breakpoints => breakpoints::draw,
        Pane::Devices => devices::draw,
        Pane::Screen => screen::draw,
    };
    draw(canvas, area, machine)
}

fn title(canvas: &mut Canvas, slot: &Slot, machine: &Machine, shown: Pane, remark: &str) {
    let has_focus = shown == machine.view.focus();
    let (rule, ink) = if has_focus { ("━", theme::ACCENT) } else { ("─", theme::FAINT) };
    let mut pen = canvas.row(slot.area, 0);
    for &pane in &slot.panes {
        let (digit, name) = match (pane == shown, has_focus) {
            (true, true) => (theme::KEY.reversed(), theme::KEY.reversed()),
            (true, false) => (theme::FIELD.patch(theme::KEY), theme::FIELD.bold()),
            (false, _) => (theme::ACCENT, theme::DIM),
        };
        let end = if pane == shown || slot.panes.last() == Some(&pane) { " " } else { "" };
        pen.button(Target::Pane(pane), |pen| {
            pen.write(format!(" {} ", pane.digit()), digit)
                .write(machine.title_of(pane) + end, name)
        });
    }
    let room = usize::from(pen.room.width);
    let mut remark = remark;
    while let Some((start, _)) = remark.rsplit_once(PARTING).filter(|_| width_of(remark) + 3 > room)
    {
        remark = start;
    }
    match room.checked_sub(width_of(remark) + 3).filter(|_| !remark.is_empty()) {
        Some(length) => {
            pen.write(rule.repeat(length), ink).write(format!(" {remark} "), theme::DIM);
            pen.write(rule, ink)
        }
        None => pen.write(rule.repeat(room), ink),
    };
}

/// Draws a pane that has one item to a row, or else says why it has none.
fn list<T>(
    canvas: &mut Canvas,
    area: Rect,
    (machine, pane): (&mut Machine, Pane),
    (items, if_empty): (&[T], &str),
    draw_item: impl Fn(&mut Pen, &Machine, &T),
) {
    if items.is_empty() {
        canvas.paragraph(area.inner(Margin::new(1, 0)), 0, if_empty, theme::DIM);
    }
    let rows = machine.view.cursor_mut(pane).frame(items.len() as u64, 1, area.height);
    for (row, index) in rows.enumerate() {
        let mut pen = canvas.row(area, row);
        pen.aim(Target::Item(pane, index));
        if machine.view.focus() == pane && machine.view.cursor(pane).at == index {
            pen.fill(theme::CURSOR_ROW).write("›", theme::KEY);
        } else {
            pen.skip(1);
        }
        draw_item(&mut pen, machine, &items[index as usize]);
    }
}
