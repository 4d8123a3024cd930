//! What is said beneath the panes.

use ratatui::style::Style;
use smalliron_vm::core::RegisterKind;
use smalliron_vm::source::{Severity, short_name};

use super::panes::short_value;
use super::theme;
use crate::workbench::keys::Command::{Back, Continue, NextMistake, Reload, Step};
use crate::workbench::state::{Activity, Machine, Notice, Pane, Typing, Workbench};

/// After a longer motion too many registers have changed for a list to help.
const MOST_CHANGES_TOLD: usize = 3;
const LONGEST_CHANGE_TOLD: usize = 40;

/// The one thing most worth saying.
pub fn choose(bench: &Workbench) -> (String, Style) {
    let told = |notice: &Notice| match notice {
        Notice::Plain(text) => (text.clone(), theme::GOOD),
        Notice::Trouble(text) => (text.clone(), theme::TROUBLE),
    };
    let Some(tab) = bench.tab() else { return Default::default() };
    let reload = Reload.key();
    if let Some(notice) = &bench.notice {
        return told(notice);
    }
    let (text, style) = match (&tab.mistakes, &tab.machine) {
        (Some(mistakes), _) if tab.changed.is_none() => {
            let errors = mistakes.diagnostics.iter().filter(|it| it.severity == Severity::Error);
            let count = errors.count() + mistakes.diagnostics.omitted();
            let errors = if count == 1 { "an error".into() } else { format!("{count} errors") };
            let mut files = mistakes.diagnostics.iter().map(|it| it.primary.location.file.name());
            let shown = mistakes.reading.file.name();
            let name = short_name(shown);
            let text = if files.all(|file| file == shown) {
                format!("{name} has {errors}: mend it in your editor, then press {reload}")
            } else {
                let next = NextMistake.key();
                format!("the program has {errors}; this is {name}, and {next} shows the next")
            };
            (text, theme::TROUBLE)
        }
        (None, Some(machine)) => machine_message(machine, told),
        _ => Default::default(),
    };
    if let Some(name) = &tab.changed {
        let changed = format!("{name} has changed on disk: press {reload} to reload it\n{text}");
        return (changed.trim_end().into(), theme::WARNING);
    }
    (text, style)
}

fn machine_message(
    machine: &Machine,
    told: impl Fn(&Notice) -> (String, Style),
) -> (String, Style) {
    let asking = |text: &str| (text.into(), theme::WARNING);
    match (&machine.typing, machine.activity(), &machine.news) {
        (Some(Typing::Keys), ..) => asking("every key goes to the program"),
        (Some(_), Activity::Waiting, _) => {
            asking("the program wants input: type a line, then Enter")
        }
        (Some(_), ..) => asking("type a line, then Enter; the program reads it when it is ready"),
        (_, Activity::Waiting, _) => asking("the program is waiting for input"),
        (_, Activity::Paused | Activity::Halted | Activity::Faulted, Some(news)) => told(news),
        _ if machine.is_blurred() => Default::default(),
        (_, Activity::Paused, _) if machine.session.furthest_step() == 0 => {
            let (step, run, back) = (Step.key(), Continue.key(), Back.key());
            let text = if machine.steps_by_statement() {
                let code = Pane::Disassembly.digit();
                format!(
                    "press {step} to run a statement, {back} to undo it, {run} to run all, or {code} \
                     for instructions"
                )
            } else {
                format!(
                    "press {step} to run one instruction, {back} to undo it, or {run} to run them all"
                )
            };
            (text, theme::DIM)
        }
        _ if machine.steps_by_statement() => {
            (changed_variables(machine), theme::CHANGED.not_bold())
        }
        _ => (changes(machine), theme::CHANGED.not_bold()),
    }
}

/// The registers that have just changed, since their pane may not have room for all.
fn changes(machine: &Machine) -> String {
    let registers = machine.vm().registers();
    let numbers = registers.iter().filter(|it| !matches!(it.kind, RegisterKind::Flags(_)));
    let told = numbers.filter_map(|now| {
        let earlier = machine.earlier_value(now)?;
        Some(format!("{} {} → {}", now.name, short_value(&earlier), short_value(now)))
    });
    if_few(told.collect())
}

/// The same for variables, but for those that are too long for a row.
fn changed_variables(machine: &Machine) -> String {
    let told = machine.variables().into_iter().filter_map(|now| {
        Some(format!("{} {} → {}", now.name, machine.earlier_text(&now)?, now.value))
    });
    if_few(told.filter(|text| text.len() <= LONGEST_CHANGE_TOLD).collect())
}

fn if_few(told: Vec<String>) -> String {
    Some(told)
        .filter(|told| told.len() <= MOST_CHANGES_TOLD)
        .map_or_else(String::new, |told| told.join("   "))
}
