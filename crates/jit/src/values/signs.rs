//! Recognising signed arithmetic on a machine that has none, where programs flip the sign bit.

use smalliron_core::IntOp::{self, Add, Le, Lt, Shl, SignedLe, SignedLt, SignedShr, Xor};
use smalliron_core::Width::{self, W64};

use super::{Expr, Value, Values};

fn sign(width: Width) -> u64 {
    1 << (width.bits() - 1)
}

impl Values {
    /// The same operation in the host's signed instructions, if it is a comparison of two flipped
    /// numbers or the widening of one.
    pub(super) fn signed_idiom(
        &mut self,
        op: IntOp,
        width: Width,
        a: Value,
        b: Value,
    ) -> Option<Value> {
        let (narrow, first) = self.flipped(a).or_else(|| self.flipped(b))?;
        match op {
            _ if narrow > width => None,
            Lt | Le => {
                let (a, b) = (self.unflipped(narrow, a)?, self.unflipped(narrow, b)?);
                Some(self.int(if op == Lt { SignedLt } else { SignedLe }, narrow, a, b))
            }
            Add if narrow < W64 && width == W64 => {
                self.as_constant(b).filter(|&it| it == sign(narrow).wrapping_neg())?;
                let spare = u64::from(W64.bits() - narrow.bits());
                let raised = self.int_with(Shl, W64, first, spare);
                Some(self.int_with(SignedShr, W64, raised, spare))
            }
            _ => None,
        }
    }

    fn flipped(&self, value: Value) -> Option<(Width, Value)> {
        let Expr::Int(Xor, width, plain, bit) = self[value] else { return None };
        (self.as_constant(bit) == Some(sign(width))).then_some((width, plain))
    }

    fn unflipped(&mut self, width: Width, value: Value) -> Option<Value> {
        match self.as_constant(value) {
            Some(number) => (number <= width.mask()).then(|| self.constant(number ^ sign(width))),
            None => self.flipped(value).filter(|it| it.0 == width).map(|it| it.1),
        }
    }
}
