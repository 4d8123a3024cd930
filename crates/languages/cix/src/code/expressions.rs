//! Expressions whose values are scalars.
//!
//! An expression becomes an [`Operand`], with no code at all if it is a literal or a variable. Or
//! it is computed `into` a place that the caller names, which only its last instruction writes.

use super::frame::Mark;
use super::function::Generator;
use super::memory::Site;
use super::operand::{Operand, SPARE};
use crate::typed::{Arithmetic, Effects, Expr, Kind, Number, TypeId};

impl<'a> Generator<'a, '_> {
    pub fn value(&mut self, expr: &'a Expr) -> Operand {
        self.compute(expr, None)
    }

    /// The values of two expressions, taken in order.
    pub fn values(&mut self, a: &'a Expr, b: &'a Expr) -> (Operand, Operand) {
        let (mark, first) = (self.frame.mark(), self.value(a));
        (self.hold(first, a.ty.machine(), mark, b.effects), self.value(b))
    }

    pub fn compute(&mut self, expr: &'a Expr, into: Option<Operand>) -> Operand {
        let (mark, ty) = (self.frame.mark(), expr.ty.machine());
        let operand = match &*expr.kind {
            Kind::Constant(bits) if ty.is_float() => Operand::Float(*bits),
            Kind::Constant(bits) => Operand::Integer(*bits),
            Kind::String(text) => self.linker.string(text),
            Kind::Function(id) => self.linker.function(*id),
            Kind::Local(_) | Kind::Global(_) | Kind::Dereference(_) | Kind::Part(..) => {
                let site = self.site(expr);
                self.read(site, ty, mark, into)
            }
            Kind::Current => self.read(self.targets[self.targets.len() - 1], ty, mark, into),
            Kind::Arithmetic(Arithmetic::Add, ..) if self.types.is_address(expr.ty) => {
                let address = self.pointer(expr);
                self.as_pointer(address, mark, into)
            }
            Kind::AddressOf(object) => {
                let address = self.address(object);
                self.as_pointer(address, mark, into)
            }
            Kind::Convert(inner) if !ty.is_float() => self.resize(inner, ty, into),
            Kind::Negate(inner) => self.negate(inner, into),
            Kind::Arithmetic(operation, a, b) if !ty.is_float() => {
                self.arithmetic(*operation, a, b, into)
            }
            Kind::Call(..) | Kind::Arithmetic(..) | Kind::Convert(_) => {
                self.push(expr);
                let result = self.result(mark, into);
                self.emit("pop", ty, &[result]);
                result
            }
            Kind::Compare(..) | Kind::Not(_) | Kind::And(..) | Kind::Or(..) => {
                let give = |bits| {
                    move |it: &mut Self| {
                        it.arm(mark, into, |it, to| {
                            it.emit("mov", ty, &[Operand::Integer(bits), to])
                        })
                    }
                };
                self.choose(expr, give(1), give(0));
                self.result(mark, into)
            }
            Kind::Conditional(test, yes, no) => {
                let give = |arm| {
                    move |it: &mut Self| it.arm(mark, into, |it, to| _ = it.compute(arm, Some(to)))
                };
                self.choose(test, give(yes), give(no));
                self.result(mark, into)
            }
            Kind::Comma(first, second) => {
                self.effect(first);
                self.compute(second, into)
            }
            Kind::Assign { target, value, gives_old } => {
                self.assign(target, value, Some(*gives_old))
            }
        };
        self.deliver(operand, ty, mark, into)
    }

    /// One of two ways to a result, which both leave in the same place.
    fn arm(&mut self, mark: Mark, into: Option<Operand>, fill: impl FnOnce(&mut Self, Operand)) {
        let result = self.result(mark, into);
        self.frame.release(mark);
        fill(self, result);
    }

    /// Evaluates an expression of any type, and drops its value.
    pub fn effect(&mut self, expr: &'a Expr) {
        let mark = self.frame.mark();
        match &*expr.kind {
            Kind::Call(callee, arguments) => {
                self.call(callee, arguments);
                self.drop_bytes(self.types.size(expr.ty));
            }
            Kind::Comma(first, second) => {
                [first, second].into_iter().for_each(|it| self.effect(it))
            }
            Kind::Conditional(test, yes, no) => {
                self.choose(test, |it| it.effect(yes), |it| it.effect(no))
            }
            Kind::Convert(inner) if expr.ty == TypeId::VOID => self.effect(inner),
            _ if !self.types.is_scalar(expr.ty) => _ = self.address(expr),
            Kind::Assign { target, value, .. } => _ = self.assign(target, value, None),
            // A read of memory may fault, so it is made even if nothing needs it.
            _ => _ = self.compute(expr, Some(SPARE)),
        }
        self.frame.release(mark);
    }

    /// `gives_old` says which value is wanted, if any is.
    fn assign(&mut self, target: &'a Expr, value: &'a Expr, gives_old: Option<bool>) -> Operand {
        let (mark, ty) = (self.frame.mark(), target.ty.machine());
        let site = match self.site(target) {
            Site::Memory(address) => Site::Memory(self.hold_address(address, mark, value.effects)),
            register => register,
        };
        let old = (gives_old == Some(true)).then(|| {
            let copy = self.frame.temporary();
            self.read(site, ty, self.frame.mark(), Some(copy))
        });
        self.targets.push(site);
        let new = match (site, site.as_operand()) {
            (Site::Register(_), direct) => self.compute(value, direct),
            (_, direct @ Some(_)) if gives_old != Some(false) => self.compute(value, direct),
            _ => {
                let (mark, new) = (self.frame.mark(), self.value(value));
                let new =
                    self.hold(new, ty, mark, Effects { sets_local: false, touches_memory: true });
                let target = self.reach(site);
                self.emit("mov", ty, &[new, target]);
                new
            }
        };
        self.targets.pop();
        old.unwrap_or(new)
    }

    /// Frees the values pending since `mark`, and gives the place for what is made of them.
    pub fn result(&mut self, mark: Mark, into: Option<Operand>) -> Operand {
        self.frame.release(mark);
        into.unwrap_or_else(|| self.frame.temporary())
    }

    /// Moves a value to where the caller wants it, if the caller cares.
    pub fn deliver(
        &mut self,
        value: Operand,
        ty: Number,
        mark: Mark,
        into: Option<Operand>,
    ) -> Operand {
        let Some(into) = into else { return value };
        if into != value {
            self.emit("mov", ty, &[value, into]);
        }
        self.result(mark, Some(into))
    }

    pub fn copy_of(&mut self, value: Operand, ty: Number, mark: Mark) -> Operand {
        let copy = self.result(mark, None);
        self.emit("mov", ty, &[value, copy]);
        copy
    }

    /// Copies a value if what is evaluated `later` could change it.
    pub fn hold(&mut self, value: Operand, ty: Number, mark: Mark, later: Effects) -> Operand {
        let is_at_risk = match value {
            Operand::Register(it) | Operand::LowPart(it) => {
                later.sets_local && self.frame.holds_variable(it)
            }
            Operand::Memory(..) => later.touches_memory,
            _ => false,
        };
        if is_at_risk { self.copy_of(value, ty, mark) } else { value }
    }
}
