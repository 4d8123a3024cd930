//! Taking conditions apart, so that each part is one comparison and need be checked only once.

use smalliron_core::IntOp::{And, Eq, Ne, Or, Shr};
use smalliron_core::Width::W64;

use super::{Expr, Value, Values};

impl Values {
    /// Conditions of which at least one holds just when `condition` does.
    pub fn alternatives(&mut self, condition: Value) -> Vec<Value> {
        match self.halves(condition) {
            Some(halves) => halves.into_iter().flat_map(|half| self.alternatives(half)).collect(),
            None => vec![condition],
        }
    }

    fn halves(&mut self, condition: Value) -> Option<[Value; 2]> {
        let are_tests = |a, b| self.possible_bits(a) | self.possible_bits(b) <= 1;
        match self[condition] {
            Expr::Int(Or, _, a, b) if are_tests(a, b) => Some([a, b]),
            Expr::Int(test @ (Eq | Ne), width, inner, zero)
                if self.as_constant(zero) == Some(0) =>
            {
                match (test, self[inner]) {
                    (Eq, Expr::Int(And, _, a, b)) if are_tests(a, b) => {
                        Some([a, b].map(|it| self.int(Eq, W64, it, zero)))
                    }
                    // Whether either of two values has a tag.
                    (Ne, Expr::Int(Shr, W64, both, count)) => {
                        let Expr::Int(Or, W64, a, b) = self[both] else { return None };
                        Some([a, b].map(|it| {
                            let tag = self.int(Shr, W64, it, count);
                            self.int(Ne, width, tag, zero)
                        }))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
