//! The variables of a compiled language. A value that does not fit goes on in the rows below.

use ratatui::layout::{Margin, Rect};
use ratatui::text::Span;
use smalliron_debugger::ShownVariable;

use crate::workbench::draw::canvas::{Canvas, width_of, wrap};
use crate::workbench::draw::theme;
use crate::workbench::state::{Machine, Pane};
use crate::workbench::targets::Target;

/// Of the rows after a variable's first.
const INDENT: u16 = 2;

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let variables = machine.variables();
    if variables.is_empty() {
        canvas.paragraph(area.inner(Margin::new(1, 0)), 0, "No variable is in scope.", theme::DIM);
    }
    let rows_of = |index: u64| rows(&variables[index as usize], area.width.saturating_sub(1));
    let cursor = machine.view.cursor_mut(Pane::Stack);
    let on_view = cursor.frame(variables.len() as u64, 1, area.height);
    let chosen = cursor.at;

    // Long values must not push the chosen variable out of view.
    let mut used = 0;
    let fits = |&index: &u64| {
        used += rows_of(index).len();
        used <= area.height.into()
    };
    let up_to_chosen = on_view.start..on_view.end.min(chosen + 1);
    let top = up_to_chosen.rev().take_while(fits).last().unwrap_or(chosen);

    let mut row = 0;
    for index in (top..variables.len() as u64).take(area.height.into()) {
        let variable = &variables[index as usize];
        let ink = machine.earlier_text(variable).map_or(theme::TEXT, |_| theme::CHANGED);
        let is_chosen = index == chosen && machine.view.focus() == Pane::Stack;
        for (number, text) in rows_of(index).iter().enumerate() {
            let mut pen = canvas.row(area, row);
            pen.aim(Target::Item(Pane::Stack, index));
            if is_chosen {
                pen.fill(theme::CURSOR_ROW);
            }
            pen.write(if is_chosen && number == 0 { "›" } else { " " }, theme::KEY);
            let ty = Some(&*variable.type_name).filter(|&it| number == 0 && text.starts_with(it));
            let (ty, rest) = text.split_at(ty.map_or(0, str::len));
            pen.skip(if number == 0 { 0 } else { INDENT });
            pen.spans([Span::styled(ty, theme::DIM), Span::styled(rest, ink)], 0);
            row += 1;
        }
    }
    let is_of_caller = machine.view.cursor(Pane::Calls).at > 0;
    if is_of_caller { "innermost call" } else { "" }.into()
}

/// Rows end after commas where they can, so that a member stays with its value.
fn rows(variable: &ShownVariable, width: u16) -> Vec<String> {
    let ShownVariable { type_name, name, value } = variable;
    let narrow = width.saturating_sub(INDENT);
    let mut rows: Vec<String> = Vec::new();
    for part in format!("{type_name} {name} = {value}").split_inclusive(", ") {
        let room = usize::from(if rows.len() > 1 { narrow } else { width });
        let needed = width_of(part.trim_end());
        match rows.last_mut() {
            Some(row) if width_of(row) + needed <= room => *row += part,
            None if needed <= room => rows.push(part.into()),
            _ => {
                rows.extend(wrap(part, narrow));
                rows.last_mut().into_iter().for_each(|row| row.push(' '));
            }
        }
    }
    rows
}
