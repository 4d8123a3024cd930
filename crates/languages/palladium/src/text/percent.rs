//! Templates of the `%` operator.

use super::float::{Notation, is_negative};
use super::padding::{Align, Number, Padding, int_magnitude, sign};
use super::{Plain, TextError, take_count, take_one_of, value_error};

#[derive(Clone, Copy, Debug)]
pub enum PercentPiece<'a> {
    Text(&'a str),
    Directive(Directive),
}

/// `%[flags][width][.precision]type`
#[derive(Clone, Copy, Debug)]
pub struct Directive {
    left: bool,
    zero: bool,
    sign: Option<char>,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

/// The pieces of `template`, with `%%` as the text `%`. Nothing follows an error.
pub fn percent_pieces(template: &str) -> impl Iterator<Item = Result<PercentPiece<'_>, TextError>> {
    let mut rest = template;
    std::iter::from_fn(move || {
        (!rest.is_empty()).then(|| take_piece(&mut rest).inspect_err(|_| rest = ""))
    })
}

fn take_piece<'a>(rest: &mut &'a str) -> Result<PercentPiece<'a>, TextError> {
    if take_one_of(rest, "%").is_none() {
        let (text, after) = rest.split_at(rest.find('%').unwrap_or(rest.len()));
        *rest = after;
        Ok(PercentPiece::Text(text))
    } else if take_one_of(rest, "%").is_some() {
        Ok(PercentPiece::Text("%"))
    } else {
        Directive::take(rest).map(PercentPiece::Directive)
    }
}

impl Directive {
    fn take(rest: &mut &str) -> Result<Directive, TextError> {
        let (mut left, mut zero, mut sign) = (false, false, None);
        while let Some(flag) = take_one_of(rest, "-+0 ") {
            match flag {
                '-' => left = true,
                '0' => zero = true,
                '+' => sign = Some(flag),
                _ => sign = sign.or(Some(flag)),
            }
        }
        let width = take_count(rest)?.unwrap_or(0);
        let precision = match take_one_of(rest, ".") {
            Some(_) => Some(take_count(rest)?.unwrap_or(0)),
            None => None,
        };
        if precision.is_some_and(|precision| i32::try_from(precision).is_err()) {
            return value_error("precision too big");
        }
        match (take_one_of(rest, "srdioxXefg"), rest.chars().next()) {
            (Some(letter), _) => Ok(Directive { left, zero, sign, width, precision, letter }),
            (None, Some(other)) => value_error(format!("unsupported format character {other:?}")),
            (None, None) => value_error("incomplete format"),
        }
    }

    /// The type. For `s` and `r`, [`Directive::write`] takes the value already made a string.
    pub fn letter(&self) -> char {
        self.letter
    }

    /// Appends `value`, if that takes at most `most` bytes.
    pub fn write(&self, out: &mut String, value: Plain, most: usize) -> Result<(), TextError> {
        let (negative, magnitude) = match (self.letter, value) {
            ('s' | 'r', Plain::Str(text)) => {
                return self.padding(false).write_text(out, text, self.precision, most);
            }
            ('s' | 'r', _) | (_, Plain::Str(_)) | ('o' | 'x' | 'X', Plain::Float(_)) => {
                let (letter, name) = (self.letter, value.type_name());
                return Err(TextError::Type(format!("%{letter} cannot format a {name}")));
            }
            (_, Plain::Bool(truth)) => return self.write(out, Plain::Int(truth.into()), most),
            ('e' | 'f' | 'g', Plain::Int(n)) => {
                return self.write(out, Plain::Float(n.into()), most);
            }
            ('d' | 'i', Plain::Float(x)) => (x <= -1.0, truncated_magnitude(x)?),
            (letter, Plain::Int(n)) => (n < 0, int_magnitude(n, letter)),
            (letter, Plain::Float(x)) => {
                (is_negative(x), Notation::of(letter, self.precision).magnitude(x, false, most)?)
            }
        };
        let is_float = matches!(self.letter, 'e' | 'f' | 'g');
        let number = Number {
            sign: sign(negative, self.sign),
            prefix: "",
            magnitude: &magnitude,
            least_digits: if is_float { 0 } else { self.precision.unwrap_or(0) },
            grouped: false,
        };
        self.padding(self.zero).write_number(out, &number, most)
    }

    fn padding(&self, zero: bool) -> Padding {
        let (fill, align) = match (self.left, zero) {
            (true, _) => (' ', Align::Left),
            (false, true) => ('0', Align::AfterSign),
            (false, false) => (' ', Align::Right),
        };
        Padding { fill, align, width: self.width }
    }
}

fn truncated_magnitude(x: f64) -> Result<String, TextError> {
    if x.is_nan() {
        value_error("cannot convert float NaN to integer")
    } else if x.is_infinite() {
        Err(TextError::Overflow("cannot convert float infinity to integer".to_owned()))
    } else {
        Ok(format!("{:.0}", x.abs().trunc()))
    }
}
