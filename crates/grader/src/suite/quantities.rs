//! Points and sizes.

use std::fmt;
use std::iter::Sum;

use serde::{Deserialize, Serialize, Serializer};
use smalliron_vm::assembler::{QuantityError, parse_size};

const PARTS: u64 = 1000;
const MOST_POINTS: f64 = 1e6;

/// A score. It is kept in thousandths, so that sums are exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "f64")]
pub struct Points(u64);

impl Points {
    /// No points.
    pub const NONE: Points = Points(0);

    fn as_float(self) -> f64 {
        self.0 as f64 / PARTS as f64
    }
}

/// One point.
impl Default for Points {
    fn default() -> Points {
        Points(PARTS)
    }
}

impl TryFrom<f64> for Points {
    type Error = String;

    fn try_from(number: f64) -> Result<Points, String> {
        let points = Points((number * PARTS as f64).round() as u64);
        let is_exact = number <= MOST_POINTS && points.as_float() == number;
        is_exact.then_some(points).ok_or_else(|| {
            format!("expected points from 0 to {MOST_POINTS}, with at most three decimals")
        })
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Points>>(all: I) -> Points {
        Points(all.map(|points| points.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_float().fmt(f)
    }
}

impl Serialize for Points {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 % PARTS {
            0 => serializer.serialize_u64(self.0 / PARTS),
            _ => serializer.serialize_f64(self.as_float()),
        }
    }
}

/// Bytes, as a number or as a string such as `"64K"`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Amount(pub u64);

impl TryFrom<toml::Value> for Amount {
    type Error = QuantityError;

    fn try_from(value: toml::Value) -> Result<Amount, QuantityError> {
        match value {
            toml::Value::Integer(bytes @ 0..) => Ok(Amount(bytes.cast_unsigned())),
            toml::Value::String(text) => parse_size(&text).map(Amount),
            _ => Err(QuantityError::NotASize),
        }
    }
}
