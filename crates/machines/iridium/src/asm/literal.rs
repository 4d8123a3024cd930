//! The values of registers, numbers and escapes.

use smalliron_assembler::{NumberError, parse_digits, parse_unsigned};

use super::token::Value;

/// Reads what follows a `$`.
pub fn register(digits: &str) -> Option<Value<'static>> {
    saturated(parse_digits(digits, 10)).map(Value::Register)
}

/// Reads what follows a `#` and its sign.
pub fn number(text: &str, is_negative: bool) -> Option<Value<'static>> {
    let Some((whole, rest)) = text.split_once('.') else {
        let size = i64::try_from(saturated(parse_unsigned(text))?).unwrap_or(i64::MAX);
        return Some(Value::Integer(if is_negative { -size } else { size }));
    };
    // Rust reads the same floats, but would do without the digits on either side of the point.
    let starts_with_digit = |part: &str| part.starts_with(|it: char| it.is_ascii_digit());
    let size: f64 =
        text.parse().ok().filter(|_| [whole, rest].into_iter().all(starts_with_digit))?;
    Some(Value::Float(if is_negative { -size } else { size }))
}

/// Reads what follows a backslash: the byte that it stands for, and its own length.
pub fn escape(rest: &str) -> Option<(u8, usize)> {
    let byte = match rest.bytes().next()? {
        b'x' => return Some((parse_digits(rest.get(1..3)?, 16).ok()? as u8, 3)),
        b'n' => b'\n',
        b't' => b'\t',
        b'r' => b'\r',
        b'0' => 0,
        itself @ (b'\\' | b'"') => itself,
        _ => return None,
    };
    Some((byte, 1))
}

fn saturated(number: Result<u64, NumberError>) -> Option<u64> {
    if number == Err(NumberError::TooLarge) { Some(u64::MAX) } else { number.ok() }
}
