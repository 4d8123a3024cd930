//! What the checks and branches on a path have shown values to be.

use smalliron_core::IntOp::{Eq, Ne};
use smalliron_core::Width::W64;

use crate::values::{Expr, Value, Values};

/// Values, each with a simpler one that is the same on this path.
#[derive(Clone, Default)]
pub struct Equalities(Vec<(Value, Value)>);

impl Equalities {
    pub fn simplest(&self, value: Value) -> Value {
        self.0.iter().find(|(known, _)| *known == value).map_or(value, |&(_, simpler)| simpler)
    }

    /// Notes that `condition` is zero, or that it is not.
    pub fn learn(&mut self, values: &mut Values, condition: Value, holds: bool) {
        let opposite = values.int_with(Eq, W64, condition, 0);
        let (zero, one) = (values.constant(0), values.constant(1));
        let (fails, passes) = if holds { (opposite, condition) } else { (condition, opposite) };
        self.0.push((fails, zero));
        if values.possible_bits(passes) <= 1 {
            self.0.push((passes, one));
        }
        if let Expr::Int(Ne, width, a, b) = values[fails]
            && values.possible_bits(a) | values.possible_bits(b) <= width.mask()
        {
            // Of two expressions, the later may have been made from the earlier.
            let keeps_b = values.as_constant(b).is_some() || b.index() < a.index();
            self.0.push(if keeps_b { (a, b) } else { (b, a) });
        }
    }
}
