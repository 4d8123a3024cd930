//! Literal numbers: where they end, and what they are worth.

use smalliron_source::quoted;

use super::ExprKind;
use super::left_out::LeftOut;
use super::lexer::is_word_byte;
use super::parser::Parser;

/// Python lets these touch a number, as in `1if x else 2`.
const TOUCHING_KEYWORDS: &[&str] = &["and", "else", "for", "if", "in", "is", "not", "or"];

/// The length of the number that `text` starts with, or else of what fails to be one.
pub fn measure(text: &[u8]) -> Result<usize, usize> {
    let (length, has_digits) = match radix(text) {
        10 => (decimal_length(text), true),
        radix => {
            let first = 2 + usize::from(text.get(2) == Some(&b'_'));
            let end = digits_end(text, first, radix);
            (end, end > first)
        }
    };
    let touching = text[length..].iter().take_while(|&&byte| is_word_byte(byte)).count();
    let word = &text[length..length + touching];
    let is_apart = word.is_empty() || TOUCHING_KEYWORDS.iter().any(|it| it.as_bytes() == word);
    if has_digits && is_apart { Ok(length) } else { Err(length + touching) }
}

fn radix(text: &[u8]) -> u32 {
    match text {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        _ => 10,
    }
}

fn decimal_length(text: &[u8]) -> usize {
    let mut end = digits_end(text, 0, 10);
    if text.get(end) == Some(&b'.') {
        end = digits_end(text, end + 1, 10);
    }
    if matches!(text.get(end), Some(b'e' | b'E')) {
        let first = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
        if text.get(first).is_some_and(u8::is_ascii_digit) {
            end = digits_end(text, first, 10);
        }
    }
    end + usize::from(matches!(text.get(end), Some(b'j' | b'J')))
}

fn digits_end(text: &[u8], start: usize, radix: u32) -> usize {
    let is_digit =
        |index| text.get(index).is_some_and(|&byte: &u8| char::from(byte).is_digit(radix));
    let mut end = start;
    while is_digit(end) || (end > start && text.get(end) == Some(&b'_') && is_digit(end + 1)) {
        end += 1;
    }
    end
}

impl Parser<'_> {
    /// Takes the next token, which is a number.
    pub fn number(&mut self, is_negated: bool) -> ExprKind {
        let span = self.advance();
        let written = self.text(span);
        let plain = written.replace('_', "");
        let radix = radix(plain.as_bytes());
        if plain.ends_with(['j', 'J']) {
            self.leave_out(span, LeftOut::COMPLEX);
            return ExprKind::None;
        }
        if radix == 10 && plain.contains(['.', 'e', 'E']) {
            let magnitude: f64 = plain.parse().unwrap_or(f64::NAN);
            return ExprKind::Float(if is_negated { -magnitude } else { magnitude });
        }
        if radix == 10 && plain.starts_with('0') && plain.bytes().any(|digit| digit != b'0') {
            let help = "leave out the zero, or write `0o` before an octal number";
            self.refuse_with_help(span, "a decimal integer cannot start with 0", help);
        }
        let digits = if radix == 10 { &plain } else { &plain[2..] };
        let magnitude = i64::from_str_radix(digits, radix).unwrap_or(i64::MAX);
        let value = i32::try_from(if is_negated { -magnitude } else { magnitude });
        if value.is_err() && !self.is_in_annotation {
            let message = format!("the integer {} does not fit in 32 bits", quoted(written));
            let note = format!("an int lies between {} and {}", i32::MIN, i32::MAX);
            self.report(self.error(span, "OutOfRange", message).with_note(note));
        }
        ExprKind::Int(value.unwrap_or_default())
    }
}
