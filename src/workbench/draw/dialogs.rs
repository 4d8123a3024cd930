//! Boxes on top of the panes.

use ratatui::layout::Constraint::Length;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use super::canvas::{Canvas, wrap};
use super::{form, help, theme};
use crate::workbench::state::{Choice, Dialog, Machine, Menu, Prompt, Speed, Workbench};
use crate::workbench::targets::Target;

const PROMPT_WIDTH: u16 = 64;
const MENU_WIDTH: u16 = 40;

pub fn draw(canvas: &mut Canvas, area: Rect, bench: &mut Workbench) {
    let speed = bench.machine().map_or(Speed::FULL, Machine::speed);
    let Some(dialog) = &mut bench.dialog else { return };
    canvas.caret = None;
    // A menu or a question is about what lies behind it.
    if matches!(dialog, Dialog::Help(_) | Dialog::Form(_)) {
        canvas.buffer.set_style(area, theme::PAGE.patch(theme::FAINT).not_reversed());
    }
    match dialog {
        Dialog::Help(cursor) => help::draw(canvas, area, cursor),
        Dialog::Menu(it) => menu(canvas, area, it, speed),
        Dialog::Prompt(it) => prompt(canvas, area, it),
        Dialog::Form(it) => form::draw(canvas, area, it),
    }
}

/// The width inside a box that would like to have `width` there.
pub fn inner_width(area: Rect, width: u16) -> u16 {
    width.min(area.width.saturating_sub(4))
}

/// Draws an empty box in the middle of `area`, and gives its inside.
pub fn frame(canvas: &mut Canvas, area: Rect, title: &str, width: u16, height: usize) -> Rect {
    let height = height.saturating_add(2).min(area.height.into()) as u16;
    let outside = area.centered(Length(inner_width(area, width) + 4), Length(height));
    Clear.render(outside, canvas.buffer);
    let block = Block::bordered().border_type(BorderType::Rounded).border_style(theme::ACCENT);
    block.style(theme::DIALOG).render(outside, canvas.buffer);
    canvas.row(outside.inner(Margin::new(2, 0)), 0).write(format!(" {title} "), theme::KEY);
    canvas.targets.add(outside, Target::Dialog);
    outside.inner(Margin::new(2, 1))
}

fn menu(canvas: &mut Canvas, area: Rect, menu: &Menu, speed: Speed) {
    let inside = frame(canvas, area, &menu.title, MENU_WIDTH, menu.choices.len());
    let hidden = (menu.at + 1).saturating_sub(inside.height.into());
    for (index, choice) in menu.choices.iter().enumerate().skip(hidden) {
        let (words, remark) = match *choice {
            Choice::Command(command, words) => (words.into(), command.key()),
            Choice::Speed(its) => (its.to_string(), if its == speed { "current" } else { "" }),
            Choice::OtherSpeed if Speed::offered().contains(&speed) => ("another…".into(), ""),
            Choice::OtherSpeed => ("another…".into(), "current"),
        };
        let (sign, style) =
            if index == menu.at { ("› ", theme::FIELD.bold()) } else { ("  ", Style::new()) };
        let mut pen = canvas.row(inside, index - hidden);
        pen.aim(Target::Entry(index)).fill(style).write(sign, theme::KEY).write(words, style);
        pen.leave(remark.len() + 1).write(remark, theme::KEY);
    }
}

fn prompt(canvas: &mut Canvas, area: Rect, prompt: &Prompt) {
    let (hint, width) = (prompt.question.hint(), inner_width(area, PROMPT_WIDTH));
    let complaint = prompt.complaint.as_deref();
    let height = 2 + wrap(hint, width).len() + complaint.map_or(0, |it| wrap(it, width).len());
    let inside = frame(canvas, area, &prompt.question.title(), PROMPT_WIDTH, height);
    let style = if prompt.is_offer { theme::CHOSEN } else { Style::new() };
    canvas.row(inside, 0).fill(theme::FIELD).skip(1).input(&prompt.input, style);
    let used = complaint.map_or(0, |it| canvas.paragraph(inside, 1, it, theme::TROUBLE));
    canvas.paragraph(inside, 2 + used, hint, theme::DIM);
}
