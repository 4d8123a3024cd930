//! Reading numbers, as `int` and `float` do.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum IntError {
    Invalid,
    Overflow,
}

/// `int(text, base)`, for a base from 2 to 36.
pub fn parse_int(text: &str, base: u32) -> Result<i32, IntError> {
    // Unlike `strip`, this leaves U+001C to U+001F in place.
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = match (base, unsigned.as_bytes()) {
        (2, [b'0', b'b' | b'B', ..])
        | (8, [b'0', b'o' | b'O', ..])
        | (16, [b'0', b'x' | b'X', ..]) => {
            unsigned[2..].strip_prefix('_').unwrap_or(&unsigned[2..])
        }
        _ => unsigned,
    };
    if !(2..=36).contains(&base) || digits.split('_').any(str::is_empty) {
        return Err(IntError::Invalid);
    }
    let mut magnitude = 0_i64;
    for c in digits.chars().filter(|&c| c != '_') {
        let digit = c.to_digit(base).ok_or(IntError::Invalid)?;
        magnitude = magnitude.saturating_mul(base.into()).saturating_add(digit.into());
    }
    let value = if text.starts_with('-') { -magnitude } else { magnitude };
    i32::try_from(value).map_err(|_| IntError::Overflow)
}

/// `float(text)`.
pub fn parse_float(text: &str) -> Option<f64> {
    let text = text.trim();
    if !text.contains('_') {
        return text.parse().ok();
    }
    let is_digit = |c: char| c.is_ascii_digit();
    let between_digits = text
        .match_indices('_')
        .all(|(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit));
    if between_digits { text.replace('_', "").parse().ok() } else { None }
}
