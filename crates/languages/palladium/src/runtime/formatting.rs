//! Values as text, and text as numbers. The rules are in [`crate::text`].

use std::fmt::Write;

use smalliron_iridium::values::range::{START, STEP, STOP};
use smalliron_iridium::values::{Tag, Value};

use super::classes::{Builtin, FULL_NAME, NAME};
use super::heap::{Heap, count_value, is_string};
use super::numbers::{overflow, whole};
use super::{Cpu, Done, Interrupt, raise, type_error, value_error};
use crate::text::{self, FieldKey, FormatPiece, IntError, PercentPiece, Plain, Spec, TextError};

/// An error message quotes no more of a string than this.
const LONGEST_QUOTED: usize = 200;

impl From<TextError> for Interrupt {
    fn from(error: TextError) -> Interrupt {
        match error {
            TextError::Value(message) => value_error(message),
            TextError::Type(message) => type_error(message),
            TextError::Overflow(message) => raise(Builtin::OverflowError, message),
            TextError::TooLong => Interrupt::OutOfMemory,
        }
    }
}

/// Whether its text needs none of the program's code.
pub fn is_plain(value: Value) -> bool {
    value.tag() <= Tag::Str || value.tag() == Tag::Float
}

pub fn quote_for(bytes: &[u8]) -> char {
    if bytes.contains(&b'\'') && !bytes.contains(&b'"') { '"' } else { '\'' }
}

pub fn quoted(text: &str) -> String {
    let quote = quote_for(text.as_bytes());
    let mut quoted = String::from(quote);
    text::write_escaped(&mut quoted, text, quote);
    quoted.push(quote);
    quoted
}

impl Heap<'_> {
    /// The text of a value that has no parts and is no string or function.
    pub fn simple_text(self, value: Value) -> String {
        let full_name = |class| {
            self.text(if self.is_builtin(class) {
                self.field(class, NAME)
            } else {
                self.field(class, FULL_NAME)
            })
        };
        let mut out = String::new();
        match (value.tag(), value.as_float()) {
            (Tag::Int, _) => out = (value.0 as i32).to_string(),
            (Tag::Bool, _) => out += if value == Value::FALSE { "False" } else { "True" },
            (_, Some(float)) => text::write_float(&mut out, float),
            (Tag::None, _) => out += "None",
            (Tag::Range, _) => {
                let [start, stop, step] =
                    [START, STOP, STEP].map(|it| self.field(value, it).0 as i32);
                out = if step == 1 {
                    format!("range({start}, {stop})")
                } else {
                    format!("range({start}, {stop}, {step})")
                };
            }
            (Tag::Class, _) => out = format!("<class '{}'>", full_name(value)),
            (Tag::Module, _) => out = format!("<module '{}'>", self.name_of(value)),
            (Tag::Iterator, _) => out += "<iterator>",
            _ => out = format!("<{} object>", full_name(self.class_of(value))),
        }
        out
    }

    /// Calls `write` with a number or a string.
    fn with_plain<T>(self, value: Value, write: impl FnOnce(Plain) -> T) -> Option<T> {
        Some(match value.tag() {
            Tag::Int => write(Plain::Int(value.0 as i32)),
            Tag::Bool => write(Plain::Bool(value != Value::FALSE)),
            Tag::Str | Tag::Char => write(Plain::Str(&self.text(value))),
            _ => write(Plain::Float(value.as_float()?)),
        })
    }
}

