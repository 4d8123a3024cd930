//! Keys and clicks, turned into changes of state.

mod answers;
mod commands;
mod cursors;
mod dialogs;
mod mouse;
mod selection;

use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::InputRequest;
use tui_input::backend::crossterm::EventHandler;

use super::keys::Command;
use super::state::{Activity, Machine, Pane, Typing, Workbench};
use super::targets::Targets;
use crate::terminal::keys::text_of;

/// How much of a paste is taken.
const MOST_PASTED: usize = 4096;

/// Says whether the screen may need drawing again.
pub fn handle(bench: &mut Workbench, event: &Event, targets: &Targets) -> bool {
    match event {
        Event::Key(key) if key.is_release() => return false,
        Event::Key(key) => press(bench, *key),
        Event::Mouse(event) => return mouse::handle(bench, *event, targets),
        Event::Paste(text) => paste(bench, text),
        _ => {}
    }
    true
}

fn press(bench: &mut Workbench, key: KeyEvent) {
    bench.notice = None;
    let command = Command::of(key);
    if command == Some(Command::Pause) && key.modifiers.contains(KeyModifiers::CONTROL) {
        dialogs::close(bench);
        bench.machine_mut().into_iter().for_each(Machine::pause);
    } else if bench.dialog.is_some() {
        dialogs::press(bench, key);
    } else if let Some(machine) = bench.machine_mut().filter(|it| it.typing.is_some())
        && !matches!(command, Some(Command::Leave | Command::EndInput))
    {
        type_for_program(machine, key);
    } else if let Some(command) = command {
        commands::perform(bench, command);
    } else if let Some(pane) = Pane::ALL.into_iter().find(|it| key.code.is_char(it.digit()))
        && let Some(machine) = bench.machine_mut().filter(|it| it.panes().contains(&pane))
    {
        machine.view.set_focus(pane);
    }
}

fn type_for_program(machine: &mut Machine, key: KeyEvent) {
    match &mut machine.typing {
        Some(Typing::Line(_)) if key.code == KeyCode::Enter => send_line(machine, "\n"),
        Some(Typing::Line(line)) => drop(line.handle_event(&Event::Key(key))),
        _ => text_of(key).into_iter().for_each(|text| machine.feed(Some(&text))),
    }
}

/// Sends what has been typed of a line.
fn send_line(machine: &mut Machine, end: &str) {
    let Some(Typing::Line(line)) = &mut machine.typing else { return };
    let line = line.value_and_reset() + end;
    let was_awaited = machine.activity() == Activity::Waiting;
    machine.feed(Some(&line));
    machine.transcript.echo(&machine.session, line);
    if was_awaited {
        // The answer comes before the next line does, however fast that is typed.
        machine.work(super::state::SLICE);
    }
}

/// Pasted text is only ever text: it gives no commands, and confirms no dialog.
fn paste(bench: &mut Workbench, text: &str) {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if bench.dialog.is_some() {
        let characters = text.chars().filter(|it| !it.is_control()).take(MOST_PASTED);
        characters.for_each(|it| dialogs::edit_text(bench, InputRequest::InsertChar(it)));
    } else if let Some(machine) = bench.machine_mut() {
        match &mut machine.typing {
            Some(Typing::Line(line)) => {
                let all = line.value_and_reset() + &text;
                let (whole, rest) = all.split_at(all.rfind('\n').map_or(0, |end| end + 1));
                *line = rest.into();
                machine.feed(Some(whole));
                machine.transcript.echo(&machine.session, whole.into());
            }
            Some(Typing::Keys) => machine.feed(Some(&text)),
            None => {}
        }
    }
}
