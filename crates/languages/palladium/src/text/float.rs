//! The digits of a float, in each notation.

use std::fmt::Write;
use std::iter::repeat_n;

use super::{TextError, value_error};

/// No float has a digit other than 0 further than this behind the point.
const EXACT_PLACES: usize = 1074;

/// With fewer digits than this, only one decimal reads back as a given float.
const AMBIGUOUS_DIGITS: usize = 16;

/// Appends `repr(x)`.
pub fn write_float(out: &mut String, x: f64) {
    if is_negative(x) {
        out.push('-');
    }
    write_shortest(out, x.abs());
}

/// Whether `x` is printed with a minus, as `-0.0` is and no NaN is.
pub(super) fn is_negative(x: f64) -> bool {
    x.is_sign_negative() && !x.is_nan()
}

#[derive(Clone, Copy)]
pub(super) enum Notation {
    Shortest,
    /// Type `f`, with so many places.
    Fixed(usize),
    /// Type `e`, with so many places.
    Scientific(usize),
    /// Type `g`, with so many significant digits.
    General(usize),
    /// A precision without a type: like `g`, but never to be mistaken for an int.
    GeneralWithPoint(usize),
}

impl Notation {
    /// The notation for type `e`, `f` or `g`.
    pub(super) fn of(letter: char, precision: Option<usize>) -> Notation {
        let precision = precision.unwrap_or(6);
        match letter {
            'e' => Notation::Scientific(precision),
            'g' => Notation::General(precision),
            _ => Notation::Fixed(precision),
        }
    }

    /// `x` without its sign. The alternate form keeps the point and trailing zeros.
    pub(super) fn magnitude(
        self,
        x: f64,
        alternate: bool,
        most: usize,
    ) -> Result<String, TextError> {
        let (precision, all_shown) = match self {
            Notation::Shortest => (0, false),
            Notation::Fixed(places) | Notation::Scientific(places) => (places, true),
            Notation::General(digits) | Notation::GeneralWithPoint(digits) => (digits, alternate),
        };
        if i32::try_from(precision).is_err() {
            return value_error("precision too big");
        }
        let x = x.abs();
        if !x.is_finite() {
            return Ok(non_finite_name(x).to_owned());
        }
        if all_shown && precision > most {
            return Err(TextError::TooLong);
        }
        let mut text = String::with_capacity(32);
        let digits = if all_shown { precision } else { precision.min(EXACT_PLACES) }.max(1);
        match self {
            Notation::Shortest => write_shortest(&mut text, x),
            Notation::Fixed(places) => write_fixed(&mut text, x, places),
            Notation::Scientific(places) => {
                let exponent = write_mantissa(&mut text, x, places);
                write_exponent(&mut text, exponent);
            }
            Notation::General(_) => write_general(&mut text, x, digits, digits, alternate),
            Notation::GeneralWithPoint(_) => {
                write_general(&mut text, x, digits, digits - 1, alternate);
                if !text.contains(['.', 'e']) {
                    text.push_str(".0");
                }
            }
        }
        if alternate && !text.contains('.') {
            text.insert(text.find('e').unwrap_or(text.len()), '.');
        }
        Ok(text)
    }
}

fn non_finite_name(x: f64) -> &'static str {
    if x.is_nan() { "nan" } else { "inf" }
}

fn write_shortest(out: &mut String, x: f64) {
    if !x.is_finite() {
        return out.push_str(non_finite_name(x));
    }
    let start = out.len();
    if x < 1e16 && (x as i64) as f64 == x {
        let _ = write!(out, "{}.0", x as i64);
    } else if (1e-4..1e16).contains(&x) {
        let _ = write!(out, "{x}");
        break_tie_to_even(out, start, x, |places| format!("{x:.places$}"));
    } else {
        let _ = write!(out, "{x:e}");
        break_tie_to_even(out, start, x, |places| format!("{x:.places$e}"));
        let exponent = take_exponent(out);
        write_exponent(out, exponent);
    }
}

/// Of two shortest forms equally near `x`, Rust takes the upper and Python the even one.
fn break_tie_to_even(out: &mut String, start: usize, x: f64, rounded: impl Fn(usize) -> String) {
    // In a tie the exact value has just one digit more, which allows at most 25 binary places.
    let text = &out[start..];
    if text.len() <= AMBIGUOUS_DIGITS || (x * f64::from(1 << 25)).fract() != 0.0 {
        return;
    }
    let places = text.bytes().take_while(|&c| c != b'e').skip_while(|&c| c != b'.').skip(1).count();
    let even = rounded(places);
    if even.parse() == Ok(x) {
        out.replace_range(start.., &even);
    }
}

fn write_fixed(out: &mut String, x: f64, places: usize) {
    let exact = places.min(EXACT_PLACES);
    let _ = write!(out, "{x:.exact$}");
    out.extend(repeat_n('0', places - exact));
}

/// Appends `x` scaled to one digit before the point, and returns the power of ten left over.
fn write_mantissa(out: &mut String, x: f64, places: usize) -> isize {
    let exact = places.min(EXACT_PLACES);
    let _ = write!(out, "{x:.exact$e}");
    let exponent = take_exponent(out);
    out.extend(repeat_n('0', places - exact));
    exponent
}

/// Fills the empty `text`, with an exponent only below 1e-4 or from ten to `exponent_from`.
fn write_general(text: &mut String, x: f64, digits: usize, exponent_from: usize, zeros: bool) {
    let exponent = write_mantissa(text, x, digits - 1);
    let positional = (-4..exponent_from.cast_signed()).contains(&exponent);
    if positional {
        text.clear();
        write_fixed(text, x, (digits - 1).saturating_add_signed(-exponent));
    }
    if !zeros && text.contains('.') {
        text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
    }
    if !positional {
        write_exponent(text, exponent);
    }
}

/// Removes the exponent that `{:e}` has just written.
fn take_exponent(out: &mut String) -> isize {
    let at = out.rfind('e').expect("an exponent was written");
    let exponent = out[at + 1..].parse().expect("an exponent is a number");
    out.truncate(at);
    exponent
}

fn write_exponent(out: &mut String, exponent: isize) {
    let _ = write!(out, "e{exponent:+03}");
}
