use std::fmt;

use smalliron_vm::RegisterValue;
use smalliron_vm::core::{Plain, RegisterKind};

use super::ExpressionError;

/// What an expression comes to.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Number {
    /// A whole number.
    Integer(i128),
    /// A float.
    Float(f64),
}

impl Number {
    /// What a register holds.
    pub fn of(register: RegisterValue) -> Number {
        let unused = 64 - register.bits.clamp(1, 64);
        match register.kind {
            RegisterKind::Float => Number::Float(f64::from_bits(register.value)),
            RegisterKind::Signed => {
                Number::Integer(((register.value << unused).cast_signed() >> unused).into())
            }
            _ => Number::Integer(register.value.into()),
        }
    }

    pub(crate) fn of_plain(plain: &Plain) -> Option<Number> {
        match *plain {
            Plain::Integer(whole) => Some(Number::Integer(whole)),
            Plain::Float(float) => Some(Number::Float(float)),
            _ => None,
        }
    }

    /// Whether it is not zero.
    pub fn is_true(self) -> bool {
        self.as_float() != 0.0
    }

    /// As an address, a length or a count.
    pub fn as_unsigned(self) -> Result<u64, ExpressionError> {
        let whole =
            if let Number::Integer(whole) = self { u64::try_from(whole).ok() } else { None };
        whole.ok_or_else(|| ExpressionError::NotAnAddress(self.to_string()))
    }

    /// Its bit pattern in that many bits, if it fits as a signed or an unsigned number, or as a float.
    pub(crate) fn as_bits(self, bits: u32) -> Option<u64> {
        match (self, bits) {
            (Number::Float(float), 64) => Some(float.to_bits()),
            (Number::Float(float), 32) => Some((float as f32).to_bits().into()),
            (Number::Integer(whole), 1..=64) if (-1 << (bits - 1)..1 << bits).contains(&whole) => {
                Some(whole as u64 & u64::MAX >> (64 - bits))
            }
            _ => None,
        }
    }

    /// The nearest float.
    pub fn as_float(self) -> f64 {
        match self {
            Number::Integer(whole) => whole as f64,
            Number::Float(float) => float,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Integer(whole) => write!(f, "{whole}"),
            Number::Float(float) => write!(f, "{float:?}"),
        }
    }
}

pub(super) fn apply(operator: &str, left: Number, right: Number) -> Option<Number> {
    use Number::{Float, Integer};
    let (left, right) = match (left, right) {
        (Integer(_), Integer(_)) => (left, right),
        _ => (Float(left.as_float()), Float(right.as_float())),
    };
    Some(match (operator, left, right) {
        ("==", ..) => Integer((left == right).into()),
        ("!=", ..) => Integer((left != right).into()),
        ("<", ..) => Integer((left < right).into()),
        ("<=", ..) => Integer((left <= right).into()),
        (">", ..) => Integer((left > right).into()),
        (">=", ..) => Integer((left >= right).into()),
        ("+", Float(a), Float(b)) => Float(a + b),
        ("-", Float(a), Float(b)) => Float(a - b),
        ("*", Float(a), Float(b)) => Float(a * b),
        ("/", Float(a), Float(b)) => Float(a / b),
        (_, Integer(a), Integer(b)) => Integer(match operator {
            "+" => a.checked_add(b)?,
            "-" => a.checked_sub(b)?,
            "*" => a.checked_mul(b)?,
            "/" => a.checked_div(b)?,
            "%" => a.checked_rem(b)?,
            "<<" => a.checked_mul(2i128.checked_pow(b.try_into().ok()?)?)?,
            ">>" => a.checked_shr(b.try_into().ok()?)?,
            "&" => a & b,
            "|" => a | b,
            _ => a ^ b,
        }),
        _ => return None,
    })
}
