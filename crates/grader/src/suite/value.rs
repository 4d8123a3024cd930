//! What a suite puts, or expects, in a register or on the stack.

use std::fmt;

use serde::Deserialize;
use smalliron_vm::assembler::{parse_number, strip_hex_prefix};
use smalliron_vm::core::{RegisterKind, RegisterValue};
use smalliron_vm::source::quoted;

/// How a number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    pub bits: u32,
    pub is_float: bool,
}

impl Format {
    pub const fn integer(bits: u32) -> Format {
        Format { bits, is_float: false }
    }

    pub fn named(name: &str) -> Option<Format> {
        match name {
            "i8" | "i16" | "i32" | "i64" | "f32" | "f64" => {
                Some(Format { bits: name[1..].parse().ok()?, is_float: name.starts_with('f') })
            }
            _ => None,
        }
    }

    pub fn of(register: &RegisterValue) -> Format {
        Format { bits: register.bits, is_float: register.kind == RegisterKind::Float }
    }

    pub fn bytes(self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    /// The bits of a whole number, if it fits with or without a sign.
    pub fn encode_integer(self, number: i128) -> Option<u64> {
        if self.is_float {
            return self.encode_float(number as f64);
        }
        let fits = (-(1 << (self.bits - 1))..1 << self.bits).contains(&number);
        fits.then_some((number & ((1 << self.bits) - 1)) as u64)
    }

    pub fn encode_float(self, number: f64) -> Option<u64> {
        match self.bits {
            32 => Some((number as f32).to_bits().into()),
            64 => Some(number.to_bits()),
            _ => None,
        }
    }

    pub fn to_bytes(self, bits: u64) -> Vec<u8> {
        bits.to_le_bytes()[..self.bytes()].into()
    }

    pub fn read(bytes: &[u8]) -> u64 {
        bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }

    /// In decimal. Only the widest integers are taken to have a sign, unless `has_sign` says so.
    pub fn show(self, bits: u64, has_sign: bool) -> String {
        let spare = 64 - self.bits;
        match self {
            Format { is_float: true, bits: 32 } => format!("{:?}", f32::from_bits(bits as u32)),
            Format { is_float: true, .. } => format!("{:?}", f64::from_bits(bits)),
            _ if has_sign || self.bits >= 32 => {
                ((bits << spare).cast_signed() >> spare).to_string()
            }
            _ => bits.to_string(),
        }
    }
}

/// A number, or a name with an optional offset, such as `table+8`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Address {
    pub name: Option<String>,
    pub offset: u64,
}

impl TryFrom<String> for Address {
    type Error = String;

    fn try_from(text: String) -> Result<Address, String> {
        let (name, offset) = match text.split_once('+') {
            Some((name, offset)) => (Some(name.trim()), offset.trim()),
            None if text.starts_with(|it: char| it.is_ascii_digit()) => (None, &*text),
            None => (Some(&*text), "0"),
        };
        let is_name = |name: &str| {
            name.starts_with(|it: char| !it.is_ascii_digit() && it != '-')
                && !name.contains(char::is_whitespace)
        };
        match parse_number(offset) {
            Ok(offset) if name.is_none_or(is_name) => {
                Ok(Address { name: name.map(Into::into), offset })
            }
            _ => Err(format!("{} is not a number, a label or `label+8`", quoted(&text))),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.name, self.offset) {
            (None, address) => write!(f, "{address:#x}"),
            (Some(name), 0) => write!(f, "`{name}`"),
            (Some(name), offset) => write!(f, "`{name}+{offset}`"),
        }
    }
}

/// A value, and its format if that is given, as in `"i32 5"`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Value {
    pub format: Option<Format>,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub enum Term {
    Integer(i128),
    Float(f64),
    /// A string of hex, which gives even a float's bits.
    Bits(u64),
    Address(Address),
    /// It does not matter.
    Any,
}

impl TryFrom<toml::Value> for Value {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Value, String> {
        let term = match value {
            toml::Value::Integer(number) => Term::Integer(number.into()),
            toml::Value::Float(number) => Term::Float(number),
            toml::Value::Boolean(truth) => Term::Integer(truth.into()),
            toml::Value::String(text) => return Value::parse(&text),
            _ => return Err("expected a number, or a string such as \"0xff\" or a label".into()),
        };
        Ok(Value { format: None, term })
    }
}

impl Value {
    fn parse(text: &str) -> Result<Value, String> {
        let typed =
            text.split_once(' ').and_then(|(name, rest)| Some((Format::named(name)?, rest)));
        let (format, text) =
            typed.map_or((None, text), |(format, rest)| (Some(format), rest.trim()));
        let term = if text == "any" {
            Term::Any
        } else if strip_hex_prefix(text).is_some() {
            Term::Bits(parse_number(text).map_err(|error| error.to_string())?)
        } else if let Ok(number) = text.parse() {
            if format.is_none() {
                return Err(format!(
                    "\"{text}\" could be decimal or hex; drop the quotes, or write \"0x{text}\""
                ));
            }
            Term::Integer(number)
        } else if let (Some(Format { is_float: true, .. }), Ok(number)) = (format, text.parse()) {
            Term::Float(number)
        } else {
            Term::Address(text.to_owned().try_into()?)
        };
        Ok(Value { format, term })
    }

    /// Some bits, written the way that this value is.
    pub fn show_like(&self, bits: u64, format: Format) -> String {
        match self.term {
            Term::Bits(_) | Term::Address(_) => format!("{bits:#x}"),
            Term::Float(_) => Format { is_float: format.bits >= 32, ..format }.show(bits, true),
            Term::Integer(number) => format.show(bits, number < 0),
            Term::Any => format.show(bits, false),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.term {
            Term::Integer(number) => write!(f, "{number}"),
            Term::Float(number) => write!(f, "{number:?}"),
            Term::Bits(bits) => write!(f, "{bits:#x}"),
            Term::Address(address) => write!(f, "the address of {address}"),
            Term::Any => f.write_str("anything"),
        }
    }
}
