//! The row of keys, at the bottom.

use ratatui::layout::Rect;

use super::canvas::Canvas;
use super::theme;
use crate::workbench::keys::Command::{self, *};
use crate::workbench::state::{Activity, Dialog, Machine, Pane, Workbench};
use crate::workbench::targets::Target;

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

pub fn draw(canvas: &mut Canvas, area: Rect, bench: &Workbench) {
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
