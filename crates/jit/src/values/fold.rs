//! The rules that simplify an expression as it is made.
//!
//! Cranelift has many more. These are the ones that decide something before it sees the code:
//! where a jump goes, whether two addresses are the same, whether a check is needed.

use smalliron_core::IntOp::{self, *};
use smalliron_core::{FloatOp, FloatUnary, Precision, Width};

use super::{Expr, Relation, Value, Values};

impl Values {
    pub fn truncate(&mut self, width: Width, value: Value) -> Value {
        let possible = self.possible_bits(value);
        if possible <= width.mask() {
            return value;
        }
        match self[value] {
            Expr::Constant(number) => self.constant(number & width.mask()),
            Expr::Truncate(_, inner) => self.truncate(width, inner),
            Expr::Int(Or, _, a, tag) if self.possible_bits(tag) & width.mask() == 0 => {
                self.truncate(width, a)
            }
            Expr::Int(Shl, _, a, count) if self.is_below(count, width.bits().into()) => {
                self.int(Shl, width, a, count)
            }
            _ => self.intern(Expr::Truncate(width, value), possible & width.mask()),
        }
    }

    pub fn int(&mut self, op: IntOp, width: Width, a: Value, b: Value) -> Value {
        if let Some(test) = self.combine_float_tests([a, b], |[a, b]| op.apply(width, a, b)) {
            return test;
        }
        if let Some(signed) = self.signed_idiom(op, width, a, b) {
            return signed;
        }
        let width = self.narrowest(op, width, a, b);
        let (a, b) = (self.low_part(width, a), self.low_part(width, b));
        let commutes = matches!(op, Add | Mul | MulOverflows | And | Or | Xor | Eq | Ne);
        let simpler = match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => Some(self.constant(op.apply(width, a, b))),
            (Some(_), None) if commutes => Some(self.int(op, width, b, a)),
            (None, Some(b)) => self.with_constant(op, width, a, b),
            _ => None,
        };
        simpler.or_else(|| self.decided(op, width, a, b)).unwrap_or_else(|| {
            match self.possible_result(op, width, a, b) {
                0 => self.constant(0),
                possible => self.intern(Expr::Int(op, width, a, b), possible),
            }
        })
    }

    /// [`int`](Self::int) with a constant on the right.
    pub fn int_with(&mut self, op: IntOp, width: Width, a: Value, b: u64) -> Value {
        let b = self.constant(b);
        self.int(op, width, a, b)
    }

    pub fn float(&mut self, op: FloatOp, precision: Precision, a: Value, b: Value) -> Value {
        let (a, b) = (self.any_nan(precision, a), self.any_nan(precision, b));
        match Relation::of(op) {
            Some(test) => self.float_test(test, precision, a, b),
            None => self.intern(Expr::Float(op, precision, a, b), precision.width().mask()),
        }
    }

    pub fn float_unary(&mut self, op: FloatUnary, precision: Precision, a: Value) -> Value {
        let a = self.any_nan(precision, a);
        self.intern(Expr::FloatUnary(op, precision, a), precision.width().mask())
    }

    pub fn select(&mut self, condition: Value, yes: Value, no: Value) -> Value {
        let choose = |[condition, yes, no]: [u64; 3]| if condition != 0 { yes } else { no };
        if let Some(test) = self.combine_float_tests([condition, yes, no], choose) {
            return test;
        }
        match (self.as_constant(condition), self.as_constant(yes), self.as_constant(no)) {
            (Some(0), ..) => no,
            (Some(_), ..) => yes,
            _ if yes == no => yes,
            (_, Some(1), Some(0)) => self.int_with(Ne, Width::W64, condition, 0),
            (_, Some(0), Some(1)) => self.int_with(Eq, Width::W64, condition, 0),
            _ => {
                let possible = self.possible_bits(yes) | self.possible_bits(no);
                self.intern(Expr::Select(condition, yes, no), possible)
            }
        }
    }

    /// A float that goes into more arithmetic need not have its NaNs tidied first.
    fn any_nan(&self, precision: Precision, value: Value) -> Value {
        match self[value] {
            Expr::FloatUnary(FloatUnary::Canonical, its, raw) if its == precision => raw,
            _ => value,
        }
    }

    fn is_below(&self, value: Value, limit: u64) -> bool {
        self.possible_bits(value) < limit
    }

    /// A narrower width at which the operation gives the same result and saves a truncation.
    fn narrowest(&self, op: IntOp, width: Width, a: Value, b: Value) -> Width {
        let fits = |narrow: Width| {
            let both_fit = (self.possible_bits(a) | self.possible_bits(b)) <= narrow.mask();
            match op {
                Eq | Ne | Lt | Le => both_fit,
                Shr => both_fit && self.is_below(b, narrow.bits().into()),
                _ => false,
            }
        };
        let truncated = [a, b].into_iter().filter_map(|value| match self[value] {
            Expr::Truncate(narrow, _) => Some(narrow),
            _ => None,
        });
        truncated.filter(|&narrow| fits(narrow)).fold(width, Width::min)
    }

    /// The simplest value whose low `width` is that of `value`.
    fn low_part(&mut self, width: Width, value: Value) -> Value {
        match self[value] {
            Expr::Constant(number) => self.constant(number & width.mask()),
            Expr::Truncate(its, inner) if its >= width => inner,
            _ => value,
        }
    }

    fn with_constant(&mut self, op: IntOp, width: Width, a: Value, b: u64) -> Option<Value> {
        let possible = self.possible_bits(a) & width.mask();
        Some(match (op, b, self[a]) {
            (Add | Sub | Or | Xor | Shl | Shr | SignedShr, 0, _) | (Mul | Div, 1, _) => {
                self.truncate(width, a)
            }
            (Mul, 0, _) => self.constant(0),
            (Shr, ..64, Expr::Int(Or, Width::W64, low, tag))
                if width == Width::W64 && self.possible_bits(low) >> b == 0 =>
            {
                self.int_with(Shr, width, tag, b)
            }
            (Shl, ..64, Expr::Truncate(its, inner))
                if width == Width::W64 && u64::from(its.bits()) + b >= 64 =>
            {
                self.int_with(Shl, width, inner, b)
            }
            (Sub, ..) => self.int_with(Add, width, a, b.wrapping_neg()),
            (Add, _, Expr::Int(Add, its, base, first)) if its >= width => {
                let sum = self.as_constant(first)?.wrapping_add(b);
                self.int_with(Add, width, base, sum)
            }
            (And, ..) if possible & !b == 0 => self.truncate(width, a),
            (And, ..) => {
                let narrow = Width::ALL.into_iter().find(|narrow| narrow.mask() == b)?;
                self.truncate(narrow, a)
            }
            (Ne, 0, _) if possible <= 1 => self.truncate(width, a),
            (Eq, 0, Expr::Int(test, its, x, y)) => match test {
                Eq => self.int(Ne, its, x, y),
                Ne => self.int(Eq, its, x, y),
                Lt => self.int(Le, its, y, x),
                Le => self.int(Lt, its, y, x),
                SignedLt => self.int(SignedLe, its, y, x),
                SignedLe => self.int(SignedLt, its, y, x),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// The result of a comparison whose inputs leave no doubt.
    fn decided(&mut self, op: IntOp, width: Width, a: Value, b: Value) -> Option<Value> {
        let least = |value| self.least(width, value);
        let most = |value| self.possible_bits(value) & width.mask();
        let (below, above) = (most(a) < least(b), least(a) > most(b));
        let holds = match op {
            Eq | Le | SignedLe if a == b => true,
            Ne | Lt | SignedLt if a == b => false,
            Eq | Ne if below || above => op == Ne,
            Lt if below || least(a) >= most(b) => below,
            Le if above || most(a) <= least(b) => !above,
            _ => return None,
        };
        Some(self.constant(holds.into()))
    }

    /// The least that the low `width` of a value can be.
    fn least(&self, width: Width, value: Value) -> u64 {
        let most = |value| match self[value] {
            Expr::FloatUnary(FloatUnary::Canonical, Precision::Double, _) => {
                f64::NEG_INFINITY.to_bits()
            }
            _ => self.possible_bits(value),
        };
        match self[value] {
            Expr::Constant(number) => number,
            Expr::Int(Add, Width::W64, a, b) if width == Width::W64 => {
                self.as_constant(b).filter(|&b| most(a).checked_add(b).is_some()).unwrap_or(0)
            }
            _ => 0,
        }
    }

    fn possible_result(&self, op: IntOp, width: Width, a: Value, b: Value) -> u64 {
        let mask = width.mask();
        let (bits_a, bits_b) = (self.possible_bits(a) & mask, self.possible_bits(b) & mask);
        let up_to = |most: u64| u64::MAX.checked_shr(most.leading_zeros()).unwrap_or(0);
        mask & match (op, self.as_constant(b)) {
            _ if op.is_test() => 1,
            (And, _) => bits_a & bits_b,
            (Or | Xor, _) => bits_a | bits_b,
            (Shl | Shr, Some(count)) => op.apply(width, bits_a, count),
            (Add, _) => up_to(bits_a.saturating_add(bits_b)),
            (Mul, _) => up_to(bits_a.saturating_mul(bits_b)),
            (Div | Rem | Shr, _) => up_to(bits_a),
            _ => mask,
        }
    }
}
