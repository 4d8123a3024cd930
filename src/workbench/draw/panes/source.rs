//! The source, with errors and warnings beneath their lines.

use ratatui::layout::Rect;
use ratatui::style::Style;
use smalliron_vm::RegisterValue;
use smalliron_vm::source::{Diagnostics, Severity, SourceFile, Span};

use super::margin::Margin;
use crate::workbench::draw::canvas::{Canvas, width_of, wrap};
use crate::workbench::draw::theme;
use crate::workbench::draw::tint::{expand_tabs, tint};
use crate::workbench::state::{Activity, Cursor, Listing, Machine, Mistakes, Pane};

struct Page<'a> {
    source: &'a SourceFile,
    lines: u64,
    diagnostics: &'a Diagnostics,
    registers: &'a [RegisterValue],
    margin: Margin,
}

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let program = machine.session.program().clone();
    let Some(source) = program.source() else { return String::new() };
    let listing = Listing::of(machine.vm());
    let row_of = |address| Some(listing.line_of(address)? as u64 - 1);
    let is_elsewhere =
        row_of(machine.vm().here()).is_none() && machine.activity() == Activity::Paused;
    let page = Page {
        source,
        lines: machine.source_lines(),
        diagnostics: program.warnings(),
        registers: &machine.vm().registers(),
        margin: Margin::new(machine, Pane::Source, row_of),
    };
    page.draw(canvas, area, machine.view.cursor_mut(Pane::Source));
    match program.warnings().iter().count() {
        _ if is_elsewhere => "▶ is elsewhere".into(),
        0 => String::new(),
        1 => "1 warning".into(),
        count => format!("{count} warnings"),
    }
}

/// A source that does not build.
pub fn mistakes(canvas: &mut Canvas, area: Rect, mistakes: &mut Mistakes) {
    let Mistakes { source, diagnostics, cursor } = mistakes;
    let end = Span::new(source.text().len(), source.text().len());
    let lines = source.line_and_column(end).0 as u64;
    let page = Page { source, lines, diagnostics, registers: &[], margin: Margin::bare(cursor.at) };
    page.draw(canvas, area, cursor);
}

impl Page<'_> {
    fn draw(mut self, canvas: &mut Canvas, area: Rect, cursor: &mut Cursor) {
        let digits = self.lines.max(10).ilog10() as usize + 1;
        let indent = digits as u16 + 3;
        let rows = cursor.frame(self.lines, 1, area.height);
        self.margin.cursor = self.margin.cursor.map(|_| cursor.at);
        let width = area.width.saturating_sub(indent);
        let remarks = |index: u64| self.remarks(index as usize + 1, width, cursor.sideways.into());

        // Remarks take rows too, and must not push the cursor's line out of view.
        let mut used = 0;
        let fits = |&index: &u64| {
            used += 1 + remarks(index).len();
            used <= area.height.into()
        };
        let top = (rows.start..=cursor.at).rev().take_while(fits).last().unwrap_or(cursor.at);

        let mut row = 0;
        for index in (top..self.lines).take(area.height.into()) {
            let text = expand_tabs(self.source.line(index as usize + 1).unwrap_or_default());
            let mut pen = canvas.row(area, row);
            self.margin.draw(&mut pen, index, &format!("{:digits$}", index + 1));
            pen.spans(tint(&text, self.registers), cursor.sideways.into());
            row += 1;
            for (remark, style) in remarks(index) {
                canvas.row(area, row).skip(indent).write(remark, style);
                row += 1;
            }
        }
    }

    /// The rows beneath a line: for each diagnostic a mark, its message and its advice.
    fn remarks(&self, line: usize, width: u16, sideways: usize) -> Vec<(String, Style)> {
        let mut rows = Vec::new();
        for diagnostic in self.diagnostics.iter() {
            let place = &diagnostic.primary.location;
            let (its_line, its_column) = place.file.line_and_column(place.span);
            if its_line != line || place.file.name() != self.source.name() {
                continue;
            }
            let (word, style) = match diagnostic.severity {
                Severity::Error => ("error", theme::TROUBLE),
                Severity::Warning => ("warning", theme::WARNING),
            };
            let text = self.source.line(line).unwrap_or_default();
            let before = text.chars().take(its_column - 1);
            let column = width_of(&expand_tabs(&before.collect::<String>()));
            let length = width_of(&expand_tabs(place.text().lines().next().unwrap_or_default()));
            let mark = " ".repeat(column) + &"^".repeat(length.max(1));
            let mark = mark.get(sideways..).unwrap_or_default();
            rows.push((format!("{mark} {}", diagnostic.primary.text), style));

            let mut add = |text: String, style| {
                rows.extend(wrap(&text, width).into_iter().map(|row| (row, style)));
            };
            add(format!("{word}: {}", diagnostic.message), style.bold());
            for other in &diagnostic.secondary {
                let line = other.location.file.line_and_column(other.location.span).0;
                add(format!("line {line}: {}", other.text), theme::DIM);
            }
            diagnostic.notes.iter().for_each(|note| add(format!("note: {note}"), theme::DIM));
            diagnostic.help.iter().for_each(|help| add(format!("help: {help}"), theme::GOOD));
        }
        rows
    }
}
