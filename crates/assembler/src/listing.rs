//! A build, laid out for people: the source beside its bytes, and the labels with their values.

use std::collections::BTreeMap;

use smalliron_source::SourceFile;
use smalliron_source::characters::printable;

use crate::{Assembly, Statement};

const BYTES_PER_ROW: usize = 8;

impl Assembly {
    /// Every line of the source, with the address and bytes of what it became. A line of a macro
    /// has those of every use.
    pub fn listing(&self, source: &SourceFile) -> String {
        let mut by_line = BTreeMap::<usize, Vec<&Statement>>::new();
        for statement in self.debug.statements().filter(|it| it.file.name() == source.name()) {
            by_line.entry(source.line_and_column(statement.span).0).or_default().push(statement);
        }
        let mut listing = String::new();
        for (number, (_, text)) in (1..).zip(source.lines()) {
            let statements = by_line.remove(&number).unwrap_or_default();
            let mut rows = statements.into_iter().flat_map(|statement| self.rows(statement));
            let (first, width) = (rows.next().unwrap_or_default(), 7 + 3 * BYTES_PER_ROW);
            let beside = format!("{first:width$} {number:>5}  {}", printable(text));
            for row in [beside].into_iter().chain(rows) {
                listing += row.trim_end();
                listing.push('\n');
            }
        }
        listing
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
