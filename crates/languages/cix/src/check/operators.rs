//! The operators on numbers and pointers.

use super::{Checker, Operand};
use crate::report::{Checked, Reported};
use crate::syntax::{self, Binary, Unary};
use crate::tokens::Place;
use crate::typed::Arithmetic::{self, *};
use crate::typed::{Expr, Kind, Relation, TypeId, fold};

type Syntax<'a> = &'a syntax::Expr<'a>;

fn common_type(a: &Operand, b: &Operand) -> Option<TypeId> {
    Some(TypeId::of(a.ty().as_number()?.common(b.ty().as_number()?)))
}

fn is_narrow(ty: TypeId) -> bool {
    ty.machine().bytes() < 4
}

impl<'a> Checker<'a, '_> {
    pub fn unary(
        &mut self,
        operator: Unary,
        operand: Syntax<'a>,
        place: Place,
    ) -> Checked<Operand> {
        let operand =
            if operator == Unary::Not { self.condition(operand) } else { self.value(operand) }?;
        let (ty, is_constant) = (operand.ty(), operand.is_constant);
        let result = match operator {
            Unary::Not => fold::not(operand.expr),
            Unary::Complement if ty.is_integer() => {
                fold::arithmetic(Xor, operand.expr, Expr::constant(ty, ty.machine().mask()))
            }
            Unary::Complement => return Err(self.unsuitable("`~` needs an integer", &operand)),
            _ if ty.as_number().is_none() => {
                return Err(self.unsuitable("a sign needs a number", &operand));
            }
            Unary::Minus => fold::negate(operand.expr),
            _ => operand.expr,
        };
        let may_wrap = operator != Unary::Plus && is_narrow(result.ty);
        Ok(Operand { may_wrap, ..Operand::derived(result, place, is_constant) })
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        at: Place,
        a: Syntax<'a>,
        b: Syntax<'a>,
    ) -> Checked<Operand> {
        let check = if matches!(operator, Binary::And | Binary::Or) {
            Self::condition
        } else {
            Self::value
        };
        let (place, a, b) = (a.place.to(b.place), check(self, a), check(self, b));
        let (a, b) = (a?, b?);
        let is_constant = a.is_constant && b.is_constant && operator != Binary::Comma;
        let has_value = b.points_into_value || (a.points_into_value && operator != Binary::Comma);
        let result = match operator {
            Binary::Arithmetic(operation) => self.arithmetic((operation, at), a, b)?,
            Binary::Compare(relation) => self.compare(relation, at, a, b)?,
            Binary::And => fold::and(a.expr, b.expr),
            Binary::Or => fold::or(a.expr, b.expr),
            Binary::Comma => Expr::new(b.ty(), Kind::Comma(a.expr, b.expr)),
        };
        let can_grow =
            matches!(operator, Binary::Arithmetic(Add | Subtract | Multiply | ShiftLeft));
        let may_wrap = can_grow && is_narrow(result.ty);
        let points_into_value = has_value && self.types.target(result.ty).is_some();
        Ok(Operand { may_wrap, points_into_value, ..Operand::derived(result, place, is_constant) })
    }

    pub fn arithmetic(
        &mut self,
        (operation, at): (Arithmetic, Place),
        a: Operand,
        b: Operand,
    ) -> Checked<Expr> {
        let (left, right) = (a.ty(), b.ty());
        match (operation, self.types.target(left), self.types.target(right)) {
            (Add | Subtract, Some(element), _) if right.is_integer() => {
                Ok(fold::arithmetic(operation, a.expr, self.scaled(b, element)?))
            }
            (Add, _, Some(element)) if left.is_integer() => {
                let offset = fold::convert(self.scaled(a, element)?, right);
                Ok(fold::arithmetic(Add, offset, b.expr))
            }
            (Subtract, Some(element), Some(_)) if left == right => {
                let [a, b] = [a, b].map(|it| fold::convert(it.expr, TypeId::LONG));
                Ok(fold::arithmetic(
                    Divide,
                    fold::arithmetic(Subtract, a, b),
                    self.stride(element, at)?,
                ))
            }
            (ShiftLeft | ShiftRight, ..) if left.is_integer() && right.is_integer() => {
                Ok(fold::arithmetic(operation, a.expr, fold::convert(b.expr, left)))
            }
            _ => match common_type(&a, &b) {
                Some(ty) if ty.is_integer() || operation.takes_floats() => {
                    let (a, b) = (self.convert(a.expr, ty)?, self.convert(b.expr, ty)?);
                    Ok(fold::arithmetic(operation, a, b))
                }
                _ => Err(self.mismatch(operation.sign(), at, &a, &b)),
            },
        }
    }

    /// How far a pointer to `element` moves in one step.
    fn stride(&mut self, element: TypeId, at: Place) -> Checked<Expr> {
        let bytes = if element == TypeId::VOID { 1 } else { self.size(element, at)? };
        Ok(Expr::constant(TypeId::LONG, bytes))
    }

    fn scaled(&mut self, index: Operand, element: TypeId) -> Checked<Expr> {
        let stride = self.stride(element, index.place)?;
        Ok(fold::arithmetic(Multiply, fold::convert(index.expr, TypeId::LONG), stride))
    }

    fn compare(&mut self, relation: Relation, at: Place, a: Operand, b: Operand) -> Checked<Expr> {
        let are_pointers = [&a, &b].iter().all(|it| self.types.target(it.ty()).is_some());
        let takes = |it: &Operand, other: &Operand| {
            relation.is_equality()
                && self.types.is_address(it.ty())
                && self.converts_implicitly(other, it.ty())
        };
        let ty = match common_type(&a, &b) {
            Some(ty) => ty,
            None if are_pointers || takes(&a, &b) => a.ty(),
            None if takes(&b, &a) => b.ty(),
            None => return Err(self.mismatch(relation.sign(), at, &a, &b)),
        };
        Ok(fold::compare(relation, self.convert(a.expr, ty)?, self.convert(b.expr, ty)?))
    }

    pub fn conditional(
        &mut self,
        test: Syntax<'a>,
        yes: Syntax<'a>,
        no: Syntax<'a>,
    ) -> Checked<Operand> {
        let (place, test) = (test.place.to(no.place), self.condition(test));
        let ((yes, no), test) = (self.values(yes, no)?, test?);
        let adapts = |it: &Operand, other: &Operand| {
            self.types.is_address(other.ty()) && (it.is_null() || self.is_void_pointer(it.ty()))
        };
        let ty = match common_type(&yes, &no) {
            Some(ty) => ty,
            None if yes.ty() == no.ty() || adapts(&no, &yes) => yes.ty(),
            None if adapts(&yes, &no) => no.ty(),
            None => return Err(self.mismatch("?:", yes.place.to(no.place), &yes, &no)),
        };
        let is_constant = test.is_constant && yes.is_constant && no.is_constant;
        let (yes, no) = (self.convert(yes.expr, ty)?, self.convert(no.expr, ty)?);
        Ok(Operand::derived(fold::conditional(test.expr, yes, no), place, is_constant))
    }

    fn mismatch(&mut self, sign: &str, at: Place, a: &Operand, b: &Operand) -> Reported {
        let (left, right, tokens) = (self.spell(a.ty()), self.spell(b.ty()), self.reporter.tokens);
        let message = format!("`{sign}` cannot take {left} and {right}");
        self.reporter.error_with(at, "TypeMismatch", message, |error| {
            let sides = [(tokens.locate(a.place), left), (tokens.locate(b.place), right)];
            // Within one macro, both sides are at its use.
            let are_apart = sides[0].0.span != sides[1].0.span;
            let sides = sides.into_iter().filter(|_| are_apart);
            sides.fold(error, |error, (side, ty)| error.with_secondary(side, ty))
        })
    }
}
