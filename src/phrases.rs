//! What is typed in the same way into the shell, the workbench and an editor's debug console.

use smalliron_debugger::hex_bytes;

#[derive(Debug, thiserror::Error)]
#[error("the quoted text is not a string as JSON writes it: {0}")]
pub struct BadQuoting(serde_json::Error);

/// Splits `SUBJECT if CONDITION`.
pub fn condition(text: &str) -> (&str, Option<&str>) {
    let mut splits = text.match_indices("if").map(|(at, _)| (&text[..at], &text[at + 2..]));
    let split = splits.find(|(before, after)| {
        before.ends_with(char::is_whitespace) && after.starts_with([' ', '\t', '('])
    });
    split.map_or((text, None), |(subject, condition)| (subject.trim_end(), Some(condition)))
}

/// Splits `TARGET = VALUE`, at an `=` that is part of no comparison and stands within no quotes.
pub fn assignment(text: &str) -> Option<(&str, &str)> {
    let mut open_quote = None;
    let (at, _) = text.char_indices().find(|&(at, character)| {
        if matches!(character, '\'' | '"') && open_quote.is_none_or(|it| it == character) {
            open_quote = open_quote.xor(Some(character));
        }
        character == '='
            && open_quote.is_none()
            && !text[..at].ends_with(['=', '!', '<', '>'])
            && !text[at + 1..].starts_with('=')
    })?;
    Some((text[..at].trim(), &text[at + 1..]))
}

/// The text, if it is in double quotes, with its escapes worked out.
pub fn quoted_text(text: &str) -> Result<Option<String>, BadQuoting> {
    text.starts_with('"').then(|| serde_json::from_str(text).map_err(BadQuoting)).transpose()
}

/// Input for a program: a line, or exactly what is in quotes.
pub fn input(text: &str) -> Result<String, BadQuoting> {
    Ok(quoted_text(text)?.unwrap_or_else(|| format!("{text}\n")))
}

/// One byte or more, in hex or as a text in quotes.
pub fn bytes(text: &str) -> Result<Option<Vec<u8>>, BadQuoting> {
    let bytes = quoted_text(text)?.map(Vec::from).or_else(|| hex_bytes(text));
    Ok(bytes.filter(|bytes| !bytes.is_empty()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_assignment_is_split_at_its_own_sign() {
        for (text, expected) in [
            ("a = b == c", Some(("a", " b == c"))),
            (r#"d["it's="]=1"#, Some((r#"d["it's="]"#, "1"))),
            ("a[i >= 1] = '='", Some(("a[i >= 1]", " '='"))),
            ("a == b", None),
            ("a '='", None),
        ] {
            assert_eq!(assignment(text), expected, "{text}");
        }
    }
}
