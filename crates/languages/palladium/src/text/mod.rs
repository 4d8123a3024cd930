//! Numbers as text, and text as numbers, exactly as Python has them.

mod characters;
mod float;
mod padding;
mod parse;
mod percent;
mod round;
mod spec;
mod template;
#[cfg(test)]
mod tests;

pub use self::characters::{is_space, write_escaped};
pub use self::float::write_float;
pub use self::parse::{IntError, parse_float, parse_int};
pub use self::percent::{PercentPiece, percent_pieces};
pub use self::round::{round_float, round_int};
pub use self::spec::Spec;
pub use self::template::{FieldKey, FormatPiece, format_piece};

/// A value that can be formatted without running any of the program.
#[derive(Clone, Copy, Debug)]
pub enum Plain<'a> {
    Bool(bool),
    Int(i32),
    Float(f64),
    Str(&'a str),
}

impl Plain<'_> {
    fn type_name(self) -> &'static str {
        match self {
            Plain::Bool(_) => "bool",
            Plain::Int(_) => "int",
            Plain::Float(_) => "float",
            Plain::Str(_) => "str",
        }
    }
}

/// Which exception to raise, with its message.
#[derive(Clone, Debug, PartialEq)]
pub enum TextError {
    Value(String),
    Type(String),
    Overflow(String),
    /// The text to be appended would exceed the bytes allowed for it.
    TooLong,
}

fn value_error<T>(message: impl Into<String>) -> Result<T, TextError> {
    Err(TextError::Value(message.into()))
}

/// Takes the width, precision or position that `rest` starts with, if any.
fn take_count(rest: &mut &str) -> Result<Option<usize>, TextError> {
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    *rest = after;
    match digits.parse::<isize>() {
        Ok(count) => Ok(Some(count.unsigned_abs())),
        Err(_) if digits.is_empty() => Ok(None),
        Err(_) => value_error("too many decimal digits in format string"),
    }
}

/// Takes the first character of `rest`, if it is one of `choices`.
fn take_one_of(rest: &mut &str, choices: &str) -> Option<char> {
    let first = rest.bytes().next().filter(|first| choices.bytes().any(|c| c == *first))?;
    *rest = &rest[1..];
    Some(char::from(first))
}
