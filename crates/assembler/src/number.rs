/// Why some text is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    /// It is empty, or holds something other than digits.
    #[error("it is not a number")]
    Malformed,
    /// It is a number, but 2^64 or more.
    #[error("it does not fit in 64 bits")]
    TooLarge,
}

/// Reads digits and nothing else: no sign and no prefix, as those differ between machines.
///
/// # Panics
/// If `radix` is not from 2 to 36.
pub fn parse_digits(digits: &str, radix: u32) -> Result<u64, NumberError> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(NumberError::Malformed);
    }
    u64::from_str_radix(digits, radix).map_err(|_| NumberError::TooLarge)
}

/// Reads decimal digits, or `0x` and hex digits. Leading zeros do not mean octal.
pub fn parse_unsigned(text: &str) -> Result<u64, NumberError> {
    match strip_hex_prefix(text) {
        Some(digits) => parse_digits(digits, 16),
        None => parse_digits(text, 10),
    }
}

/// What follows a leading `0x` or `0X`.
pub fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

#[cfg(test)]
mod tests {
    use super::NumberError::{Malformed, TooLarge};
    use super::parse_unsigned;

    #[test]
    fn numbers_are_decimal_or_hex() {
        for (text, expected) in [
            ("010", Ok(10)),
            ("0XfF", Ok(255)),
            ("18446744073709551615", Ok(u64::MAX)),
            ("18446744073709551616", Err(TooLarge)),
            ("99999999999999999999h", Err(Malformed)),
            ("+1", Err(Malformed)),
            ("0x", Err(Malformed)),
        ] {
            assert_eq!(parse_unsigned(text), expected, "{text}");
        }
    }
}
