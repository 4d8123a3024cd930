//! Expressions, but for the operators on numbers and pointers.

use smalliron_source::{closest, quoted};

use super::items::Definition;
use super::{Checker, Operand};
use crate::hints;
use crate::report::{Checked, Reported};
use crate::syntax::{self, ExprKind, Name, Unary};
use crate::tokens::{Place, library_defines};
use crate::typed::{Arithmetic, Expr, Kind, Number, Type, TypeId, fold};

type Syntax<'a> = &'a syntax::Expr<'a>;

impl<'a> Checker<'a, '_> {
    /// An expression in an ordinary use.
    pub fn value(&mut self, expr: Syntax<'a>) -> Checked<Operand> {
        let operand = self.decayed(expr)?;
        self.warn_of_wrapping(&operand);
        Ok(operand)
    }

    /// Two of them, both checked even if the first fails.
    pub fn values(&mut self, a: Syntax<'a>, b: Syntax<'a>) -> Checked<(Operand, Operand)> {
        let (a, b) = (self.value(a), self.value(b));
        Ok((a?, b?))
    }

    /// An expression in which an array stands for a pointer to its first element.
    pub fn decayed(&mut self, expr: Syntax<'a>) -> Checked<Operand> {
        let operand = self.operand(expr)?;
        let Type::Array(element, _) = self.types[operand.ty()] else { return Ok(operand) };
        let pointer = Expr::new(self.types.pointer_to(element), Kind::AddressOf(operand.expr));
        Ok(Operand { points_into_value: !operand.is_object, ..Operand::new(pointer, expr.place) })
    }

    pub fn condition(&mut self, expr: Syntax<'a>) -> Checked<Operand> {
        match self.value(expr)? {
            operand if self.types.is_scalar(operand.ty()) => Ok(operand),
            operand => Err(self.unsuitable("a condition must be a number or a pointer", &operand)),
        }
    }

    /// The value of what must be a constant, such as "an array's size".
    pub fn constant(&mut self, expr: Syntax<'a>, role: &str) -> Checked<i128> {
        let operand = self.value(expr)?;
        match (operand.is_constant, operand.expr.as_constant()) {
            (true, Some(bits)) => Ok(operand.ty().machine().integer_of(bits)),
            (true, None) => {
                Err(self.reporter.error(expr.place, "NotConstant", "this constant divides by zero"))
            }
            (false, _) => {
                let message = format!("{role} must be an integer constant");
                Err(self.reporter.error_with(expr.place, "NotConstant", message, |error| {
                    error.with_note("a constant is made of integers, characters and `sizeof`")
                }))
            }
        }
    }

    /// An expression just as it is written.
    pub fn operand(&mut self, expr: Syntax<'a>) -> Checked<Operand> {
        let place = expr.place;
        self.nested(place, |checker| match &*expr.kind {
            &ExprKind::Number(bits, ty) => {
                Ok(Operand::derived(Expr::constant(TypeId::of(ty), bits), place, true))
            }
            ExprKind::String(text) => {
                let ty = checker.types.pointer_to(TypeId::of(Number::Byte));
                Ok(Operand::new(Expr::new(ty, Kind::String(text.clone())), place))
            }
            ExprKind::Name(name) => checker.name(*name),
            ExprKind::Unary(Unary::AddressOf, object) => checker.address_of(object, place),
            ExprKind::Unary(Unary::Dereference, pointer) => {
                checker.value(pointer).and_then(|it| checker.dereference(it, place))
            }
            ExprKind::Unary(operator, operand) => checker.unary(*operator, operand, place),
            ExprKind::Binary(operator, at, a, b) => checker.binary(*operator, *at, a, b),
            ExprKind::Assign(None, _, target, value) => checker.assignment(target, value),
            ExprKind::Assign(Some(operation), at, target, value) => {
                let (target, value) = (checker.assignable(target), checker.value(value));
                checker.update(target?, (*operation, *at), value?, false, place)
            }
            ExprKind::Step { by, is_postfix, target } => {
                let one = Operand::new(Expr::constant(TypeId::INT, 1), place);
                let target = checker.assignable(target)?;
                checker.update(target, (*by, place), one, *is_postfix, place)
            }
            ExprKind::Conditional(test, yes, no) => checker.conditional(test, yes, no),
            ExprKind::Call(callee, arguments) => checker.call(callee, arguments, place),
            ExprKind::Index(array, index) => checker.index(array, index, place),
            ExprKind::Member { owner, name, is_arrow } => checker.member(owner, *name, *is_arrow),
            ExprKind::Cast(ty, value) => {
                let (ty, value) = (checker.resolve(ty), checker.decayed(value)?);
                let is_constant = value.is_constant;
                Ok(Operand::derived(checker.cast(value, ty?, place)?, place, is_constant))
            }
            ExprKind::SizeOfType(ty) => {
                checker.resolve(ty).and_then(|it| checker.size_of(it, place))
            }
            ExprKind::SizeOf(it) => {
                checker.operand(it).and_then(|it| checker.size_of(it.ty(), place))
            }
        })
    }

    fn size_of(&mut self, ty: TypeId, place: Place) -> Checked<Operand> {
        Ok(Operand::derived(Expr::constant(TypeId::INT, self.size(ty, place)?), place, true))
    }

    fn name(&mut self, name: Name<'a>) -> Checked<Operand> {
        let (ty, kind) = if let Some(local) = self.scopes.mention(name.text) {
            (self.scopes.locals[local?].ty, Kind::Local(local?))
        } else {
            let id = self.find_item(name).ok_or_else(|| self.unknown_name(name))?;
            let kind = match self.items[id.0].definition {
                Definition::Global(_) => Kind::Global(id),
                Definition::Function(_) => Kind::Function(id),
                Definition::Struct(_) => {
                    let message = format!("{} is a type, not a value", quoted(name.text));
                    return Err(self.reporter.error(name.place, "TypeMismatch", message));
                }
            };
            (self.item_type_at(id, name.place)?, kind)
        };
        let is_object = !matches!(kind, Kind::Function(_));
        Ok(Operand { is_object, ..Operand::new(Expr::new(ty, kind), name.place) })
    }

    fn unknown_name(&mut self, name: Name) -> Reported {
        let known = self.scopes.names().chain(self.items.iter().rev().map(|it| it.name.text));
        let message = format!("nothing called {} is visible here", quoted(name.text));
        self.reporter.error_with(name.place, "UnknownName", message, |error| {
            let include = || library_defines(name.text).then(|| "add `#include <std.cix>`".into());
            let guess = || closest(name.text, known).map(|it| format!("did you mean `{it}`?"));
            error.with_any_help(hints::instead_of(name.text).or_else(include).or_else(guess))
        })
    }

    fn address_of(&mut self, object: Syntax<'a>, place: Place) -> Checked<Operand> {
        let Operand { expr, is_object, .. } = self.operand(object)?;
        match *expr.kind {
            Kind::Function(_) => return Ok(Operand::new(expr, place)),
            _ if !is_object => {
                let message = "`&` needs a variable, an element, a member or `*p`";
                return Err(self.not_an_object(object, message));
            }
            Kind::Local(local) => self.scopes.locals[local].is_addressed = true,
            _ => {}
        }
        Ok(Operand::new(Expr::new(self.types.pointer_to(expr.ty), Kind::AddressOf(expr)), place))
    }

    fn dereference(&mut self, pointer: Operand, place: Place) -> Checked<Operand> {
        match self.types[pointer.ty()] {
            Type::Function(..) => Ok(Operand { place, ..pointer }),
            Type::Pointer(target) if target != TypeId::VOID => {
                let object = Expr::new(target, Kind::Dereference(pointer.expr));
                Ok(Operand { is_object: !pointer.points_into_value, ..Operand::new(object, place) })
            }
            _ => Err(self.unsuitable("`*` needs a pointer to some type", &pointer)),
        }
    }

    fn index(&mut self, array: Syntax<'a>, index: Syntax<'a>, place: Place) -> Checked<Operand> {
        let (array, index) = self.values(array, index)?;
        let is_typed =
            |it: &Operand| self.types.target(it.ty()).is_some_and(|it| it != TypeId::VOID);
        if !is_typed(&array) && !is_typed(&index) {
            return Err(self.unsuitable("`[]` needs an array or a pointer to some type", &array));
        }
        if !array.ty().is_integer() && !index.ty().is_integer() {
            return Err(self.unsuitable("an index must be an integer", &index));
        }
        let points_into_value = array.points_into_value || index.points_into_value;
        let element = self.arithmetic((Arithmetic::Add, place), array, index)?;
        self.dereference(Operand { points_into_value, ..Operand::new(element, place) }, place)
    }

    fn member(&mut self, owner: Syntax<'a>, name: Name, is_arrow: bool) -> Checked<Operand> {
        let (mut owner, place) = (self.value(owner)?, owner.place.to(name.place));
        let pointee = self.types.target(owner.ty());
        let whole = pointee.unwrap_or(owner.ty());
        let Type::Struct(id, _) = self.types[whole] else {
            return Err(self.unsuitable("only a struct has members", &owner));
        };
        if pointee.is_some() {
            owner = self.dereference(owner, place)?;
        } else if is_arrow {
            return Err(self.unsuitable("`->` needs a pointer", &owner));
        }
        self.size(whole, place)?;
        let layout = &self.types.layouts[&id];
        let Some(member) = layout.by_name.get(name.text).map(|&index| layout.members[index]) else {
            let message = format!("{} has no member {}", self.spell(whole), quoted(name.text));
            return Err(self.reporter.error_with(name.place, "UnknownMember", message, |error| {
                let guess = closest(name.text, layout.members.iter().map(|it| it.name));
                error.with_any_help(guess.map(|it| format!("did you mean `{it}`?")))
            }));
        };
        let part = fold::part(owner.expr, member.offset, member.ty);
        Ok(Operand { is_object: owner.is_object, ..Operand::new(part, place) })
    }

    fn call(
        &mut self,
        callee: Syntax<'a>,
        arguments: &'a [syntax::Expr<'a>],
        place: Place,
    ) -> Checked<Operand> {
        let callee = self.value(callee)?;
        let Type::Function(result, parameters) = self.types[callee.ty()].clone() else {
            return Err(self.unsuitable("only a function can be called", &callee));
        };
        if arguments.len() != parameters.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("this function takes {wanted} argument{plural}, not {given}");
            let note = format!("it is a {}", self.spell(callee.ty()));
            return Err(self
                .reporter
                .error_with(place, "ArgumentCount", message, |it| it.with_note(note)));
        }
        let mut of_library = self.library_name(&callee);
        let check = |(argument, &ty)| match of_library.take() {
            Some(function) => self.first_argument(function, argument, ty),
            None => self.converted(argument, ty),
        };
        let arguments: Vec<_> = arguments.iter().zip(&*parameters).map(check).collect();
        let arguments = arguments.into_iter().collect::<Checked<_>>()?;
        Ok(Operand::new(Expr::new(result, Kind::Call(callee.expr, arguments)), place))
    }

    fn assignable(&mut self, target: Syntax<'a>) -> Checked<Operand> {
        let operand = self.operand(target)?;
        match self.types[operand.ty()] {
            Type::Array(..) => {
                let message = "an array cannot be assigned; copy its elements, or use `memcpy`";
                Err(self.reporter.error(target.place, "NotAnObject", message))
            }
            _ if operand.is_object => Ok(operand),
            _ => {
                let message = "only a variable, an element, a member or `*p` can be assigned";
                Err(self.not_an_object(target, message))
            }
        }
    }

    fn not_an_object(&mut self, expr: Syntax<'a>, message: &str) -> Reported {
        let is_part = matches!(
            *expr.kind,
            ExprKind::Member { .. } | ExprKind::Index(..) | ExprKind::Unary(Unary::Dereference, _)
        );
        let help = "this is part of a value, such as a call's result; put that in a variable first";
        self.reporter.error_with(expr.place, "NotAnObject", message, |error| {
            error.with_any_help(is_part.then(|| help.to_owned()))
        })
    }

    fn assignment(&mut self, target: Syntax<'a>, value: Syntax<'a>) -> Checked<Operand> {
        let place = target.place.to(value.place);
        let target = self.assignable(target).inspect_err(|_| _ = self.decayed(value))?.expr;
        let value = self.converted(value, target.ty)?;
        Ok(Operand::new(
            Expr::new(target.ty, Kind::Assign { target, value, gives_old: false }),
            place,
        ))
    }

    /// `target op= value`, which `++` and `--` are too.
    fn update(
        &mut self,
        target: Operand,
        operator: (Arithmetic, Place),
        value: Operand,
        gives_old: bool,
        place: Place,
    ) -> Checked<Operand> {
        let ty = target.ty();
        let current = Operand::new(Expr::new(ty, Kind::Current), target.place);
        let result = self.arithmetic(operator, current, value)?;
        let value = self.convert_implicitly(Operand::new(result, place), ty)?;
        Ok(Operand::new(
            Expr::new(ty, Kind::Assign { target: target.expr, value, gives_old }),
            place,
        ))
    }
}
