//! The `math` module's functions, and rounding. They come from `libm`, so every host agrees.

use smalliron_iridium::values::Value;

use super::classes::Builtin;
use super::numbers::{int, whole};
use super::{Cpu, Done, Interrupt, raise, type_error, value_error};
use crate::text;

fn outside_domain() -> Interrupt {
    value_error("math domain error")
}

fn too_large() -> Interrupt {
    raise(Builtin::OverflowError, "math range error")
}

impl Cpu<'_> {
    fn real(&self, value: Value) -> Done<f64> {
        value.as_float().ok_or_else(|| {
            type_error(format!("must be real number, not {}", self.heap().type_name(value)))
        })
    }

    /// A function of one or two floats, with Python's errors in place of new NaNs and infinities.
    pub fn real_function(&self, a: Value, b: Value, function: impl Fn(f64, f64) -> f64) -> Done {
        let (a, b) = (self.real(a)?, self.real(b)?);
        match function(a, b) {
            result if result.is_nan() && !a.is_nan() && !b.is_nan() => Err(outside_domain()),
            result if result.is_infinite() && a.is_finite() && b.is_finite() => {
                Err(if a == 0.0 { outside_domain() } else { too_large() })
            }
            result => Ok(Value::float(result)),
        }
    }

    pub fn of_real(&self, value: Value, function: impl Fn(f64) -> f64) -> Done {
        self.real_function(value, value, |it, _| function(it))
    }

    pub fn to_int(&self, value: Value, function: fn(f64) -> f64) -> Done {
        whole(function(self.real(value)?))
    }

    pub fn round(&self, value: Value, digits: Value) -> Done {
        match (digits, value.as_int()) {
            (Value::NONE, _) => self.to_int(value, f64::round_ties_even),
            (_, Some(number)) => int(text::round_int(number, self.expect_int(digits)?)),
            _ => text::round_float(self.real(value)?, self.expect_int(digits)?)
                .map(Value::float)
                .ok_or_else(too_large),
        }
    }

    pub fn power_modulo(&self, base: Value, exponent: Value, modulus: Value) -> Done {
        let [base, exponent, modulus] =
            [self.expect_int(base)?, self.expect_int(exponent)?, self.expect_int(modulus)?];
        if modulus == 0 || exponent < 0 {
            return Err(value_error(
                "pow() needs an exponent of at least 0 and a modulus other than 0",
            ));
        }
        let (base, modulus) = (i64::from(base), i64::from(modulus));
        let step = |result: i64, bit: u32| {
            result * result % modulus * if exponent >> bit & 1 == 1 { base } else { 1 } % modulus
        };
        let result = (0..i32::BITS).rev().fold(1, step).rem_euclid(modulus);
        int(if modulus < 0 && result > 0 { result + modulus } else { result })
    }
}
