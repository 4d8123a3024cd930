//! The formats of `Terminal::WriteFormatted`: text with holes, `{index[,width][:letter[digits]]}`.

use smalliron_core::OutOfRange;

use super::CallError;
use super::call::quoted;

/// The most text that one call may make. Many holes can each name one long string.
const LONGEST_TEXT: usize = 64 << 20;

/// Fills the holes of `format`. `string` reads the text at an address.
pub(super) fn fill(
    format: &str,
    values: &[u64],
    mut string: impl FnMut(u64) -> Result<String, OutOfRange>,
) -> Result<String, CallError> {
    // A bad hole anywhere is reported ahead of a bad string.
    Pieces { rest: format, values }.try_for_each(|piece| piece.map(drop))?;
    let mut text = String::new();
    for piece in (Pieces { rest: format, values }) {
        match piece? {
            Piece::Text(plain) => text.push_str(plain),
            Piece::Hole(hole) => text.push_str(&hole.render(&mut string)?),
        }
        if text.len() > LONGEST_TEXT {
            let message = format!("the formatted text is longer than {LONGEST_TEXT} bytes");
            return Err(CallError::hardware(message));
        }
    }
    Ok(text)
}

enum Piece<'a> {
    Text(&'a str),
    Hole(Hole),
}

struct Hole {
    value: u64,
    width: usize,
    pad_on_right: bool,
    letter: char,
    digits: Option<usize>,
}

struct Pieces<'a> {
    rest: &'a str,
    values: &'a [u64],
}

impl<'a> Iterator for Pieces<'a> {
    type Item = Result<Piece<'a>, CallError>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.rest;
        let plain = start.find(['{', '}']).unwrap_or(start.len());
        if plain > 0 {
            self.rest = &start[plain..];
            return Some(Ok(Piece::Text(&start[..plain])));
        }
        if self.take("{{") || self.take("}}") {
            return Some(Ok(Piece::Text(&start[..1])));
        }
        (!start.is_empty()).then(|| {
            self.hole().map(Piece::Hole).ok_or_else(|| {
                let hole = start.split_inclusive('}').next().unwrap_or(start);
                CallError::hardware(format!(
                    "cannot fill {}: a hole is like {{0}} or {{0,8:X2}}, holes count from 0, the \
                     count of values is {}, and a brace is printed by doubling it",
                    quoted(hole.as_bytes()),
                    self.values.len(),
                ))
            })
        })
    }
}

impl Pieces<'_> {
    fn take(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Takes up to `most` digits.
    fn number(&mut self, most: usize) -> Option<usize> {
        let length = self.rest.bytes().take(most).take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        digits.parse().ok()
    }

    fn hole(&mut self) -> Option<Hole> {
        self.take("{").then_some(())?;
        let value = *self.values.get(self.number(9)?)?;
        let mut hole = Hole { value, width: 0, pad_on_right: false, letter: 'D', digits: None };
        if self.take(",") {
            hole.pad_on_right = self.take("-");
            hole.width = self.number(3)?;
        }
        if self.take(":") {
            hole.letter =
                self.rest.chars().next().filter(|&letter| "DdUuXxFfSs".contains(letter))?;
            self.rest = &self.rest[1..];
            hole.digits = self.number(2);
        }
        self.take("}").then_some(hole)
    }
}

impl Hole {
    fn render(
        &self,
        string: &mut impl FnMut(u64) -> Result<String, OutOfRange>,
    ) -> Result<String, OutOfRange> {
        let Hole { value, width, .. } = *self;
        let digits = self.digits.unwrap_or(0);
        let text = match self.letter {
            'U' | 'u' => format!("{value:0digits$}"),
            'X' => format!("{value:0digits$X}"),
            'x' => format!("{value:0digits$x}"),
            'F' | 'f' => match f64::from_bits(value) {
                f64::INFINITY => "Infinity".into(),
                f64::NEG_INFINITY => "-Infinity".into(),
                float => format!("{float:.*}", self.digits.unwrap_or(2)),
            },
            'S' | 's' => string(value)?,
            _ => {
                let sign = if value.cast_signed() < 0 { "-" } else { "" };
                format!("{sign}{:0digits$}", value.cast_signed().unsigned_abs())
            }
        };
        Ok(if self.pad_on_right { format!("{text:<width$}") } else { format!("{text:>width$}") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(format: &str, value: u64) -> Option<String> {
        fill(format, &[value], |_| Ok("né".into())).ok()
    }

    #[test]
    fn holes_are_filled() {
        for (format, value, expected) in [
            ("{{{0}}}", 7, "{7}"),
            ("{0:D3}", -5i64 as u64, "-005"),
            ("{0:u}", u64::MAX, "18446744073709551615"),
            ("[{0,-5:x3}]", 0xAB, "[0ab  ]"),
            ("[{0,3:S}]", 0, "[ né]"),
            ("{0:F0} {0:f}", 2.5f64.to_bits(), "2 2.50"),
            ("{0:F1}", (-0.0f64).to_bits(), "-0.0"),
            ("{0:F}", u64::MAX, "NaN"),
        ] {
            assert_eq!(filled(format, value).as_deref(), Some(expected), "{format}");
        }
    }

    #[test]
    fn anything_else_with_a_brace_is_refused() {
        for format in
            ["{", "}", "{}", "{1}", "{0:}", "{0,}", "{0,1000}", "{0:D100}", "{0:é}", "{ 0}"]
        {
            assert_eq!(filled(format, 0), None, "{format}");
        }
    }
}
