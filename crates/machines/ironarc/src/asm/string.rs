//! String literals and the text that they stand for, in both directions.

use std::borrow::Cow;
use std::fmt::{self, Write};

use smalliron_assembler::parse_digits;
use smalliron_source::characters::is_unprintable;

use super::lexer::Token;
use super::mistake::{Mistake, Problem};

/// The letter after a backslash, and what the two stand for.
pub(super) const ESCAPES: [(char, char); 11] = [
    ('\\', '\\'),
    ('"', '"'),
    ('\'', '\''),
    ('0', '\0'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0C'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\x0B'),
];

/// The text of a string token.
pub(super) fn unescape(token: Token<'_>) -> Result<Cow<'_, str>, Mistake> {
    let closing_quote = token.text.len() - 1;
    let mut rest = &token.text[1..closing_quote];
    if !rest.contains('\\') {
        return Ok(Cow::Borrowed(rest));
    }
    let mut text = String::with_capacity(rest.len());
    while let Some(backslash) = rest.find('\\') {
        text += &rest[..backslash];
        rest = &rest[backslash..];
        let (length, character) = escape_at_start(rest);
        let span = token.part(closing_quote - rest.len(), length);
        text.push(character.map_err(|problem| problem.at(span))?);
        rest = &rest[length..];
    }
    Ok(Cow::Owned(text + rest))
}

/// The length of the escape that `text` starts with, and what it stands for.
fn escape_at_start(text: &str) -> (usize, Result<char, Problem>) {
    let wanted_digits = match text[1..].chars().next() {
        Some('u') => 4,
        Some('U') => 8,
        letter => {
            let escape = ESCAPES.iter().find(|&&(known, _)| Some(known) == letter);
            let character = escape.map(|&(_, character)| character).ok_or(Problem::UnknownEscape);
            return (1 + letter.map_or(0, char::len_utf8), character);
        }
    };
    let digits = text[2..].bytes().take(wanted_digits).take_while(u8::is_ascii_hexdigit).count();
    let code = parse_digits(&text[2..2 + digits], 16).ok().filter(|_| digits == wanted_digits);
    let character = code.and_then(|code| char::from_u32(code as u32));
    (2 + digits, character.ok_or(Problem::BadUnicodeEscape))
}

/// The string literal for `text`, safe to show on a terminal.
pub(crate) fn literal(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        for character in text.chars() {
            match ESCAPES.iter().find(|&&(_, meaning)| meaning == character) {
                Some(&(letter, _)) if letter != '\'' => write!(f, "\\{letter}")?,
                _ if is_unprintable(character) => write!(f, "\\u{:04X}", character as u32)?,
                _ => f.write_char(character)?,
            }
        }
        f.write_char('"')
    })
}
