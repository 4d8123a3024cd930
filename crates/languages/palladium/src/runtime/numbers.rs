//! The arithmetic operators, on whatever they are given.

use smalliron_iridium::isa::Operator::{self, *};
use smalliron_iridium::values::{Tag, Value};

use super::classes::Builtin;
use super::heap::is_string;
use super::{Cpu, Done, Interrupt, raise, type_error, value_error};
use crate::contract::{Hook, Special};

pub fn overflow() -> Interrupt {
    raise(Builtin::OverflowError, "integer overflow")
}

fn by_zero(message: &str) -> Interrupt {
    raise(Builtin::ZeroDivisionError, message)
}

pub fn int(number: i64) -> Done {
    i32::try_from(number).map(Value::int).map_err(|_| overflow())
}

/// The int for a float that has no fraction.
pub fn whole(number: f64) -> Done {
    match number {
        _ if number.is_nan() => Err(value_error("cannot convert float NaN to integer")),
        _ if number.is_infinite() => {
            Err(raise(Builtin::OverflowError, "cannot convert float infinity to integer"))
        }
        _ => int(number as i64),
    }
}

fn on_ints(operator: Operator, a: i64, b: i64) -> Done {
    let rounded_down = || a / b - i64::from(a % b != 0 && (a < 0) != (b < 0));
    int(match operator {
        Divide if b == 0 => return Err(by_zero("division by zero")),
        FloorDivide if b == 0 => return Err(by_zero("integer division or modulo by zero")),
        Modulo if b == 0 => return Err(by_zero("integer modulo by zero")),
        ShiftLeft | ShiftRight if b < 0 => return Err(value_error("negative shift count")),
        Divide => return Ok(Value::float(a as f64 / b as f64)),
        Power if b < 0 => return power(a as f64, b as f64),
        Power => a.checked_pow(b as u32).ok_or_else(overflow)?,
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        FloorDivide => rounded_down(),
        Modulo => a - b * rounded_down(),
        ShiftLeft => a << b.min(32),
        ShiftRight => a >> b.min(32),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
    })
}

fn power(a: f64, b: f64) -> Done {
    match if b == 2.0 { a * a } else { libm::pow(a, b) } {
        _ if a == 0.0 && b < 0.0 && b.is_finite() => {
            Err(by_zero("0.0 cannot be raised to a negative power"))
        }
        result if !a.is_finite() || !b.is_finite() || result.is_finite() => {
            Ok(Value::float(result))
        }
        result if result.is_nan() => Err(value_error("a negative number has no fractional power")),
        _ => Err(raise(Builtin::OverflowError, "numerical result out of range")),
    }
}

/// The quotient rounded down, and the rest, which has the divisor's sign.
fn floor_divide(a: f64, b: f64) -> (f64, f64) {
    let mut rest = libm::fmod(a, b);
    let mut quotient = (a - rest) / b;
    if rest != 0.0 && (rest < 0.0) != (b < 0.0) {
        (rest, quotient) = (rest + b, quotient - 1.0);
    }
    // The quotient is whole but for the error of the division.
    let quotient = quotient.floor() + f64::from(quotient - quotient.floor() > 0.5);
    (if quotient == 0.0 { 0f64.copysign(a / b) } else { quotient }, rest.copysign(b))
}

fn on_floats(operator: Operator, a: f64, b: f64) -> Option<Done> {
    Some(Ok(Value::float(match operator {
        Divide if b == 0.0 => return Some(Err(by_zero("float division by zero"))),
        FloorDivide if b == 0.0 => return Some(Err(by_zero("float floor division by zero"))),
        Modulo if b == 0.0 => return Some(Err(by_zero("float modulo"))),
        Power => return Some(power(a, b)),
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        FloorDivide => floor_divide(a, b).0,
        Modulo => floor_divide(a, b).1,
        _ => return None,
    })))
}

fn is_sequence(value: Value) -> bool {
    is_string(value) || matches!(value.tag(), Tag::Tuple | Tag::List)
}

impl Cpu<'_> {
    pub fn arithmetic(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
        is_in_place: bool,
    ) -> Done {
        if let (Some(x), Some(y)) = (a.as_int(), b.as_int()) {
            let gives_bool =
                matches!(operator, And | Or | Xor) && a.tag() == Tag::Bool && b.tag() == Tag::Bool;
            return on_ints(operator, x.into(), y.into())
                .map(|it| if gives_bool { Value::bool(it.0 != 0) } else { it });
        }
        if let Some(result) =
            a.as_float().zip(b.as_float()).and_then(|(x, y)| on_floats(operator, x, y))
        {
            return result;
        }
        let special = [(Add, Special::Add), (Subtract, Special::Sub), (Multiply, Special::Mul)];
        let special = special.into_iter().find(|&(its, _)| its == operator);
        if let Some(method) = special.and_then(|(_, name)| self.heap().method(a, name)) {
            return Err(self.transfer(method, &[a, b]));
        }
        let changes_list = is_in_place && a.tag() == Tag::List;
        match operator {
            Add if is_string(a) && is_string(b) => self.add_strings(a, b),
            Add if changes_list && matches!(b.tag(), Tag::List | Tag::Tuple) => {
                self.splice(a, usize::MAX, usize::MAX, b).map(|()| a)
            }
            Add if changes_list => Err(self.hook(Hook::Extend, &[a, b])),
            Add if is_sequence(a) && a.tag() == b.tag() => self.joined(a.tag(), &[a, b]),
            Add if is_sequence(a) => {
                let (left, right) = (self.heap().type_name(a), self.heap().type_name(b));
                Err(type_error(format!("can only concatenate {left} (not \"{right}\") to {left}")))
            }
            Multiply if is_sequence(a) || is_sequence(b) => {
                let (sequence, times) = if is_sequence(a) { (a, b) } else { (b, a) };
                self.repeat(sequence, times, changes_list)
            }
            Modulo if is_string(a) => match self.percent(a, b, None)? {
                text if is_string(text) => Ok(text),
                _ => Err(self.hook(Hook::Percent, &[a, b])),
            },
            _ => {
                let (left, right) = (self.heap().type_name(a), self.heap().type_name(b));
                let sign = match operator.sign() {
                    sign if is_in_place => format!("{sign}="),
                    "**" => "** or pow()".into(),
                    sign => sign.into(),
                };
                Err(type_error(format!(
                    "unsupported operand type(s) for {sign}: '{left}' and '{right}'"
                )))
            }
        }
    }

    fn repeat(&mut self, sequence: Value, times: Value, changes_list: bool) -> Done {
        let Some(times) = times.as_int().map(|it| it.max(0) as usize) else {
            let found = self.heap().type_name(times);
            return Err(type_error(format!(
                "can't multiply sequence by non-int of type '{found}'"
            )));
        };
        if is_string(sequence) {
            return self.repeat_string(sequence, times);
        }
        let repeated = self.repeated(sequence, times)?;
        if changes_list {
            self.at_once(|cpu| cpu.copy_values(repeated.address(), sequence.address(), 2))?;
        }
        Ok(if changes_list { sequence } else { repeated })
    }

    /// `-value` or `+value`.
    pub fn signed(&mut self, value: Value, is_negated: bool) -> Done {
        match (value.as_int(), value.as_float()) {
            (Some(number), _) => int(if is_negated { -i64::from(number) } else { number.into() }),
            (_, Some(number)) => Ok(Value::float(if is_negated { -number } else { number })),
            _ => Err(type_error(format!(
                "bad operand type for a sign: '{}'",
                self.heap().type_name(value)
            ))),
        }
    }
}
