//! A build, laid out for people: the source beside its bytes, and the labels with their values.

use std::collections::HashMap;

use smalliron_source::SourceFile;
use smalliron_source::characters::printable;

use crate::{Assembly, Statement};

/// It is repeated for each statement that a macro yields.
const DEEPEST_INDENT: usize = 40;
const BYTES_PER_ROW: usize = 8;

/// Each line's own statements, and those that its macro yields, with their text.
type ByLine<'a> = HashMap<usize, (Vec<&'a Statement>, Vec<(&'a Statement, &'a str)>)>;

impl Assembly {
    /// Every line of the source, with the address and bytes of what it became. The statements that
    /// a macro yields follow its use, marked with `+`.
    pub fn listing(&self, source: &SourceFile) -> String {
        self.listings([source]).concat()
    }

    /// The same for each of several files, in one pass over the statements.
    pub fn listings<'a>(&self, files: impl IntoIterator<Item = &'a SourceFile>) -> Vec<String> {
        let mut by_file = HashMap::<&str, ByLine>::new();
        for (statement, text) in self.debug.expanded_statements() {
            let macros = self.debug.uses_of(statement).take_while(|it| it.macro_name().is_some());
            let used_at = macros.last().map(|outermost| &outermost.place);
            let (file, span) =
                used_at.map_or((&statement.file, statement.span), |it| (&it.file, it.span));
            let by_line = by_file.entry(file.name()).or_default();
            let (own, yielded) = by_line.entry(file.line_holding(span.start).0).or_default();
            match used_at {
                Some(_) => yielded.push((statement, text.lines().next().unwrap_or_default())),
                None => own.push(statement),
            }
        }
        let listing =
            |file: &SourceFile| self.lay_out(file, by_file.remove(file.name()).unwrap_or_default());
        files.into_iter().map(listing).collect()
    }

    fn lay_out(&self, source: &SourceFile, mut by_line: ByLine) -> String {
        let mut listing = String::new();
        for (number, (_, text)) in (1..).zip(source.lines()) {
            let (own, yielded) = by_line.remove(&number).unwrap_or_default();
            self.add_rows(&mut listing, &own, &number.to_string(), text);
            let blanks = text.chars().take_while(|it| it.is_whitespace());
            let indent: String = blanks.take(DEEPEST_INDENT).collect();
            for (statement, text) in yielded {
                self.add_rows(&mut listing, &[statement], "+", &format!("{indent}  {text}"));
            }
        }
        listing
    }

    fn add_rows(&self, listing: &mut String, statements: &[&Statement], mark: &str, text: &str) {
        let mut rows = statements.iter().flat_map(|statement| self.rows(statement));
        let (first, width) = (rows.next().unwrap_or_default(), 7 + 3 * BYTES_PER_ROW);
        let beside = format!("{first:width$} {mark:>5}  {}", printable(text));
        for row in [beside].into_iter().chain(rows) {
            *listing += row.trim_end();
            listing.push('\n');
        }
    }

    fn rows(&self, statement: &Statement) -> impl Iterator<Item = String> {
        let in_file = |address: u64| address.wrapping_add(self.debug.image_start()) as usize;
        let bytes = self.bytes.get(in_file(statement.bytes.start)..in_file(statement.bytes.end));
        let addresses = (statement.bytes.start + self.debug.origin()..).step_by(BYTES_PER_ROW);
        bytes.unwrap_or_default().chunks(BYTES_PER_ROW).zip(addresses).map(|(row, address)| {
            let hex: String = row.iter().map(|byte| format!(" {byte:02x}")).collect();
            format!("{address:06x} {hex}")
        })
    }

    /// A line for each label, by rising value. Those of data with addresses of its own come last.
    pub fn symbols(&self) -> String {
        let code =
            self.debug.labels().map(|(name, offset)| (name, offset + self.debug.origin(), ""));
        let data = self.debug.data_labels().map(|(name, value)| (name, value, "  (data)"));
        let line = |(name, value, remark)| format!("{value:#06x}  {}{remark}\n", printable(name));
        code.chain(data).map(line).collect()
    }
}
