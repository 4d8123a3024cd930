//! The profile as text.

use std::cmp::Reverse;

use smalliron_vm::source::characters::printable;

use crate::Profile;

/// How much of a line's text is shown.
const MOST_CHARACTERS: usize = 72;

impl Profile {
    /// The routines and then the lines that ran, each with the most steps first.
    pub fn table(&self) -> String {
        let title = format!("{}: {} steps\n", printable(self.program.name()), self.steps());
        let routines =
            columns(["own", "", "total", "", "calls", "routine", ""], self.routine_rows());
        let lines = columns(["steps", "", "times", "line", ""], self.line_rows());
        [Some(title), routines, lines].into_iter().flatten().collect::<Vec<_>>().join("\n")
    }

    fn share(&self, steps: u64) -> String {
        format!("{:.1}%", 100.0 * steps as f64 / self.steps() as f64)
    }

    fn routine_rows(&self) -> Vec<[String; 7]> {
        let rows = self.routines().into_iter().map(|it| {
            let place = it.place.map(|at| format!("{}:{}", at.file.name(), at.line()));
            let [own, total, calls] = [it.own, it.total, it.calls].map(|count| count.to_string());
            [
                own,
                self.share(it.own),
                total,
                self.share(it.total),
                calls,
                it.name,
                place.unwrap_or_default(),
            ]
        });
        rows.collect()
    }

    fn line_rows(&self) -> Vec<[String; 5]> {
        let mut lines = self.lines();
        lines.retain(|line| line.steps > 0);
        lines.sort_by_key(|line| Reverse(line.steps));
        let rows = lines.iter().map(|line| {
            let words = line.file.line(line.number).unwrap_or_default().split_whitespace();
            let text = words.flat_map(|word| word.chars().chain([' '])).take(MOST_CHARACTERS);
            let place = format!("{}:{}", line.file.name(), line.number);
            [
                line.steps.to_string(),
                self.share(line.steps),
                line.times.to_string(),
                place,
                text.collect(),
            ]
        });
        rows.collect()
    }
}

/// The last two columns are text, and the others numbers.
fn columns<const N: usize>(heads: [&str; N], rows: Vec<[String; N]>) -> Option<String> {
    rows.first()?;
    let shown = |row: [String; N]| row.map(|cell| printable(&cell).to_string());
    let rows: Vec<_> = [heads.map(String::from)].into_iter().chain(rows).map(shown).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|it| width(it).unwrap_or(0).min(MOST_CHARACTERS));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| {
            if column < N - 2 { format!("{cell:>width$}  ") } else { format!("{cell:width$}  ") }
        });
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    Some(rows.iter().map(line).collect())
}
