//! The source, with errors and warnings beneath their lines.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;
use smalliron_debugger::source::own_statement;
use smalliron_vm::RegisterValue;
use smalliron_vm::assembler::Lexicon;
use smalliron_vm::source::short_name;
use smalliron_vm::source::{Diagnostics, Location, Severity, SourceFile, Span};

use super::PARTING;
use super::margin::Margin;
use crate::workbench::draw::canvas::{Canvas, width_of, wrap};
use crate::workbench::draw::highlight::Highlighter;
use crate::workbench::draw::theme;
use crate::workbench::draw::tint::{expand_tabs, tint};
use crate::workbench::state::{Cursor, Listing, Machine, Mistakes, Pane, line_label};

struct Page<'a> {
    source: &'a SourceFile,
    lines: u64,
    diagnostics: &'a Diagnostics,
    /// Assembly has none.
    lexicon: Option<Lexicon>,
    registers: &'a [RegisterValue],
    margin: Margin,
    /// The statement to underline, and its row.
    statement: Option<(Location, u64)>,
}

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let program = machine.session.program().clone();
    let Some(reading) = &machine.reading else { return String::new() };
    let row_of = |address| reading.row_of(&own_statement(machine.vm(), address)?);
    let present = if machine.is_blurred() { None } else { machine.statement_of_call(0) };
    let remark = remark(machine, &reading.file, present.as_ref());
    let statement = present.and_then(|place| reading.row_of(&place).map(|row| (place, row)));
    let mut margin = Margin::new(machine, Pane::Source, row_of);
    margin.waiting = statement.as_ref().map(|&(_, row)| row);
    let page = Page {
        source: &reading.file,
        lines: reading.lines,
        diagnostics: program.warnings(),
        lexicon: program.language().map(|language| language.lexicon()),
        registers: &machine.vm().registers(),
        margin,
        statement: statement.filter(|_| machine.session.has_statements()),
    };
    page.draw(canvas, area, machine.view.cursor_mut(Pane::Source));
    remark
}

/// The file, where the machine is if `▶` does not say, and the warnings.
fn remark(machine: &Machine, shown: &SourceFile, present: Option<&Location>) -> String {
    let (vm, is_compiled) = (machine.vm(), machine.session.has_statements());
    let has_several_files = !vm.program().included().is_empty();
    let name = (is_compiled || has_several_files).then(|| short_name(shown.name()).to_owned());
    let routine = || {
        let offset = vm.inspect().image_offset(vm.here())?;
        Some(format!("in {}", vm.program().debug_info().label_before(offset)?.0))
    };
    let macro_use = || {
        let it = vm.uses_at(vm.here()).next()?;
        let line = line_label(vm.program(), it.place.file.name(), it.place.line());
        Some(format!("{} at {line}", it.macro_name()?))
    };
    let whereabouts = match present {
        _ if machine.is_blurred() => None,
        None if machine.session.end().is_some() => None,
        None if is_compiled => Some("start-up".into()),
        Some(place) if place.file.name() != shown.name() => {
            Some(format!("▶ is in {}", short_name(place.file.name())))
        }
        _ if Listing::of(vm).line_of(vm.here()).is_some() => macro_use(),
        _ => routine().or(Some("▶ is elsewhere".into())),
    };
    let warnings = match vm.program().warnings().iter().count() {
        0 => None,
        1 => Some("1 warning".into()),
        count => Some(format!("{count} warnings")),
    };
    [name, whereabouts, warnings].into_iter().flatten().collect::<Vec<_>>().join(PARTING)
}

/// A source that does not build.
pub fn mistakes(canvas: &mut Canvas, area: Rect, mistakes: &mut Mistakes) {
    let Mistakes { reading, diagnostics, language, cursor } = mistakes;
    let source = &reading.file;
    let end = Span::new(source.text().len(), source.text().len());
    let page = Page {
        source,
        lines: source.line_and_column(end).0 as u64,
        diagnostics,
        lexicon: language.map(|language| language.lexicon()),
        registers: &[],
        margin: Margin::bare(cursor.at),
        statement: None,
    };
    page.draw(canvas, area, cursor);
}

/// The columns that a place takes in its first line.
fn columns_of(place: &Location) -> Range<usize> {
    let (line, column) = place.file.line_and_column(place.span);
    let before = place.file.line(line).unwrap_or_default().chars().take(column - 1);
    let start = width_of(&expand_tabs(&before.collect::<String>()));
    start..start + width_of(&expand_tabs(place.text().lines().next().unwrap_or_default())).max(1)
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

        let mut highlighter = self.lexicon.map(|it| Highlighter::at(it, self.source, top as usize));
        let (mut row, sideways) = (0, usize::from(cursor.sideways));
        for index in (top..self.lines).take(area.height.into()) {
            let text = expand_tabs(self.source.line(index as usize + 1).unwrap_or_default());
            let mut pen = canvas.row(area, row);
            self.margin.draw(&mut pen, index, &format!("{:digits$}", index + 1));
            let room = pen.room;
            match &mut highlighter {
                Some(highlighter) => pen.spans(highlighter.line(&text), sideways),
                None => pen.spans(tint(&text, self.registers), sideways),
            };
            if let Some((place, _)) = self.statement.as_ref().filter(|(_, its)| *its == index) {
                let Range { start, end } = columns_of(place);
                let on_view =
                    |column: usize| column.saturating_sub(sideways).min(room.width.into());
                pen.room = Rect { width: on_view(end) as u16, ..room };
                pen.skip(on_view(start) as u16).fill(theme::STATEMENT);
            }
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
            let (its_line, _) = place.file.line_and_column(place.span);
            if its_line != line || place.file.name() != self.source.name() {
                continue;
            }
            let (word, style) = match diagnostic.severity {
                Severity::Error => ("error", theme::TROUBLE),
                Severity::Warning => ("warning", theme::WARNING),
            };
            let columns = columns_of(place);
            let mark = " ".repeat(columns.start) + &"^".repeat(columns.len());
            let mark = mark.get(sideways..).unwrap_or_default();
            rows.push((format!("{mark} {}", diagnostic.primary.text), style));

            let mut add = |text: String, style| {
                rows.extend(wrap(&text, width).into_iter().map(|row| (row, style)));
            };
            add(format!("{word}: {}", diagnostic.message), style.bold());
            for other in &diagnostic.secondary {
                let Location { file, span } = &other.location;
                let line = match file.line_and_column(*span).0 {
                    line if file.name() == self.source.name() => format!("line {line}"),
                    line => format!("{}:{line}", short_name(file.name())),
                };
                add(format!("{line}: {}", other.text), theme::DIM);
            }
            diagnostic.notes.iter().for_each(|note| add(format!("note: {note}"), theme::DIM));
            diagnostic.help.iter().for_each(|help| add(format!("help: {help}"), theme::GOOD));
        }
        rows
    }
}
