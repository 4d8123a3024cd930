//! Showing how output differs from what was expected.

use std::fmt::Write;

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};
use smalliron_vm::source::characters::is_unprintable;

/// How many lines are compared, from the first that differs. A limit of time would do instead, but
/// would show in the report.
const WINDOW: usize = 200;
const CONTEXT: usize = 2;
const MOST_ROWS: usize = 24;
/// How many bytes of a long line are shown before the first difference, and in all.
const COLUMNS: (usize, usize) = (40, 100);

/// Bytes as text in which everything can be seen.
pub fn escaped(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                ' ' => text.push(' '),
                _ if is_unprintable(character) || character.is_whitespace() => {
                    text.extend(character.escape_default());
                }
                _ => text.push(character),
            }
        }
        chunk.invalid().iter().for_each(|byte| _ = write!(text, "\\x{byte:02x}"));
    }
    text
}

/// The lines that differ, with `-` before the expected and `+` before the actual.
pub fn of_lines(wanted: &[u8], got: &[u8]) -> String {
    let [wanted, got]: [Vec<&[u8]>; 2] =
        [wanted, got].map(|text| text.split_inclusive(|&byte| byte == b'\n').collect());
    let same = wanted.iter().zip(&got).take_while(|(a, b)| a == b).count();
    let column = wanted
        .get(same)
        .zip(got.get(same))
        .map_or(0, |(wanted, got)| wanted.iter().zip(*got).take_while(|(a, b)| a == b).count());
    let from = if column > COLUMNS.1 - COLUMNS.0 { column - COLUMNS.0 } else { 0 };
    let first = same.saturating_sub(CONTEXT);
    let is_cut = wanted.len().max(got.len()) > first + WINDOW;
    let [wanted, got] = [&wanted, &got].map(|all| &all[first..all.len().min(first + WINDOW)]);

    let mut rows = Vec::new();
    for group in group_diff_ops(capture_diff_slices(Algorithm::Myers, wanted, got), CONTEXT) {
        let start = first + group.first().map_or(0, |op| op.old_range().start);
        rows.extend((start > 0).then(|| format!("@ line {}", start + 1)));
        for change in group.iter().flat_map(|op| op.iter_changes(wanted, got)) {
            let index = change.old_index().or(change.new_index()).unwrap_or(0);
            let from = if first + index == same { from } else { 0 };
            rows.push(row(change.tag(), change.value(), from));
        }
    }
    if rows.len() > MOST_ROWS || is_cut {
        rows = abridged(rows);
    }
    rows.join("\n")
}

/// Cuts each run of rows short, so that a long one does not hide the other side.
fn abridged(rows: Vec<String>) -> Vec<String> {
    let runs = rows.chunk_by(|a, b| a.bytes().next() == b.bytes().next());
    let shortened = runs.flat_map(|run| {
        let kept = run.iter().take(MOST_ROWS / 4).cloned();
        kept.chain((run.len() > MOST_ROWS / 4).then(|| format!("{} ...", &run[0][..1])))
    });
    shortened.take(MOST_ROWS).chain(["(only the first differences are shown)".into()]).collect()
}

fn row(tag: ChangeTag, line: &[u8], from: usize) -> String {
    let text = line.strip_suffix(b"\n").unwrap_or(line);
    let shown = from.min(text.len())..text.len().min(from + COLUMNS.1);
    let whole = escaped(&text[shown.clone()]);
    let trimmed = whole.trim_end_matches(' ');
    let before = if shown.start > 0 { "..." } else { "" };
    let after = match (shown.end < text.len(), text.len() < line.len()) {
        (true, _) => "...",
        (false, true) => "",
        (false, false) => "  (no line end)",
    };
    format!("{tag} {before}{trimmed}{}{after}", "·".repeat(whole.len() - trimmed.len()))
}

#[cfg(test)]
mod tests {
    use super::of_lines;

    #[test]
    fn what_cannot_be_seen_is_shown() {
        let shown = of_lines(b"a\nb\nc\n", b"a \n\x1B[2Jb\xFF\r\nc");
        assert_eq!(shown, "- a\n- b\n- c\n+ a·\n+ \\u{1b}[2Jb\\xff\\r\n+ c  (no line end)");
    }

    #[test]
    fn a_difference_far_down_and_far_along_is_found() {
        let text = |last: &str| format!("{}{}{last}\n", "same\n".repeat(5000), "x".repeat(9000));
        let shown = of_lines(text("1").as_bytes(), text("2").as_bytes());
        let tail = "x".repeat(40);
        assert_eq!(shown, format!("@ line 4999\n  same\n  same\n- ...{tail}1\n+ ...{tail}2"));
    }
}
