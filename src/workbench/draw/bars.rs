//! The rows above and below the panes: tabs, the message and the keys.

use ratatui::layout::Rect;
use ratatui::style::Style;
use smalliron_vm::core::RegisterKind;
use smalliron_vm::source::Severity;

use super::canvas::{Canvas, width_of};
use super::panes::short_value;
use super::theme;
use crate::workbench::keys::Command::{self, *};
use crate::workbench::state::{
    Activity, Dialog, Machine, Notice, Pane, Tab, Typing, Workbench, short_name,
};
use crate::workbench::targets::Target;

/// After a longer motion too many registers have changed for a list to help.
const MOST_CHANGES_TOLD: usize = 3;
const LONGEST_CHANGE_TOLD: usize = 40;

/// A sign, a word and a colour for how a tab is doing.
fn condition(tab: &Tab) -> (&'static str, &'static str, Style) {
    match tab.machine.as_ref().filter(|_| tab.mistakes.is_none()).map(Machine::activity) {
        Some(Activity::Paused) => ("‖", "PAUSED", theme::ACCENT),
        Some(Activity::Running) => ("▶", "RUNNING", theme::GOOD),
        Some(Activity::Travelling) => ("◀", "SEEKING", theme::GOOD),
        Some(Activity::Waiting) => ("?", "INPUT", theme::WARNING),
        Some(Activity::Halted) => ("■", "HALTED", theme::DIM),
        Some(Activity::Faulted) => ("!", "FAULTED", theme::TROUBLE),
        None => ("!", "ERRORS", theme::TROUBLE),
    }
}

pub fn tabs(canvas: &mut Canvas, area: Rect, bench: &Workbench) {
    let mut pen = canvas.row(area, 0);
    pen.fill(theme::BAR);
    let Some(current) = bench.tab() else {
        pen.write(" Small Iron", theme::KEY);
        return;
    };
    let (kind, speed) = bench.machine().map_or_else(Default::default, |machine| {
        let title = machine.session.program().machine().about().title;
        (format!("{title} · "), format!("{}  ", machine.speed()))
    });
    let (_, word, style) = condition(current);
    let status_width = width_of(&kind) + width_of(&speed) + word.len() + 2;
    pen.leave(status_width).write(kind, theme::DIM);
    pen.button(Target::Command(Speed), |pen| pen.write(speed, theme::DIM));
    pen.write(format!(" {word} "), style.bold().reversed());

    let room = usize::from(area.width).saturating_sub(status_width + 1);
    let title =
        |tab: &Tab| format!(" {}{} ", tab.name(), if tab.changed.is_some() { "*" } else { "" });
    let titles: Vec<String> = bench.tabs.iter().map(title).collect();
    let fits = |&first: &usize| {
        titles[first..=bench.current].iter().map(|it| width_of(it) + 2).sum::<usize>() < room
    };
    let first = (0..bench.current).find(fits).unwrap_or(bench.current);
    let mut pen = canvas.row(Rect { width: room as u16, ..area }, 0);
    if first > 0 {
        pen.button(Target::Tab(first - 1), |pen| pen.write("‹", theme::KEY));
    }
    for (index, tab) in bench.tabs.iter().enumerate().skip(first) {
        let (sign, _, ink) = condition(tab);
        let paper = if index == bench.current { theme::FIELD.bold() } else { theme::BAR };
        pen.button(Target::Tab(index), |pen| {
            pen.write(format!(" {sign}"), paper.patch(ink)).write(&titles[index], paper)
        });
    }
    pen.button(Target::Command(New), |pen| pen.write(" + ", theme::DIM));
}

