//! The form for a new machine.

use std::path::is_separator;

use ratatui::layout::Rect;
use ratatui::style::Style;
use smalliron_vm::assembler::OptionSpec;

use super::canvas::{Canvas, Pen, width_of};
use super::{dialogs, theme};
use crate::workbench::state::{Field, Form};
use crate::workbench::targets::Target;

const WIDTH: u16 = 72;
/// The rows beneath the fields, for help or files.
const HELP_ROWS: usize = 5;

pub fn draw(canvas: &mut Canvas, area: Rect, form: &Form) {
    let fields = form.fields();
    let inside = dialogs::frame(canvas, area, "New machine", WIDTH, fields.len() + 1 + HELP_ROWS);
    let shown = usize::from(inside.height).saturating_sub(1 + HELP_ROWS).max(1);
    let hidden = (form.at + 1).saturating_sub(shown);
    for (index, &field) in fields.iter().enumerate().skip(hidden).take(shown) {
        let mut pen = canvas.row(inside, index - hidden);
        draw_field(pen.aim(Target::Entry(index)), form, field, index == form.at);
    }
    let help = match (&form.complaint, form.field()) {
        (Some(complaint), _) => {
            canvas.paragraph(inside, shown + 1, complaint, theme::TROUBLE);
            return;
        }
        (_, Field::File) => "A source, a binary or a recording. Tab goes through these:".into(),
        (_, Field::Machine) => "← and → choose. Most files show which machine they are for.".into(),
        (_, Field::Option(spec)) => option_help(form, spec),
    };
    let used = shown + 1 + canvas.paragraph(inside, shown + 1, &help, theme::DIM);
    if let Field::File = form.field() {
        offers(canvas, inside, used, form);
    }
}

fn draw_field(pen: &mut Pen, form: &Form, field: Field, has_cursor: bool) {
    let (name, input, blank) = match field {
        Field::File => ("file", Some(&form.file), String::new()),
        Field::Machine => {
            let title = form.machine().map_or("whichever the file is for", |it| it.about().title);
            ("machine", None, format!("‹ {title} ›"))
        }
        Field::Option(spec) => {
            (spec.name, form.value(spec), spec.value_name.unwrap_or("no").to_lowercase())
        }
    };
    pen.write(format!("{name:>14} "), if has_cursor { theme::KEY } else { theme::DIM });
    pen.fill(if has_cursor { theme::FIELD } else { Style::new() }).skip(1);
    match input {
        Some(input) if has_cursor => pen.input(input, Style::new()),
        Some(input) => pen.write(input.value(), theme::TEXT),
        None => pen.write(&blank, theme::TEXT),
    };
    if input.is_some_and(|input| input.value().is_empty()) {
        pen.write(blank, if has_cursor { theme::DIM } else { theme::FAINT });
    }
}

fn option_help(form: &Form, spec: &OptionSpec) -> String {
    let lines = form.candidates().iter().filter_map(|machine| {
        let own = machine.about().options.iter().find(|it| it.name == spec.name)?;
        Some(format!("{}: {}\n", machine.about().title, own.help))
    });
    let how =
        spec.value_name.map_or("Space switches it.", |_| "It may stay empty. Commas part several.");
    lines.chain([how.into()]).collect()
}

fn offers(canvas: &mut Canvas, inside: Rect, from_row: usize, form: &Form) {
    let name_of = |path: &str| -> String {
        path[path.trim_end_matches(is_separator).rfind(is_separator).map_or(0, |at| at + 1)..]
            .into()
    };
    let width = form.offers.iter().map(|it| width_of(&name_of(it)) + 2).max().unwrap_or(1);
    let columns = (usize::from(inside.width) / width).max(1);
    let page = columns * usize::from(inside.height).saturating_sub(from_row).max(1);
    let taken = form.offers.iter().position(|it| it == form.file.value());
    let first = taken.unwrap_or(0) / page * page;
    for (place, offer) in form.offers.iter().skip(first).take(page).enumerate() {
        let style = if taken == Some(first + place) { theme::CHOSEN } else { theme::ACCENT };
        let mut pen = canvas.row(inside, from_row + place / columns);
        pen.skip((place % columns * width) as u16);
        pen.button(Target::File(first + place), |pen| pen.write(name_of(offer), style));
    }
}
