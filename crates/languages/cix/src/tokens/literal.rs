//! The values of numbers, characters and strings.

use smalliron_assembler::{NumberError, parse_digits, strip_hex_prefix};

use super::lexer::is_word_byte;
use super::{Flaw, Kind};
use crate::typed::Number::{self, *};

type Outcome<T> = Result<T, &'static str>;

fn or_bad(outcome: Outcome<Kind>) -> Kind {
    outcome.unwrap_or_else(|why| Kind::Bad(Flaw::Literal(why)))
}

/// The length and the value of the number that `text` starts with. Letters that touch it are taken
/// as part of it, so that `12ab` is one mistake rather than two tokens.
pub fn number(text: &str) -> (usize, Kind) {
    let (bytes, is_hex) = (text.as_bytes(), strip_hex_prefix(text).is_some());
    let belongs = |&index: &usize| match bytes[index] {
        b'+' | b'-' => !is_hex && bytes[index - 1].eq_ignore_ascii_case(&b'e'),
        byte => is_word_byte(byte) || byte == b'.',
    };
    let length = (0..bytes.len()).take_while(belongs).count();
    let word = text[..length].to_ascii_lowercase();
    let is_float = !is_hex && (word.contains(['.', 'e']) || word.ends_with(['f', 'd']));
    (length, or_bad(if is_float { float(&word) } else { integer(&word) }))
}

fn integer(word: &str) -> Outcome<Kind> {
    let (body, radix) = strip_hex_prefix(word).map_or((word, 10), |digits| (digits, 16));
    let digits = body.trim_end_matches(['u', 'l']);
    let candidates: &[Number] = match (&body[digits.len()..], radix) {
        ("", 10) => &[Int, Long, ULong],
        ("", _) => &[Int, UInt, Long, ULong],
        ("u", _) => &[UInt, ULong],
        ("l", _) => &[Long, ULong],
        ("ul" | "lu", _) => &[ULong],
        _ => return Err("an integer's suffix is `u`, `l` or `ul`"),
    };
    let value = parse_digits(digits, radix).map_err(|error| match error {
        NumberError::TooLarge => "no type holds this number; the greatest is 18446744073709551615",
        _ => "this is not a number; write it in decimal, or in hex after `0x`",
    })?;
    let fitting = candidates.iter().find(|ty| i128::from(value) <= ty.greatest());
    Ok(Kind::Number(value, *fitting.unwrap_or(&ULong)))
}

fn float(word: &str) -> Outcome<Kind> {
    let parsed = match word.strip_suffix('f') {
        Some(digits) => digits.parse().map(|it: f32| Kind::Number(it.to_bits().into(), Float)),
        None => {
            let digits = word.strip_suffix('d').unwrap_or(word);
            digits.parse().map(|it: f64| Kind::Number(it.to_bits(), Double))
        }
    };
    parsed.map_err(|_| "this is not a number; a float looks like `1.5`, `2e-3` or `3f`")
}

/// The length and the value of the string or character that `text` starts with.
pub fn quoted(text: &str, quote: char) -> (usize, Kind) {
    let (mut value, mut flaw) = (String::new(), None);
    let mut rest = &text[1..];
    loop {
        let Some(next) = rest.chars().next().filter(|&next| next != '\n') else {
            let unclosed = Flaw::Literal("this quote is not closed on its line");
            return (text.len() - rest.len(), Kind::Bad(unclosed));
        };
        rest = &rest[next.len_utf8()..];
        match next {
            _ if next == quote => break,
            '\\' => match escape(&mut rest, quote) {
                Ok(character) => value.push(character),
                Err(why) => flaw = flaw.or(Some(why)),
            },
            _ => value.push(next),
        }
    }
    let mut characters = value.chars();
    let outcome = match (flaw, quote, characters.next(), characters.next()) {
        (Some(why), ..) => Err(why),
        (_, '"', ..) => Ok(Kind::String(value.into())),
        (_, _, Some(only), None) => Ok(Kind::Number(only.into(), Int)),
        _ => Err("single quotes hold exactly one character; a string takes double quotes"),
    };
    (text.len() - rest.len(), or_bad(outcome))
}

/// Takes what follows a backslash from `rest`.
fn escape(rest: &mut &str, quote: char) -> Outcome<char> {
    const UNKNOWN: &str = r#"unknown escape; there are \\ \" \' \0 \a \b \f \n \r \t \v \x \u \U"#;
    let letter = rest.chars().next().filter(|&letter| letter != '\n').ok_or(UNKNOWN)?;
    *rest = &rest[letter.len_utf8()..];
    let count = match letter {
        '\\' | '"' | '\'' => return Ok(letter),
        'x' => 2,
        'u' => 4,
        'U' => 8,
        _ => {
            let index = "0abfnrtv".find(letter).ok_or(UNKNOWN)?;
            return Ok(b"\0\x07\x08\x0C\n\r\t\x0B"[index].into());
        }
    };
    let digits = rest.get(..count).and_then(|digits| parse_digits(digits, 16).ok());
    let code = digits.ok_or(r"\x takes exactly 2 hex digits, \u takes 4 and \U takes 8")?;
    *rest = &rest[count..];
    if letter == 'x' && quote == '"' && code > 0x7F {
        return Err(r"a string is UTF-8, so \x goes up to 7F in it; use \u for other characters");
    }
    char::from_u32(code as u32).ok_or("the escape names no Unicode character")
}
