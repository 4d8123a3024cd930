//! The binary operators, and what they make of constants.

use std::cmp::Ordering;

use super::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

use Arithmetic::*;
use Relation::*;

impl Arithmetic {
    pub fn spelled(sign: &str) -> Option<Arithmetic> {
        [Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight, And, Or, Xor]
            .into_iter()
            .find(|it| it.sign() == sign)
    }

    pub fn sign(self) -> &'static str {
        ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^"][self as usize]
    }

    pub fn takes_floats(self) -> bool {
        matches!(self, Add | Subtract | Multiply | Divide | Remainder)
    }

    pub fn commutes(self) -> bool {
        matches!(self, Add | Multiply | And | Or | Xor)
    }

    /// The result that the machine would give, or `None` for an integer division by zero.
    pub fn apply(self, ty: Number, a: u64, b: u64) -> Option<u64> {
        if ty.is_float() {
            // A double is precise enough that rounding it again to a float changes nothing here.
            let (a, b) = (ty.float_of(a), ty.float_of(b));
            return Some(ty.bits_of_float(match self {
                Add => a + b,
                Subtract => a - b,
                Multiply => a * b,
                Divide => a / b,
                _ => a % b,
            }));
        }
        let (a, b) = (ty.integer_of(a), ty.integer_of(b));
        Some(ty.bits_of_integer(match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a.wrapping_mul(b),
            Divide => a.checked_div(b)?,
            Remainder => a.checked_rem(b)?,
            ShiftLeft => a << (b & 63),
            ShiftRight => a >> (b & 63),
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
        }))
    }
}

impl Relation {
    pub fn spelled(sign: &str) -> Option<Relation> {
        [Equal, Unequal, Less, AtMost, Greater, AtLeast].into_iter().find(|it| it.sign() == sign)
    }

    pub fn sign(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Equal | Unequal)
    }

    /// The relation that holds when this does not, unless a NaN is involved.
    pub fn opposite(self) -> Relation {
        [Unequal, Equal, AtLeast, Greater, AtMost, Less][self as usize]
    }

    pub fn holds(self, ty: Number, a: u64, b: u64) -> bool {
        let order = match ty.is_float() {
            true => ty.float_of(a).partial_cmp(&ty.float_of(b)),
            false => Some(ty.integer_of(a).cmp(&ty.integer_of(b))),
        };
        match order {
            None => self == Unequal,
            Some(Ordering::Less) => matches!(self, Unequal | Less | AtMost),
            Some(Ordering::Equal) => matches!(self, Equal | AtMost | AtLeast),
            Some(Ordering::Greater) => matches!(self, Unequal | Greater | AtLeast),
        }
    }
}
