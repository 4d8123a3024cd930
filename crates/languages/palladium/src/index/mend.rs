//! The parser stops at a fault. So each faulty line is overwritten with one of the same length that
//! means nothing, and the text is parsed again: all else keeps its place.

use std::sync::Arc;

use smalliron_source::SourceFile;

use crate::syntax::{Block, Dialect, parse};

/// After that many, the text is cut off before each fault instead.
const MOST_MENDS: usize = 24;
const MOST_CUTS: usize = 8;

pub fn tree(file: &Arc<SourceFile>, dialect: Dialect) -> Block {
    let mut file = Arc::clone(file);
    for round in 0..MOST_MENDS + MOST_CUTS {
        let fault = match parse(&file, dialect) {
            Ok(tree) => return tree,
            Err(fault) => file.line_holding(fault.primary.location.span.start).0 - 1,
        };
        let mut lines: Vec<String> = file.text().split('\n').map(String::from).collect();
        if round < MOST_MENDS {
            mend(&mut lines, fault)
        } else {
            cut(&mut lines, fault)
        }
        file = Arc::new(SourceFile::new(file.name(), &lines.join("\n")));
    }
    Block::new()
}

fn margin(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn is_code(line: &str) -> bool {
    line.trim_start().starts_with(|first| first != '#')
}

/// Keeps the outermost statements that end before the fault.
fn cut(lines: &mut Vec<String>, fault: usize) {
    let starts_statement =
        |line: &String| line.starts_with(|it: char| !it.is_whitespace() && it != '#');
    lines.truncate(lines[..=fault].iter().rposition(starts_statement).unwrap_or(0));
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
