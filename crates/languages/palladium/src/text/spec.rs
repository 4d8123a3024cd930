//! Format specs, as in `format(x, ">8.2f")`.

use super::float::{Notation, is_negative};
use super::padding::{Align, Number, Padding, int_magnitude, sign};
use super::{Plain, TextError, take_count, take_one_of, value_error};

/// `[[fill]align][sign][#][0][width][,][.precision][type]`
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    empty: bool,
    fill: Option<char>,
    align: Option<Align>,
    sign: Option<char>,
    alternate: bool,
    zero: bool,
    width: usize,
    grouped: bool,
    precision: Option<usize>,
    letter: Option<char>,
}

impl Spec {
    pub fn parse(text: &str) -> Result<Spec, TextError> {
        let mut rest = text;
        let (fill, align) = take_alignment(&mut rest);
        let sign = take_one_of(&mut rest, "+- ");
        let alternate = take_one_of(&mut rest, "#").is_some();
        let zero = take_one_of(&mut rest, "0").is_some();
        let width = take_count(&mut rest)?.unwrap_or(0);
        let grouped = take_one_of(&mut rest, ",").is_some();
        let mut precision = None;
        if take_one_of(&mut rest, ".").is_some() {
            precision = take_count(&mut rest)?;
            if precision.is_none() {
                return value_error(format!("format spec '{text}' has no precision after '.'"));
            }
        }
        let letter = take_one_of(&mut rest, "sdboxXefg%");
        if !rest.is_empty() {
            return value_error(format!("format spec '{text}' is not supported in Palladium"));
        }
        let empty = text.is_empty();
        Ok(Spec { empty, fill, align, sign, alternate, zero, width, grouped, precision, letter })
    }

    /// Appends `format(value, spec)`, if that is at most `most` bytes.
    pub fn write(&self, out: &mut String, value: Plain, most: usize) -> Result<(), TextError> {
        match (value, self.letter) {
            (Plain::Bool(truth), _) if self.empty => {
                self.write_str(out, if truth { "True" } else { "False" }, most)
            }
            (Plain::Str(text), None | Some('s')) => self.write_str(out, text, most),
            (Plain::Float(x), None | Some('e' | 'f' | 'g' | '%')) => self.write_float(out, x, most),
            (Plain::Str(_) | Plain::Float(_), Some(letter)) | (_, Some(letter @ 's')) => {
                let name = value.type_name();
                value_error(format!("unknown format code '{letter}' for object of type '{name}'"))
            }
            (Plain::Bool(truth), _) => self.write_int(out, truth.into(), most),
            (Plain::Int(n), _) => self.write_int(out, n, most),
        }
    }

    fn write_str(&self, out: &mut String, text: &str, most: usize) -> Result<(), TextError> {
        if self.sign.is_some() || self.alternate || self.grouped {
            return value_error("a sign, '#' or ',' is not allowed in the format spec of a string");
        }
        self.padding(Align::Left).write_text(out, text, self.precision, most)
    }

    fn write_int(&self, out: &mut String, n: i32, most: usize) -> Result<(), TextError> {
        let letter = self.letter.unwrap_or('d');
        let prefix = match letter {
            'd' => "",
            'b' => "0b",
            'o' => "0o",
            'x' => "0x",
            'X' => "0X",
            _ => return self.write_float(out, n.into(), most),
        };
        if self.precision.is_some() {
            return value_error("a precision is not allowed in the format spec of an integer");
        }
        if self.grouped && letter != 'd' {
            return value_error(format!("cannot specify ',' with '{letter}'"));
        }
        let prefix = if self.alternate { prefix } else { "" };
        self.write_number(out, n < 0, prefix, &int_magnitude(n, letter), most)
    }

    fn write_float(&self, out: &mut String, x: f64, most: usize) -> Result<(), TextError> {
        let notation = match self.letter {
            Some(letter) => Notation::of(letter, self.precision),
            None => self.precision.map_or(Notation::Shortest, Notation::GeneralWithPoint),
        };
        let percent = self.letter == Some('%');
        let scaled = if percent { x * 100.0 } else { x };
        let mut magnitude = notation.magnitude(scaled, self.alternate, most)?;
        if percent {
            magnitude.push('%');
        }
        self.write_number(out, is_negative(x), "", &magnitude, most)
    }

    fn write_number(
        &self,
        out: &mut String,
        negative: bool,
        prefix: &str,
        magnitude: &str,
        most: usize,
    ) -> Result<(), TextError> {
        let sign = sign(negative, self.sign);
        let number = Number { sign, prefix, magnitude, least_digits: 0, grouped: self.grouped };
        let usual = if self.zero { Align::AfterSign } else { Align::Right };
        self.padding(usual).write_number(out, &number, most)
    }

    fn padding(&self, usual: Align) -> Padding {
        let fill = self.fill.unwrap_or(if self.zero { '0' } else { ' ' });
        Padding { fill, align: self.align.unwrap_or(usual), width: self.width }
    }
}

/// Takes `[[fill]align]`.
fn take_alignment(rest: &mut &str) -> (Option<char>, Option<Align>) {
    let mut after_fill = rest.chars();
    let fill = after_fill.next().filter(|_| after_fill.as_str().starts_with(['<', '>', '^']));
    if fill.is_some() {
        *rest = after_fill.as_str();
    }
    let align = take_one_of(rest, "<>^").map(|mark| match mark {
        '<' => Align::Left,
        '>' => Align::Right,
        _ => Align::Centre,
    });
    (fill, align)
}
