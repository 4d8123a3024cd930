//! Tells an interactive shell whether to ask for another line.

use smalliron_source::SourceFile;

use super::lexer::{Flaw, Kind, lex_file};

/// Whether a bracket, a string, a continuation or a compound statement is still open.
///
/// A blank line ends a compound statement. Lines come with their ends: `"if x:\n    y\n"` has no
/// blank line yet.
pub fn is_unfinished(text: &str) -> bool {
    let file = SourceFile::new("", text);
    let lexed = lex_file(file.text());
    if let Some((Flaw::OpenBracket | Flaw::OpenString | Flaw::OpenContinuation, _)) = lexed.flaw {
        return true;
    }
    let has_header = lexed.tokens.windows(2).any(|pair| {
        matches!(
            (pair[0].kind, pair[1].kind),
            (Kind::Margin, Kind::Fixed("if" | "while" | "for" | "try" | "def" | "class"))
                | (Kind::Fixed(":"), Kind::LineEnd)
        )
    });
    has_header && file.text().lines().next_back().is_some_and(|last| !last.trim_ascii().is_empty())
}
