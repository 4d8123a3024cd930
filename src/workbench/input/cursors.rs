//! Moving about within a pane.

use crate::workbench::keys::Command;
use crate::workbench::state::{Cursor, Listing, Machine, Pane};

/// Does a command that moves a cursor. Says whether it was one.
pub fn steer(cursor: &mut Cursor, command: Command) -> bool {
    match (command, rows_of(command, cursor)) {
        (_, Some(rows)) => cursor.move_rows(rows),
        (Command::Left, _) => cursor.move_across(-1),
        (Command::Right, _) => cursor.move_across(1),
        (Command::Top, _) => cursor.at = 0,
        (Command::Bottom, _) => cursor.at = u64::MAX,
        _ => return false,
    }
    true
}

fn rows_of(command: Command, cursor: &Cursor) -> Option<i64> {
    let page = i64::from(cursor.height.max(1));
    match command {
        Command::Up => Some(-1),
        Command::Down => Some(1),
        Command::PageUp => Some(-page),
        Command::PageDown => Some(page),
        _ => None,
    }
}

/// The same for the pane in focus.
pub fn steer_pane(machine: &mut Machine, command: Command) {
    let pane = machine.view.focus();
    match rows_of(command, machine.view.cursor(pane)) {
        Some(rows) => move_rows(machine, pane, rows),
        None => drop(steer(machine.view.cursor_mut(pane), command)),
    }
}

fn move_rows(machine: &mut Machine, pane: Pane, rows: i64) {
    let mut cursor = *machine.view.cursor(pane);
    match pane {
        Pane::Disassembly => cursor.at = Listing::of(machine.vm()).walk(cursor.at, rows),
        _ => cursor.move_rows(rows),
    }
    choose(machine, pane, cursor.at);
}

/// Moves what is on view, and the cursor with it.
pub fn scroll(machine: &mut Machine, pane: Pane, rows: i64) {
    let top = machine.view.cursor(pane).top;
    machine.view.cursor_mut(pane).top = match pane {
        Pane::Disassembly => Listing::of(machine.vm()).walk(top, rows),
        _ => top.saturating_add_signed(rows),
    };
    move_rows(machine, pane, rows);
}

/// Puts a pane's cursor on an item. If that stands for code, the source goes there too.
pub fn choose(machine: &mut Machine, pane: Pane, item: u64) {
    machine.view.cursor_mut(pane).at = item;
    if pane == Pane::Disassembly {
        machine.show_code(item);
    } else if pane == Pane::Calls
        && let Some(call) = machine.calls().rows.get(item as usize)
    {
        let start = Listing::of(machine.vm()).before(call.address.saturating_add(1));
        let address = call.address;
        let is_call = item > 0 && call.kind != smalliron_vm::core::CallerKind::Interrupt;
        machine.view.cursor_mut(Pane::Disassembly).at = if is_call { start } else { address };
        machine.show_statement(machine.statement_of_call(item as usize));
    }
}