/// The one thing most worth saying.
pub fn message(bench: &Workbench) -> (String, Style) {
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

/// The commands that suit the moment, the most useful first.
fn suitable(bench: &Workbench) -> Vec<Command> {
    let reload = bench.tab().filter(|tab| tab.changed.is_some()).map(|_| Reload);
    let next_tab = (bench.tabs.len() > 1).then_some(NextTab);
    let Some(machine) = bench.machine() else {
        let leave = bench.tab().and_then(|tab| tab.machine.as_ref()).map(|_| Leave);
        return [Some(Reload), Some(NextMistake), leave, next_tab, Some(New), Some(Close)]
            .into_iter()
            .flatten()
            .collect();
    };
    let (first, later): (&[Command], &[Command]) = match machine.activity() {
        Activity::Paused => {
            (&[Step, Back, Continue], &[Out, ReverseContinue, Goto, Restart, Speed])
        }
        Activity::Running | Activity::Travelling => {
            (&[Pause, Speed], &[SendKeys, TypeLine, Restart])
        }
        Activity::Waiting => (&[TypeLine, EndInput, Pause], &[Back, Restart]),
        Activity::Halted => (&[Back, Restart, Goto], &[ReverseContinue, Rerun, Save]),
        Activity::Faulted => (&[Back, Restart, SkipFault], &[ReverseContinue, Goto, Save]),
    };
    let of_pane: &[Command] = match machine.view.focus() {
        Pane::Source | Pane::Disassembly if machine.activity() == Activity::Paused => {
            &[Over, Breakpoint, Menu]
        }
        Pane::Source | Pane::Disassembly => &[Breakpoint, Menu],
        Pane::Registers => &[Edit, Watch, LastWrite],
        Pane::Memory => &[Edit, Find, NextSpace, Menu, Watch, LastWrite],
        Pane::Breakpoints => &[Delete, BreakIf, Watch],
        Pane::Devices => &[Attach, Delete],
        Pane::Terminal => &[TypeLine, Zoom],
        Pane::Screen => &[Zoom, SendKeys],
        Pane::Stack if machine.session.has_statements() => &[Over, Edit, Watch, LastWrite],
        Pane::Stack | Pane::Calls => &[Out],
    };
    let zoom = machine.view.is_zoomed.then_some(Zoom);
    let all =
        [reload.as_slice(), zoom.as_slice(), first, of_pane, &[NextPane], next_tab.as_slice()];
    let mut commands = Vec::new();
    for command in [&all.concat(), later, &[Zoom, New]].concat() {
        if !commands.contains(&command) {
            commands.push(command);
        }
    }
    commands
}

pub fn keys(canvas: &mut Canvas, area: Rect, bench: &Workbench) {
    let mut pen = canvas.row(area, 0);
    pen.fill(theme::BAR).skip(1);
    let leave = if bench.tabs.is_empty() { "quit" } else { "cancel" };
    let typing = bench.machine().and_then(|machine| machine.typing.as_ref());
    match (&bench.dialog, typing) {
        (Some(Dialog::Help(_)), _) => {
            pen.key(Leave, "close").write("↑↓", theme::KEY).write(" scroll", theme::BAR);
        }
        (Some(Dialog::Prompt(_)), _) => drop(pen.key(Menu, "do it").key(Leave, leave)),
        (Some(dialog), _) => {
            pen.key(Menu, if let Dialog::Form(_) = dialog { "open" } else { "choose" });
            pen.key(Leave, leave).write("↑↓", theme::KEY).write(" move", theme::BAR);
        }
        (None, Some(_)) => {
            pen.key(Leave, "stop typing").key(EndInput, EndInput.binding().label);
            pen.button(Target::Command(Pause), |pen| {
                pen.write(Pause.binding().keys[1], theme::KEY).write(" pause", theme::BAR)
            });
        }
        (None, None) => {
            let is_finer = |it: &Machine| it.session.has_statements() && !it.steps_by_statement();
            let label = |command: Command| match command {
                Step if bench.machine().is_some_and(is_finer) => "instruction",
                _ => command.binding().label,
            };
            let width = |it: Command| it.key().len() + label(it).len() + 3;
            let kept = width(Help) + width(Quit) - 1;
            for command in suitable(bench) {
                if width(command) + kept <= pen.room.width.into() {
                    pen.key(command, label(command));
                }
            }
            pen.leave(kept).key(Help, Help.binding().label).key(Quit, Quit.binding().label);
        }
    }
}
