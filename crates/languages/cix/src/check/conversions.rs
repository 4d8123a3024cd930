//! Which types convert to which, and how.

use super::{Checker, Operand};
use crate::report::{Checked, Reported};
use crate::syntax;
use crate::tokens::Place;
use crate::typed::Number::{self, Double, Float, Long, ULong};
use crate::typed::{Expr, Kind, Type, TypeId, fold};

impl<'a> Checker<'a, '_> {
    /// An expression for a place that wants a `ty`, such as an argument.
    pub fn converted(&mut self, expr: &'a syntax::Expr<'a>, ty: TypeId) -> Checked<Expr> {
        self.converted_with(expr, ty, |_, _| None)
    }

    /// The same, with advice for a type that does not convert, in place of that to cast it.
    pub fn converted_with(
        &mut self,
        expr: &'a syntax::Expr<'a>,
        ty: TypeId,
        advise: impl FnOnce(&Self, TypeId) -> Option<String>,
    ) -> Checked<Expr> {
        let operand = self.decayed(expr)?;
        if !self.converts_implicitly(&operand, ty) {
            return Err(self.unconvertible(&operand, ty, advise(self, operand.ty())));
        }
        if !ty.is_integer() || self.types.size(ty) > self.types.size(operand.ty()) {
            self.warn_of_wrapping(&operand);
        }
        self.convert(operand.expr, ty)
    }

    pub fn convert_implicitly(&mut self, operand: Operand, to: TypeId) -> Checked<Expr> {
        if self.converts_implicitly(&operand, to) {
            return self.convert(operand.expr, to);
        }
        Err(self.unconvertible(&operand, to, None))
    }

    fn unconvertible(&mut self, operand: &Operand, to: TypeId, advice: Option<String>) -> Reported {
        let (from, cast) = (operand.ty(), self.types.name(to));
        let message = format!("expected {}, found {}", self.spell(to), self.spell(from));
        let help =
            self.can_cast(from, to).then(|| format!("if that is meant, cast it: `({cast})`"));
        self.reporter.error_with(operand.place, "TypeMismatch", message, |it| {
            it.with_any_help(advice.or(help))
        })
    }

    pub fn converts_implicitly(&self, operand: &Operand, to: TypeId) -> bool {
        self.always_converts(operand.ty(), to) || operand.is_null() && self.types.is_address(to)
    }

    fn always_converts(&self, from: TypeId, to: TypeId) -> bool {
        let both = |test: &dyn Fn(TypeId) -> bool| test(from) && test(to);
        let either_is_untyped = self.is_void_pointer(from) || self.is_void_pointer(to);
        from == to
            || both(&|ty| ty.as_number().is_some())
            || both(&|ty| self.types.is_address(ty)) && either_is_untyped
    }

    pub fn is_void_pointer(&self, ty: TypeId) -> bool {
        self.types.target(ty) == Some(TypeId::VOID)
    }

    fn can_cast(&self, from: TypeId, to: TypeId) -> bool {
        let is_bits = |ty: TypeId| ty.is_integer() || self.types.target(ty).is_some();
        self.always_converts(from, to) || is_bits(from) && is_bits(to)
    }

    pub fn cast(&mut self, operand: Operand, to: TypeId, at: Place) -> Checked<Expr> {
        if to == TypeId::VOID {
            return Ok(Expr::new(to, Kind::Convert(operand.expr)));
        }
        let from = operand.ty();
        if self.converts_implicitly(&operand, to) || self.can_cast(from, to) {
            return self.convert(operand.expr, to);
        }
        let has_function =
            [from, to].iter().any(|&ty| matches!(self.types[ty], Type::Function(..)));
        let help =
            has_function.then(|| "a function pointer converts only to and from `void*`".into());
        let message = format!("cannot cast {} to {}", self.spell(from), self.spell(to));
        Err(self.reporter.error_with(at, "TypeMismatch", message, |it| it.with_any_help(help)))
    }

    /// The machine cannot convert floats, so most such conversions are calls.
    pub fn convert(&mut self, value: Expr, ty: TypeId) -> Checked<Expr> {
        let (from, to) = (value.ty.machine(), ty.machine());
        let as_type = |value, number: Number| fold::convert(value, TypeId::of(number));
        match (from, to) {
            _ if from == to || value.as_constant().is_some() => Ok(fold::convert(value, ty)),
            (Double, Float) => self.call_runtime("__std_float_of_double", vec![value]),
            (Float, _) => {
                let double = self.call_runtime("__std_double_of_float", vec![value])?;
                self.convert(double, ty)
            }
            (Double, ULong) => self.call_runtime("__std_ulong_of_double", vec![value]),
            (Double, _) => {
                let bound = |it: i128| Expr::constant(TypeId::LONG, Long.bits_of_integer(it));
                let arguments = vec![value, bound(to.least()), bound(to.greatest())];
                Ok(as_type(self.call_runtime("__std_long_of_double", arguments)?, to))
            }
            (Long, Double) => self.call_runtime("__std_double_of_long", vec![value]),
            (ULong, Double) => self.call_runtime("__std_double_of_ulong", vec![value]),
            (Long, Float) => self.call_runtime("__std_float_of_long", vec![value]),
            (ULong, Float) => self.call_runtime("__std_float_of_ulong", vec![value]),
            (_, Float) => self.convert(as_type(value, Double), ty),
            _ => Ok(fold::convert(value, ty)),
        }
    }

    pub fn warn_of_wrapping(&mut self, operand: &Operand) {
        if operand.may_wrap && !self.reporter.tokens.is_built_in(operand.place) {
            let message =
                format!("this is worked out as {}, and may wrap", self.spell(operand.ty()));
            let help = "unlike C, Cix does not promote to `int`; cast an operand to `int`, \
                        or cast the result if it is meant to wrap";
            self.reporter.warning(operand.place, "NarrowArithmetic", message, help);
        }
    }

    /// `need` says what was wanted, such as "`~` needs an integer".
    pub fn unsuitable(&mut self, need: &str, operand: &Operand) -> Reported {
        let message = format!("{need}, not {}", self.spell(operand.ty()));
        self.reporter.error(operand.place, "TypeMismatch", message)
    }
}
