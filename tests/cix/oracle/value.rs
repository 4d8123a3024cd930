//! Values, and what conversions and operators make of them. Integers are worked out in 128 bits
//! and then wrapped, which is not how the machine does it.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::syntax::{COMPARISONS, result_type};
use super::types::Type;

#[derive(Clone, PartialEq, PartialOrd)]
pub enum Value {
    /// Also an address, or the index of a function.
    Integer(i128),
    Floating(f64),
    Struct(Vec<u8>),
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Integer(truth.into())
    }
}

impl Value {
    pub fn from_bytes(bytes: &[u8], ty: &Type) -> Value {
        let bits = || bytes.iter().rev().fold(0, |high, &low| high << 8 | u64::from(low));
        match ty {
            Type::Struct(_) => Value::Struct(bytes.into()),
            Type::Float => Value::Floating(f32::from_bits(bits() as u32).into()),
            Type::Double => Value::Floating(f64::from_bits(bits())),
            _ => Value::Integer(ty.wrap(bits().into())),
        }
    }

    pub fn to_bytes(&self, ty: &Type) -> Vec<u8> {
        match self.convert(ty) {
            Value::Integer(n) => n.to_le_bytes()[..ty.size()].into(),
            Value::Floating(x) if *ty == Type::Float => (x as f32).to_le_bytes().into(),
            Value::Floating(x) => x.to_le_bytes().into(),
            Value::Struct(bytes) => bytes,
        }
    }

    pub fn integer(&self) -> i128 {
        let Value::Integer(n) = self else { panic!("the program is ill-typed") };
        *n
    }

    pub fn is_true(&self) -> bool {
        *self != Value::Integer(0) && *self != Value::Floating(0.0)
    }

    pub fn convert(&self, to: &Type) -> Value {
        match (self, to) {
            (Value::Struct(_), _) | (Value::Floating(_), Type::Double) => self.clone(),
            (&Value::Integer(n), Type::Float) => Value::Floating((n as f32).into()),
            (&Value::Integer(n), Type::Double) => Value::Floating(n as f64),
            (&Value::Integer(n), _) => Value::Integer(to.wrap(n)),
            (&Value::Floating(x), Type::Float) => Value::Floating((x as f32).into()),
            (&Value::Floating(x), _) => {
                Value::Integer((x as i128).clamp(*to.range().start(), *to.range().end()))
            }
        }
    }
}

pub fn unary(operator: &str, value: Value, ty: &Type) -> Value {
    match (operator, value) {
        ("!", value) => (!value.is_true()).into(),
        ("-", Value::Floating(x)) => Value::Floating(-x),
        ("-", value) => Value::Integer(ty.wrap(-value.integer())),
        ("~", value) => Value::Integer(ty.wrap(!value.integer())),
        (_, value) => value,
    }
}

/// Any binary operator that always evaluates both operands.
pub fn binary(operator: &str, (a, left): (Value, &Type), (b, right): (Value, &Type)) -> Value {
    let ty = result_type(operator, left, right);
    let stride = |element: &Type| element.size() as i128;
    let exact = match (operator, left.element(), right.element()) {
        (",", ..) => return b,
        ("<<", ..) => Value::Integer(a.integer() << b.integer().rem_euclid(64)),
        (">>", ..) => Value::Integer(a.integer() >> b.integer().rem_euclid(64)),
        ("+", Some(element), None) => Value::Integer(a.integer() + b.integer() * stride(element)),
        ("+", None, Some(element)) => Value::Integer(a.integer() * stride(element) + b.integer()),
        ("-", Some(element), None) => Value::Integer(a.integer() - b.integer() * stride(element)),
        ("-", Some(element), _) => Value::Integer((a.integer() - b.integer()) / stride(element)),
        (_, Some(_), _) => compare(operator, &a, &b),
        _ if COMPARISONS.contains(&operator) => {
            let common = left.common(right);
            compare(operator, &a.convert(&common), &b.convert(&common))
        }
        _ => arithmetic(operator, a.convert(&ty), b.convert(&ty)),
    };
    exact.convert(&ty)
}

fn compare(operator: &str, a: &Value, b: &Value) -> Value {
    let holding: &[&str] = match a.partial_cmp(b) {
        Some(Less) => &["<", "<=", "!="],
        Some(Equal) => &["<=", "==", ">="],
        Some(Greater) => &[">", ">=", "!="],
        None => &["!="],
    };
    holding.contains(&operator).into()
}

fn arithmetic(operator: &str, a: Value, b: Value) -> Value {
    // A double has bits enough that rounding its result again gives the right `float`.
    if let (Value::Floating(a), Value::Floating(b)) = (&a, &b) {
        return Value::Floating(match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            "%" => a % b,
            _ => panic!("floats have no {operator}"),
        });
    }
    let (a, b) = (a.integer(), b.integer());
    Value::Integer(match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a.wrapping_mul(b),
        "/" => a / b,
        "%" => a % b,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        _ => panic!("integers have no {operator}"),
    })
}
