//! The parser stops at a fault. So each faulty line is overwritten with one of the same length that
//! means nothing, and the text is parsed again: all else keeps its place.

use std::sync::Arc;

use smalliron_source::SourceFile;

use super::{Block, Dialect, parse};

/// After that many, the text is cut off before each fault instead.
const MOST_MENDS: usize = 24;
const MOST_CUTS: usize = 8;
/// A large file gets fewer mends, so that no more than this is parsed again for them.
const MOST_BYTES_FOR_MENDS: usize = 16 << 20;

/// As much of a file as can be parsed.
pub struct Mended {
    pub tree: Block,
    /// The text that the tree was made from.
    file: Arc<SourceFile>,
}

impl Mended {
    pub fn of(original: &Arc<SourceFile>, dialect: Dialect) -> Mended {
        let mut file = Arc::clone(original);
        let mends = MOST_MENDS.min(MOST_BYTES_FOR_MENDS / file.text().len().max(1));
        for round in 0..mends + MOST_CUTS {
            let (line, start) = match parse(&file, dialect) {
                Ok(tree) => return Mended { tree, file },
                Err(fault) => file.line_holding(fault.primary.location.span.start),
            };
            file = Arc::new(if round < mends {
                let mut lines: Vec<String> = file.text().split('\n').map(String::from).collect();
                mend(&mut lines, line - 1);
                SourceFile::new(file.name(), &lines.join("\n"))
            } else {
                SourceFile::new(file.name(), whole_statements_before(start, file.text()))
            });
        }
        Mended { tree: Block::new(), file: Arc::new(SourceFile::new(file.name(), "")) }
    }

    /// The lines of the original that the tree lacks, with their offsets.
    pub fn lost_lines<'a>(
        &self,
        original: &'a SourceFile,
    ) -> impl Iterator<Item = (usize, &'a str)> {
        let mut next = 0;
        original.text().split('\n').filter_map(move |line| {
            let start = next;
            next += line.len() + 1;
            (self.file.text().get(start..next - 1) != Some(line)).then_some((start, line))
        })
    }
}

fn margin(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn is_code(line: &str) -> bool {
    line.trim_start().starts_with(|first| first != '#')
}

/// The outermost statements that end before the line at that offset.
fn whole_statements_before(line: usize, text: &str) -> &str {
    let starts_statement =
        |&start: &usize| text[start..].starts_with(|it: char| !it.is_whitespace() && it != '#');
    let mut starts = text[..line].rmatch_indices('\n').map(|(end, _)| end + 1);
    &text[..starts.find(starts_statement).unwrap_or(0)]
}

fn mend(lines: &mut [String], fault: usize) {
    let has_body = |line: usize| {
        let next = lines[line + 1..].iter().find(|it| is_code(it));
        next.is_some_and(|next| margin(next) > margin(&lines[line]))
    };
    // A body that is missing is noticed only at what follows.
    let above = (0..fault).rfind(|&line| is_code(&lines[line]));
    let is_to_blame = |&above: &usize| {
        lines[fault].trim().is_empty() || lines[above].trim_end().ends_with(':') && !has_body(above)
    };
    let line = above.filter(is_to_blame).unwrap_or(fault);
    let (indent, code) = lines[line].split_at(margin(&lines[line]));
    let mut words = code.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let stand_ins = match (words.next(), words.next(), has_body(line)) {
        (Some("def"), Some(name), false) => vec![format!("def {name}():0"), "0".into()],
        (.., false) => vec!["0".into()],
        (Some("def"), Some(name), _) => vec![format!("def {name}():"), "if 0:".into()],
        (Some("class"), Some(name), _) => vec![format!("class {name}:"), "if 0:".into()],
        _ => vec!["if 0:".into()],
    };
    // One that has been tried already is followed by the next, and the last by an empty line.
    let tried =
        stand_ins.iter().position(|it: &String| it == code.trim_end()).map_or(0, |it| it + 1);
    let stand_in = stand_ins[tried..].iter().find(|it| it.len() <= code.len()).map_or("", |it| it);
    lines[line] = [indent, stand_in, &" ".repeat(code.len() - stand_in.len())].concat();
}
