//! Tests of how two floats compare.
//!
//! Two floats are less, equal, greater or unordered. Any sum of flags that a machine derives from
//! one comparison is therefore a table of four results, and if those are all 0 or 1, it is a single
//! comparison again.

use smalliron_core::{FloatOp, Precision};

use super::{Expr, Value, Values};

/// The outcomes for which a test holds, one bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relation(pub u8);

impl Relation {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const UNORDERED: u8 = 8;
    pub const ANY: u8 = 15;

    pub fn of(op: FloatOp) -> Option<Relation> {
        match op {
            FloatOp::Eq => Some(Relation(Self::EQUAL)),
            FloatOp::Lt => Some(Relation(Self::LESS)),
            FloatOp::Le => Some(Relation(Self::LESS | Self::EQUAL)),
            _ => None,
        }
    }

    fn mirrored(self) -> Relation {
        let (less, greater) = (self.0 & Self::LESS, self.0 & Self::GREATER);
        Relation(self.0 & (Self::EQUAL | Self::UNORDERED) | less << 2 | greater >> 2)
    }
}

impl Values {
    pub(super) fn float_test(
        &mut self,
        test: Relation,
        precision: Precision,
        a: Value,
        b: Value,
    ) -> Value {
        match test.0 {
            0 | Relation::ANY => self.constant((test.0 != 0).into()),
            _ if a.0 > b.0 => self.float_test(test.mirrored(), precision, b, a),
            _ => self.intern(Expr::FloatTest(test, precision, a, b), 1),
        }
    }

    /// `function` of the inputs as one test, if each is a constant or tests the same two floats.
    pub(super) fn combine_float_tests<const N: usize>(
        &mut self,
        inputs: [Value; N],
        function: impl Fn([u64; N]) -> u64,
    ) -> Option<Value> {
        let mut compared = None;
        for input in inputs {
            match self[input] {
                Expr::Constant(_) => {}
                Expr::FloatTest(_, precision, a, b)
                    if *compared.get_or_insert((precision, a, b)) == (precision, a, b) => {}
                _ => return None,
            }
        }
        let (precision, a, b) = compared?;
        let mut holds = 0;
        for outcome in [Relation::LESS, Relation::EQUAL, Relation::GREATER, Relation::UNORDERED] {
            let known = inputs.map(|input| match self[input] {
                Expr::FloatTest(test, ..) => u64::from(test.0 & outcome != 0),
                _ => self.as_constant(input).unwrap_or(0),
            });
            match function(known) {
                0 => {}
                1 => holds |= outcome,
                _ => return None,
            }
        }
        Some(self.float_test(Relation(holds), precision, a, b))
    }
}
