//! The row of tabs, above the panes.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::{Canvas, width_of};
use super::theme;
use crate::workbench::keys::Command::{New, Speed};
use crate::workbench::state::{Activity, Machine, Tab, Workbench};
use crate::workbench::targets::Target;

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

pub fn draw(canvas: &mut Canvas, area: Rect, bench: &Workbench) {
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