impl Cpu<'_> {
    /// Adds the `str` of a plain value to the draft.
    pub fn draft_plain(&mut self, value: Value) -> Done<()> {
        match value.tag() {
            Tag::Str | Tag::Char => self.draft_string(value),
            Tag::Int => {
                let (mut digits, mut rest, mut start) =
                    ([b'-'; 11], (value.0 as i32).unsigned_abs(), 11);
                while rest > 0 || start == digits.len() {
                    start -= 1;
                    (digits[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
                }
                self.kept
                    .progress
                    .draft
                    .extend(&digits[start - usize::from((value.0 as i32) < 0)..]);
                Ok(())
            }
            _ => self.draft_text(&self.heap().simple_text(value)),
        }
    }

    /// The texts of the plain values in `count` registers, as one string.
    pub fn concatenate(&mut self, first: u64, count: u64) -> Done {
        if count == 1 && is_string(self.register(first)) {
            return Ok(self.register(first));
        }
        self.for_each(count as usize, |cpu, index| {
            cpu.draft_plain(cpu.register(first + index as u64))
        })?;
        self.finish_draft()
    }

    /// `repr`, for what has no parts and no method for it.
    pub fn describe(&mut self, value: Value) -> Done {
        let text = match value.tag() {
            Tag::Str | Tag::Char => {
                let quote = self.once(|cpu| {
                    Ok(Value::new(Tag::Char, quote_for(cpu.heap().bytes(value)).into()))
                })?;
                let add_quote =
                    |cpu: &mut Self| cpu.once(|cpu| cpu.draft_string(quote).map(|()| quote));
                add_quote(self)?;
                self.through_text(value, |piece, _, out| {
                    text::write_escaped(out, piece, (quote.0 as u8).into())
                })?;
                add_quote(self)?;
                return self.finish_draft();
            }
            Tag::Function => format!("<function {}>", self.code_of(value)?.info.name),
            Tag::Method => {
                format!("<bound method {}>", self.code_of(self.heap().field(value, 0))?.info.name)
            }
            _ => self.heap().simple_text(value),
        };
        self.string(text)
    }

    /// `format`, with a spec that is not empty.
    pub fn format(&mut self, value: Value, spec: Value) -> Done {
        let (heap, mut out) = (self.heap(), String::new());
        let spec = heap.text(self.expect_string(spec)?);
        let written = heap.with_plain(value, |plain| {
            Spec::parse(&spec)?.write(&mut out, plain, self.capacity() as usize)
        });
        written.ok_or_else(|| {
            type_error(format!(
                "unsupported format string passed to {}.__format__",
                heap.type_name(value)
            ))
        })??;
        self.string(out)
    }

    /// `template % values`. If a `%s` or `%r` meets what is not plain, the result is instead twice its
    /// index, plus 1 for `%r`; the caller puts its text in `texts` at that index, and tries again.
    pub fn percent(&mut self, template: Value, values: Value, texts: Option<Value>) -> Done {
        let (heap, mut out, mut used) = (self.heap(), String::new(), 0);
        let count = if values.tag() == Tag::Tuple { heap.elements(values).len } else { 1 };
        for piece in text::percent_pieces(&heap.text(self.expect_string(template)?)) {
            let directive = match piece? {
                PercentPiece::Text(text) => {
                    out += text;
                    continue;
                }
                PercentPiece::Directive(_) if used == count => {
                    return Err(type_error("not enough arguments for format string"));
                }
                PercentPiece::Directive(directive) => directive,
            };
            let value =
                if values.tag() == Tag::Tuple { heap.field(values, used as u64) } else { values };
            let given =
                texts.map(|it| heap.element(heap.elements(it), used)).filter(|&it| is_string(it));
            let text = match (directive.letter(), given) {
                ('s' | 'r', Some(given)) => Some(heap.text(given)),
                ('s', _) if is_string(value) => Some(heap.text(value)),
                ('r', _) if is_string(value) => Some(quoted(&heap.text(value)).into()),
                ('s' | 'r', _) if is_plain(value) => Some(heap.simple_text(value).into()),
                (letter @ ('s' | 'r'), _) => {
                    return Ok(count_value(2 * used + usize::from(letter == 'r')));
                }
                _ => None,
            };
            let most = self.capacity() as usize;
            let written = match &text {
                Some(text) => Some(directive.write(&mut out, Plain::Str(text), most)),
                None => heap.with_plain(value, |plain| directive.write(&mut out, plain, most)),
            };
            written.ok_or_else(|| {
                type_error(format!(
                    "%{} format: a number is required, not {}",
                    directive.letter(),
                    heap.type_name(value)
                ))
            })??;
            if out.len() > most {
                return Err(Interrupt::OutOfMemory);
            }
            used += 1;
        }
        // Whatever can be indexed might have been meant for named fields, so it need not be used.
        if used < count && !matches!(values.tag(), Tag::List | Tag::Dict | Tag::Range) {
            return Err(type_error("not all arguments converted during string formatting"));
        }
        self.string(out)
    }

    /// The piece of a template for `str.format` at a byte: `None`, or a tuple of the next piece's byte,
    /// a text or spec, a key, and a conversion. The key is `False` for text and `None` for the next value.
    pub fn template_piece(&mut self, template: Value, position: Value) -> Done {
        const WINDOW: usize = 256;
        let rest = self
            .heap()
            .bytes(self.expect_string(template)?)
            .get(position.address() as usize..)
            .unwrap_or_default();
        // Looking no further than is needed keeps a long template from taking quadratic time.
        let mut reach = WINDOW;
        let window = loop {
            let window = String::from_utf8_lossy(&rest[..reach.min(rest.len())]).into_owned();
            let is_whole = matches!(text::format_piece(&window, 0), Ok(Some((_, next))) if next + 4 < window.len());
            if is_whole || reach >= rest.len() {
                break window;
            }
            reach *= 2;
        };
        let Some((piece, length)) = text::format_piece(&window, 0)? else {
            return Ok(Value::NONE);
        };
        let (text, key, conversion) = match piece {
            FormatPiece::Text(text) => (text, Value::FALSE, None),
            FormatPiece::Field { key: FieldKey::Next, conversion, spec } => {
                (spec, Value::NONE, conversion)
            }
            FormatPiece::Field { key: FieldKey::Number(number), conversion, spec } => {
                (spec, count_value(number.min(i32::MAX as usize)), conversion)
            }
            FormatPiece::Field { key: FieldKey::Name(name), conversion, spec } => {
                (spec, self.string(name)?, conversion)
            }
        };
        let conversion =
            conversion.map_or(Value::NONE, |letter| Value::new(Tag::Char, letter.into()));
        let fields = [
            count_value(position.address() as usize + length),
            self.string(text)?,
            key,
            conversion,
        ];
        self.object(Tag::Tuple, &fields)
    }

    fn unreadable(&self, string: Value, mut message: String) -> Interrupt {
        let text = self.heap().text(string);
        write!(message, ": {}", quoted(&text[..text.floor_char_boundary(LONGEST_QUOTED)])).ok();
        value_error(message)
    }

    /// `int(value, base)`; the base may be unbound.
    pub fn int_of(&mut self, value: Value, base: Value) -> Done {
        if let Some(number) = value.as_float().filter(|_| base == Value::UNBOUND) {
            return whole(number.trunc());
        }
        let Ok(base @ 2..=36) =
            u32::try_from(base.bound().map_or(Ok(10), |it| self.expect_int(it))?)
        else {
            return Err(value_error("int() base must be >= 2 and <= 36"));
        };
        let text = self.heap().text(self.expect_string(value).map_err(|_| {
            let name = self.heap().type_name(value);
            type_error(format!("int() needs a string, or a number and no base, not '{name}'"))
        })?);
        text::parse_int(&text, base).map(Value::int).map_err(|error| match error {
            IntError::Overflow => overflow(),
            IntError::Invalid => {
                self.unreadable(value, format!("invalid literal for int() with base {base}"))
            }
        })
    }

    pub fn float_of(&mut self, value: Value) -> Done {
        let number = match value.as_float() {
            None => text::parse_float(&self.heap().text(self.expect_string(value)?)),
            number => number,
        };
        number
            .map(Value::float)
            .ok_or_else(|| self.unreadable(value, "could not convert string to float".into()))
    }
}
