//! Colouring assembly by the habits that all assemblers share, so that no machine need be known.

use ratatui::style::Style;
use ratatui::text::Span;
use smalliron_vm::RegisterValue;

use super::theme;

const TAB_STOP: usize = 8;
/// No pane scrolls further sideways than this.
const LONGEST_LINE: usize = 2000;

/// A line with spaces for its tabs, and no longer than can be seen.
pub fn expand_tabs(line: &str) -> String {
    let (mut expanded, mut column) = (String::new(), 0);
    for character in line.chars().take(LONGEST_LINE) {
        let (shown, times) =
            if character == '\t' { (' ', TAB_STOP - column % TAB_STOP) } else { (character, 1) };
        expanded.extend(std::iter::repeat_n(shown, times));
        column += times;
    }
    expanded
}

pub fn tint<'a>(line: &'a str, registers: &[RegisterValue]) -> Vec<Span<'a>> {
    let (mut spans, mut rest, mut has_mnemonic) = (Vec::new(), line, false);
    while let Some(first) = rest.chars().next() {
        let (length, style) = if starts_comment(rest, has_mnemonic) {
            (rest.len(), theme::COMMENT)
        } else if first == '"' || first == '\'' {
            (string_length(rest, first), theme::STRING)
        } else if is_in_word(first) {
            let length = rest.find(|it| !is_in_word(it)).unwrap_or(rest.len());
            if has_mnemonic {
                (length, operand_style(&rest[..length], registers))
            } else if rest[length..].starts_with(':') {
                (length + 1, theme::LABEL)
            } else {
                has_mnemonic = true;
                (length, theme::MNEMONIC)
            }
        } else {
            (first.len_utf8(), theme::TEXT)
        };
        spans.push(Span::styled(&rest[..length], style));
        rest = &rest[length..];
    }
    spans
}

/// `#` also marks immediate operands, but then something clings to it.
fn starts_comment(rest: &str, has_mnemonic: bool) -> bool {
    let stands_alone = |after: &str| after.chars().next().is_none_or(char::is_whitespace);
    let is_hash = rest.strip_prefix('#').is_some_and(|after| !has_mnemonic || stands_alone(after));
    is_hash || rest.starts_with(';') || rest.starts_with("//")
}

fn string_length(rest: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let closes = |character| {
        let was_escaped = is_escaped;
        is_escaped = !was_escaped && character == '\\';
        !was_escaped && character == quote
    };
    rest[1..].find(closes).map_or(rest.len(), |at| at + 2)
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || "_.$#@%".contains(character)
}

fn operand_style(word: &str, registers: &[RegisterValue]) -> Style {
    let bare = word.trim_start_matches(['#', '$', '%']);
    let numbered = |name: &str| {
        word.starts_with('$') && name.trim_start_matches(|it: char| !it.is_numeric()) == bare
    };
    let is_named = |it: &RegisterValue| it.name.eq_ignore_ascii_case(word) || numbered(it.name);
    if !bare.is_empty() && registers.iter().any(is_named) {
        theme::REGISTER
    } else if word.contains('$') || bare.is_empty() || bare.starts_with(char::is_numeric) {
        theme::NUMBER
    } else {
        theme::LABEL
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_is_a_comment_or_an_operand_and_strings_hide_both() {
        let styled = |line| -> Vec<_> {
            let spans = tint(line, &[]).into_iter().filter(|span| span.content != " ");
            spans.map(|span| span.style).collect()
        };
        use theme::{COMMENT, LABEL, MNEMONIC, NUMBER, STRING};
        assert_eq!(styled("top: LDX #$A000 ; go"), [LABEL, MNEMONIC, NUMBER, COMMENT]);
        assert_eq!(styled(r#"push "a\"; #" # why"#), [MNEMONIC, STRING, COMMENT]);
        assert_eq!(styled("#note"), [COMMENT]);
        assert_eq!(styled("JMP #top 'é"), [MNEMONIC, LABEL, STRING]);
    }
}
