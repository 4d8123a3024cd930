//! Conditions, as jumps.

use super::function::Generator;
use super::operand::Operand::{self, Integer};
use super::writer::Label;
use crate::typed::{Expr, Kind, Number, Relation};

/// With no more cases than this, a `switch` tries them one by one.
const MOST_CASES_IN_A_ROW: usize = 4;

fn jump_if(relation: Relation) -> &'static str {
    ["je", "jne", "jlt", "jlte", "jgt", "jgte"][relation as usize]
}

impl<'a> Generator<'a, '_> {
    /// Generates the code of `yes` for when `test` is true, and of `no` for when it is not.
    pub fn choose(
        &mut self,
        test: &'a Expr,
        yes: impl FnOnce(&mut Self),
        no: impl FnOnce(&mut Self),
    ) {
        let (otherwise, done) = (self.label("else"), self.label("done"));
        self.branch(test, false, otherwise);
        yes(self);
        self.code.jump("jmp", done);
        self.code.land(otherwise);
        no(self);
        self.code.land(done);
    }

    /// Jumps if the truth of `test` is `wanted`.
    pub fn branch(&mut self, test: &'a Expr, wanted: bool, target: Label) {
        let mark = self.frame.mark();
        match (&*test.kind, wanted) {
            (Kind::Constant(_), _) if test.as_truth() == Some(wanted) => {
                self.code.jump("jmp", target)
            }
            (Kind::Constant(_), _) => {}
            (Kind::Not(inner), _) => self.branch(inner, !wanted, target),
            (Kind::And(a, b), false) | (Kind::Or(a, b), true) => {
                self.branch(a, wanted, target);
                self.branch(b, wanted, target);
            }
            (Kind::And(a, b) | Kind::Or(a, b), _) => {
                let decided = self.label("skip");
                self.branch(a, !wanted, decided);
                self.branch(b, wanted, target);
                self.code.land(decided);
            }
            (Kind::Compare(relation, a, b), _) => self.compare(*relation, a, b, wanted, target),
            _ => {
                let (ty, mut value) = (test.ty.machine(), self.value(test));
                if ty.is_float() {
                    // Without its sign bit, -0.0 is zero too.
                    let magnitude = self.result(mark, None);
                    self.emit("bwandl", ty, &[value, Integer(ty.sign_bit() - 1), magnitude]);
                    value = magnitude;
                }
                self.emit("cmpl", ty, &[value, Integer(0)]);
                self.code.jump(if wanted { "jne" } else { "je" }, target);
            }
        }
        self.frame.release(mark);
    }

    fn compare(
        &mut self,
        relation: Relation,
        a: &'a Expr,
        b: &'a Expr,
        wanted: bool,
        target: Label,
    ) {
        let (mark, ty) = (self.frame.mark(), a.ty.machine());
        if ty.is_float() {
            self.push(a);
            self.push(b);
            self.emit("fcmp", ty, &[]);
        } else if ty.is_signed() && !relation.is_equality() {
            let [a, b] = [a, b].map(|side| self.in_unsigned_order(side));
            self.emit("cmpl", ty, &[a, b]);
        } else {
            let (a, b) = self.values(a, b);
            self.emit("cmpl", ty, &[a, b]);
        }
        self.frame.release(mark);
        if wanted {
            self.code.jump(jump_if(relation), target);
        } else if !ty.is_float() || relation.is_equality() {
            self.code.jump(jump_if(relation.opposite()), target);
        } else {
            // With a NaN, neither an order nor its opposite holds.
            let holds = self.label("holds");
            self.code.jump(jump_if(relation), holds);
            self.code.jump("jmp", target);
            self.code.land(holds);
        }
    }

    /// Flipping the sign bit makes signed numbers compare rightly as unsigned ones.
    fn in_unsigned_order(&mut self, signed: &'a Expr) -> Operand {
        let (mark, ty) = (self.frame.mark(), signed.ty.machine());
        match self.value(signed) {
            Integer(bits) => Integer(bits ^ ty.sign_bit()),
            value => {
                let flipped = self.result(mark, None);
                self.emit("bwxorl", ty, &[value, Integer(ty.sign_bit()), flipped]);
                flipped
            }
        }
    }

    /// A binary search among cases that are sorted by their bits.
    pub fn dispatch(&mut self, value: Operand, ty: Number, cases: &[(u64, Label)], default: Label) {
        if cases.len() <= MOST_CASES_IN_A_ROW {
            for &(case, label) in cases {
                self.emit("cmpl", ty, &[value, Integer(case)]);
                self.code.jump("je", label);
            }
            return self.code.jump("jmp", default);
        }
        let ((lower, upper), higher) = (cases.split_at(cases.len() / 2), self.label("higher"));
        self.emit("cmpl", ty, &[value, Integer(upper[0].0)]);
        self.code.jump("jgte", higher);
        self.dispatch(value, ty, lower, default);
        self.code.land(higher);
        self.dispatch(value, ty, upper, default);
    }
}
