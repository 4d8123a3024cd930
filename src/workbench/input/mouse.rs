//! Clicks, drags and the wheel.

use ratatui::crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use smalliron_debugger::Motion;

use super::{commands, cursors, dialogs};
use crate::workbench::keys::Command;
use crate::workbench::state::{Dialog, Notice, Pane, Workbench};
use crate::workbench::targets::{Target, Targets};

const WHEEL_ROWS: i64 = 3;

/// Says whether the event meant anything.
pub fn handle(bench: &mut Workbench, event: MouseEvent, targets: &Targets) -> bool {
    let target = targets.at(Position::new(event.column, event.row));
    match (event.kind, target) {
        (MouseEventKind::ScrollUp, _) => turn_wheel(bench, target, -WHEEL_ROWS),
        (MouseEventKind::ScrollDown, _) => turn_wheel(bench, target, WHEEL_ROWS),
        (MouseEventKind::Down(_), _) if bench.dialog.is_some() => click_dialog(bench, target),
        (MouseEventKind::Down(_) | MouseEventKind::Drag(_), Some(Target::Timeline(track)))
            if bench.dialog.is_none() =>
        {
            scrub(bench, track, event.column);
        }
        (MouseEventKind::Down(button), Some(target)) => click(bench, target, button),
        _ => return false,
    }
    true
}

fn pane_of(target: Target) -> Option<Pane> {
    match target {
        Target::Pane(pane) | Target::Item(pane, _) | Target::Margin(pane, _) => Some(pane),
        _ => None,
    }
}

fn click(bench: &mut Workbench, target: Target, button: MouseButton) {
    bench.notice = None;
    if let Some((pane, machine)) = pane_of(target).zip(bench.machine_mut()) {
        machine.view.set_focus(pane);
        if let Target::Item(_, item) | Target::Margin(_, item) = target {
            cursors::choose(machine, pane, item);
        }
    }
    match target {
        Target::Command(command) => commands::perform(bench, command),
        Target::Tab(index) if index < bench.tabs.len() => bench.current = index,
        _ if bench.machine().is_none() => {}
        _ if button == MouseButton::Right => commands::perform(bench, Command::Menu),
        Target::Margin(..) => commands::perform(bench, Command::Breakpoint),
        _ => {}
    }
}

fn click_dialog(bench: &mut Workbench, target: Option<Target>) {
    match (&mut bench.dialog, target) {
        (_, Some(Target::Command(Command::Menu))) => dialogs::confirm(bench),
        (_, Some(Target::Command(Command::Leave))) => dialogs::close(bench),
        (Some(Dialog::Menu(menu)), Some(Target::Entry(index))) if index < menu.choices.len() => {
            menu.at = index;
            dialogs::confirm(bench);
        }
        (Some(Dialog::Form(form)), Some(Target::Entry(index))) => {
            form.at = index;
            dialogs::steer_form(form, KeyCode::Char(' '));
        }
        (Some(Dialog::Form(form)), Some(Target::File(index))) => {
            form.take_offer(index);
            if form.path().is_dir() {
                form.look_for_files();
            }
        }
        // A stray click must not throw a filled-in form away.
        (Some(Dialog::Form(_)), _) | (_, Some(Target::Dialog)) => {}
        _ => dialogs::close(bench),
    }
}

fn turn_wheel(bench: &mut Workbench, target: Option<Target>, rows: i64) {
    if let Some(dialog) = &mut bench.dialog {
        if let Dialog::Help(cursor) = dialog {
            cursor.move_rows(rows);
        }
    } else if let Some(mistakes) = bench.tab_mut().and_then(|tab| tab.mistakes.as_mut()) {
        mistakes.cursor.move_rows(rows);
    } else if let Some(Target::Timeline(_)) = target {
        commands::perform(bench, if rows < 0 { Command::Back } else { Command::Step });
    } else if let Some((pane, machine)) = target.and_then(pane_of).zip(bench.machine_mut()) {
        cursors::scroll(machine, pane, rows);
    }
}

fn scrub(bench: &mut Workbench, track: Rect, column: u16) {
    let Some(machine) = bench.machine_mut() else { return };
    let (along, length) = (u128::from(column - track.x), u128::from(track.width.max(2) - 1));
    let step = (u128::from(machine.session.furthest_step()) * along + length / 2) / length;
    let refused = machine.go(Motion::Goto(step as u64)).err();
    bench.notice = refused.map(|error| Notice::Trouble(error.to_string()));
}
