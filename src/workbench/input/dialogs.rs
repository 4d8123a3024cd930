//! Keys while a dialog is open.

use std::path::is_separator;

use ratatui::crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::InputRequest;
use tui_input::backend::crossterm::to_input_request;

use super::{answers, commands, cursors};
use crate::workbench::keys::Command;
use crate::workbench::state::{Choice, Dialog, Field, Form, Menu, Question, Workbench};

pub fn press(bench: &mut Workbench, key: KeyEvent) {
    let command = Command::of(key);
    match (&mut bench.dialog, key.code) {
        (_, KeyCode::Esc) => close(bench),
        (_, KeyCode::Enter) => confirm(bench),
        (Some(Dialog::Help(cursor)), _) => {
            if !command.is_some_and(|command| cursors::steer(cursor, command)) {
                close(bench);
            }
        }
        (Some(Dialog::Menu(menu)), _) => {
            if command.is_some_and(|command| steer_menu(menu, command)) {
                confirm(bench);
            }
        }
        (Some(Dialog::Form(form)), code) if is_for_form(form, code) => steer_form(form, code),
        _ => to_input_request(&Event::Key(key)).into_iter().for_each(|it| edit_text(bench, it)),
    }
}

/// With no machine, there is nothing to go back to.
pub fn close(bench: &mut Workbench) {
    bench.dialog = None;
    bench.is_done |= bench.tabs.is_empty();
}

pub fn confirm(bench: &mut Workbench) {
    match bench.dialog.take() {
        Some(Dialog::Menu(menu)) => match menu.choices[menu.at] {
            Choice::Command(command, _) => commands::perform(bench, command),
            Choice::Speed(speed) => {
                bench.machine_mut().into_iter().for_each(|it| it.set_speed(speed))
            }
            Choice::OtherSpeed => bench.dialog = Some(Question::Clock.ask("")),
        },
        Some(Dialog::Prompt(mut prompt)) => {
            let Some(machine) = bench.machine_mut() else { return };
            match answers::act(machine, &prompt.question, prompt.input.value()) {
                Ok(notice) => bench.notice = notice,
                Err(refusal) => {
                    prompt.complaint = Some(refusal.to_string());
                    bench.dialog = Some(Dialog::Prompt(prompt));
                }
            }
        }
        Some(Dialog::Form(form)) => bench.dialog = submit(bench, form).map(Dialog::Form),
        Some(Dialog::Help(_)) | None => {}
    }
}

/// Gives the form back unless a machine has been opened.
fn submit(bench: &mut Workbench, mut form: Form) -> Option<Form> {
    if form.file.value().is_empty() {
        (form.at, form.complaint) = (0, Some("name a file first".into()));
    } else if form.path().is_dir() {
        form.file = format!("{}/", form.file.value().trim_end_matches(is_separator)).into();
        form.look_for_files();
    } else {
        form.complaint = Some(bench.add_tab(form.path(), form.loader()).err()?.to_string());
    }
    Some(form)
}

/// Says whether an entry has been chosen, by its own key.
fn steer_menu(menu: &mut Menu, command: Command) -> bool {
    let count = menu.choices.len();
    let has_key = |choice: &Choice| matches!(choice, Choice::Command(its, _) if *its == command);
    let chosen = menu.choices.iter().position(has_key);
    menu.at = match command {
        Command::Up => (menu.at + count - 1) % count,
        Command::Down => (menu.at + 1) % count,
        _ => chosen.unwrap_or(menu.at),
    };
    chosen.is_some()
}

/// Whether a key is for the form itself, rather than for the text of a field.
fn is_for_form(form: &Form, code: KeyCode) -> bool {
    let has_text = match form.field() {
        Field::File => true,
        Field::Machine => false,
        Field::Option(spec) => spec.value_name.is_some(),
    };
    !has_text || matches!(code, KeyCode::Up | KeyCode::Down | KeyCode::Tab | KeyCode::BackTab)
}

pub fn steer_form(form: &mut Form, code: KeyCode) {
    let count = form.fields().len();
    form.complaint = None;
    match (form.field(), code) {
        (Field::File, KeyCode::Tab) if form.offers.iter().any(|it| it != form.file.value()) => {
            form.take_next_offer();
        }
        (_, KeyCode::Down | KeyCode::Tab) => form.at = (form.at + 1) % count,
        (_, KeyCode::Up | KeyCode::BackTab) => form.at = (form.at + count - 1) % count,
        (Field::Machine, KeyCode::Left) => form.turn_machine(-1),
        (Field::Machine, KeyCode::Right | KeyCode::Char(' ')) => form.turn_machine(1),
        (Field::Option(spec), KeyCode::Char(' ')) if spec.value_name.is_none() => {
            if let Some(switch) = form.value_mut(spec) {
                *switch = if switch.value().is_empty() { "yes" } else { "" }.into();
            }
        }
        _ => {}
    }
}

pub fn edit_text(bench: &mut Workbench, request: InputRequest) {
    match &mut bench.dialog {
        Some(Dialog::Prompt(prompt)) => {
            if std::mem::take(&mut prompt.is_offer)
                && matches!(request, InputRequest::InsertChar(_))
            {
                prompt.input.reset();
            }
            prompt.input.handle(request);
        }
        Some(Dialog::Form(form)) => {
            form.complaint = None;
            match form.field() {
                Field::File => {
                    form.file.handle(request);
                    form.look_for_files();
                }
                Field::Option(spec) => drop(form.value_mut(spec).map(|it| it.handle(request))),
                Field::Machine => {}
            }
        }
        _ => {}
    }
}
