//! Filling a field to its width.

use std::iter::repeat_n;

use super::TextError;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Align {
    Left,
    Right,
    Centre,
    /// Zeros between the sign and the digits.
    AfterSign,
}

#[derive(Clone, Copy)]
pub(super) struct Padding {
    pub fill: char,
    pub align: Align,
    pub width: usize,
}

/// A number in the parts that padding and grouping tell apart.
pub(super) struct Number<'a> {
    pub sign: &'a str,
    pub prefix: &'a str,
    pub magnitude: &'a str,
    pub least_digits: usize,
    /// Whether commas part the thousands.
    pub grouped: bool,
}

/// The sign to show, where `flag` is the `+`, `-` or space that was asked for.
pub(super) fn sign(negative: bool, flag: Option<char>) -> &'static str {
    match flag {
        _ if negative => "-",
        Some('+') => "+",
        Some(' ') => " ",
        _ => "",
    }
}

impl Padding {
    /// Appends `text`, cut to `precision` characters.
    pub(super) fn write_text(
        self,
        out: &mut String,
        text: &str,
        precision: Option<usize>,
        most: usize,
    ) -> Result<(), TextError> {
        let cut = precision.and_then(|count| text.char_indices().nth(count));
        let text = cut.map_or(text, |(end, _)| &text[..end]);
        let missing = self.width - text.chars().take(self.width).count();
        self.surround(out, text.len(), missing, most, |out| out.push_str(text))
    }

    pub(super) fn write_number(
        self,
        out: &mut String,
        number: &Number,
        most: usize,
    ) -> Result<(), TextError> {
        let whole_length = number.magnitude.bytes().take_while(u8::is_ascii_digit).count();
        // `inf` and `nan` have no thousands, even when padded with zeros.
        let grouped = number.grouped && whole_length > 0;
        let (whole, rest) =
            if grouped { number.magnitude.split_at(whole_length) } else { (number.magnitude, "") };
        let others = number.sign.len() + number.prefix.len() + rest.len();

        let mut digits = whole.len().max(number.least_digits);
        if self.align == Align::AfterSign {
            let room = self.width.saturating_sub(others);
            digits = digits.max(if grouped { room - room.saturating_sub(1) / 4 } else { room });
        }
        let commas = if grouped { (digits - 1) / 3 } else { 0 };
        let length = others + digits + commas;

        self.surround(out, length, self.width.saturating_sub(length), most, |out| {
            out.push_str(number.sign);
            out.push_str(number.prefix);
            let padded = repeat_n('0', digits - whole.len()).chain(whole.chars());
            for (digit, to_come) in padded.zip((0..digits).rev()) {
                out.push(digit);
                if grouped && to_come > 0 && to_come.is_multiple_of(3) {
                    out.push(',');
                }
            }
            out.push_str(rest);
        })
    }

    /// Shares `missing` fill characters out around the `bytes` that `write` appends.
    fn surround(
        self,
        out: &mut String,
        bytes: usize,
        missing: usize,
        most: usize,
        write: impl FnOnce(&mut String),
    ) -> Result<(), TextError> {
        let total = missing.saturating_mul(self.fill.len_utf8()).saturating_add(bytes);
        if total > most || out.try_reserve(total).is_err() {
            return Err(TextError::TooLong);
        }
        let before = match self.align {
            Align::Left => 0,
            Align::Centre => missing / 2,
            Align::Right | Align::AfterSign => missing,
        };
        out.extend(repeat_n(self.fill, before));
        write(out);
        out.extend(repeat_n(self.fill, missing - before));
        Ok(())
    }
}

/// The digits of `n` for type `b`, `o`, `x` or `X`, and otherwise in decimal.
pub(super) fn int_magnitude(n: i32, letter: char) -> String {
    let n = n.unsigned_abs();
    match letter {
        'b' => format!("{n:b}"),
        'o' => format!("{n:o}"),
        'x' => format!("{n:x}"),
        'X' => format!("{n:X}"),
        _ => n.to_string(),
    }
}
