//! The variables of a compiled language, and their parts.

use std::collections::HashSet;
use std::ops::Range;

use smalliron_vm::Vm;
use smalliron_vm::assembler::{Home, Shape, Type, Variable};
use smalliron_vm::core::{Precision, Width};

use crate::{Call, ExpressionError, Number, text};

/// A value is shown with this many of its parts at most, however they nest.
const MOST_PARTS_SHOWN: usize = 40;

/// Something that has a type and lies somewhere.
#[derive(Clone, Copy)]
pub(crate) struct Object<'a> {
    vm: &'a Vm,
    pub ty: &'a Type,
    pub site: Site,
    /// The code that can name it, if it is a local variable or lies within one.
    pub scope: Option<&'a Range<u64>>,
    /// What its register held, if it belongs to a call that waits for another.
    saved: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Register(&'static str),
    Memory(u64),
}

/// A variable as people see it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShownVariable {
    /// Its name.
    pub name: String,
    /// Its type, as the language spells it.
    pub type_name: String,
    /// Its value. A long one is cut short.
    pub value: String,
}

/// The variables that a call can name where it is: the locals, then the globals.
pub(crate) fn in_scope(call: Call, vm: &Vm) -> Vec<(&Variable, Option<&Range<u64>>)> {
    let scopes = vm.program().debug_info().scopes();
    let Some(offset) = vm.inspect().image_offset(call.inside) else { return Vec::new() };
    let locals: Vec<_> = scopes.locals_at(offset).collect();
    let mut later = HashSet::new();
    let visible: Vec<_> =
        locals.into_iter().rev().filter(|(it, _)| later.insert(&it.name)).collect();
    let visible = visible.into_iter().rev().map(|(variable, scope)| (variable, Some(scope)));
    visible.chain(scopes.globals().map(|variable| (variable, None))).collect()
}

pub(crate) fn variables(vm: &Vm) -> impl Iterator<Item = ShownVariable> {
    in_scope(Call::innermost(vm), vm).into_iter().map(|(variable, scope)| {
        let object = Object::of(variable, scope, vm);
        ShownVariable {
            name: variable.name.clone(),
            type_name: object.ty.name.clone(),
            value: object.show(),
        }
    })
}

impl<'a> Object<'a> {
    /// The variable that the name means in a call.
    pub fn named(name: &str, call: Call, vm: &'a Vm) -> Result<Object<'a>, ExpressionError> {
        let found = in_scope(call, vm).into_iter().find(|(variable, _)| variable.name == name);
        let (variable, scope) = found.ok_or_else(|| ExpressionError::OutOfScope(name.into()))?;
        Ok(Object::in_call(call, variable, scope, vm))
    }

    pub fn new(ty: &'a Type, site: Site, vm: &'a Vm) -> Object<'a> {
        Object { vm, ty, site, scope: None, saved: None }
    }

    pub fn of(variable: &Variable, scope: Option<&'a Range<u64>>, vm: &'a Vm) -> Object<'a> {
        Object::in_call(Call::innermost(vm), variable, scope, vm)
    }

    pub fn in_call(
        call: Call,
        variable: &Variable,
        scope: Option<&'a Range<u64>>,
        vm: &'a Vm,
    ) -> Object<'a> {
        let (site, saved) = match variable.home {
            Home::Register(name) => (Site::Register(name), call.saved(name, vm)),
            Home::Memory(base, offset) => {
                let base = call.saved(base, vm).or_else(|| vm.register(base)).unwrap_or(0);
                (Site::Memory(base.wrapping_add_signed(offset)), None)
            }
        };
        let ty = &vm.program().debug_info().scopes().types()[variable.ty];
        Object { vm, ty, site, scope, saved }
    }

    fn at(self, address: u64, ty: usize) -> Object<'a> {
        Object {
            ty: &self.vm.program().debug_info().scopes().types()[ty],
            site: Site::Memory(address),
            ..self
        }
    }

    fn cannot(self, what: &'static str) -> ExpressionError {
        ExpressionError::WrongType { type_name: self.ty.name.clone(), what }
    }

    pub fn address(self) -> Result<u64, ExpressionError> {
        match self.site {
            Site::Memory(address) => Ok(address),
            Site::Register(name) => Err(ExpressionError::InRegister(name)),
        }
    }

    /// The width of a number or a pointer.
    pub fn width(self) -> Result<Width, ExpressionError> {
        match self.ty.shape {
            Shape::Unsigned(width) | Shape::Signed(width) => Ok(width),
            Shape::Float(precision) => Ok(precision.width()),
            Shape::Pointer(_) => Ok(Width::W64),
            _ => Err(self.cannot("is not a number")),
        }
    }

    fn bits(self) -> Result<u64, ExpressionError> {
        let width = self.width()?;
        match self.site {
            Site::Register(name) => {
                Ok(self.saved.or_else(|| self.vm.register(name)).unwrap_or(0) & width.mask())
            }
            Site::Memory(at) => {
                self.vm.memory().peek(width, at).map_err(|_| ExpressionError::NoMemory(at.into()))
            }
        }
    }

    /// Its value. That of an array is its address.
    pub fn number(self) -> Result<Number, ExpressionError> {
        Ok(match self.ty.shape {
            Shape::Array(..) => Number::Integer(self.address()?.into()),
            Shape::Signed(width) => Number::Integer(width.sign_extend(self.bits()?).into()),
            Shape::Float(Precision::Single) => {
                Number::Float(f32::from_bits(self.bits()? as u32).into())
            }
            Shape::Float(Precision::Double) => Number::Float(f64::from_bits(self.bits()?)),
            _ => Number::Integer(self.bits()?.into()),
        })
    }

    /// An element of an array, or of what a pointer points at.
    pub fn element(self, index: i128) -> Result<Object<'a>, ExpressionError> {
        let first = match self.ty.shape {
            Shape::Array(_, ty) => self.at(self.address()?, ty),
            Shape::Pointer(ty) => Object { scope: None, ..self.at(self.bits()?, ty) },
            _ => return Err(self.cannot("is neither a pointer nor an array")),
        };
        let address = first.address()?.wrapping_add((index as u64).wrapping_mul(first.ty.size));
        Ok(Object { site: Site::Memory(address), ..first })
    }

    /// A member of a struct, or of the one that a pointer points at.
    pub fn member(self, name: &str) -> Result<Object<'a>, ExpressionError> {
        let whole = if let Shape::Pointer(_) = self.ty.shape { self.element(0)? } else { self };
        let Shape::Struct(members) = &whole.ty.shape else {
            return Err(self.cannot("has no members"));
        };
        let missing =
            || ExpressionError::NoMember { type_name: whole.ty.name.clone(), name: name.into() };
        let &(_, offset, ty) = members.iter().find(|(its, ..)| its == name).ok_or_else(missing)?;
        Ok(whole.at(whole.address()?.wrapping_add(offset), ty))
    }

    pub fn show(self) -> String {
        self.show_within(&mut { MOST_PARTS_SHOWN })
    }

    /// The text that a pointer to bytes, or an array of them, seems to hold.
    fn text(self) -> Option<String> {
        let first = self.element(0).ok().filter(|it| it.width() == Ok(Width::W8))?;
        let room = if let Shape::Array(length, _) = self.ty.shape { length } else { u64::MAX };
        text::at(first.address().ok().filter(|&address| address != 0)?, room, self.vm)
    }

    fn show_within(self, parts_left: &mut usize) -> String {
        let part = |index: u64| match &self.ty.shape {
            Shape::Array(length, _) if index < *length => {
                Some((String::new(), self.element(index.into()).ok()?))
            }
            Shape::Struct(members) => {
                let (name, ..) = members.get(index as usize)?;
                Some((format!("{name} = "), self.member(name).ok()?))
            }
            _ => None,
        };
        match (&self.ty.shape, self.number()) {
            (Shape::Array(..) | Shape::Struct(_), _) => {
                let mut shown = Vec::new();
                for (name, part) in (0..).map_while(part) {
                    let Some(left) = parts_left.checked_sub(1) else {
                        shown.push("...".into());
                        break;
                    };
                    *parts_left = left;
                    shown.push(name + &part.show_within(parts_left));
                }
                let text = self.text().map(|text| text + " ").unwrap_or_default();
                format!("{text}{{{}}}", shown.join(", "))
            }
            (Shape::Pointer(_), Ok(Number::Integer(address))) => match self.text() {
                Some(text) => format!("{address:#x} {text}"),
                None => format!("{address:#x}"),
            },
            (Shape::Float(Precision::Single), Ok(number)) => {
                format!("{:?}", number.as_float() as f32)
            }
            (_, Ok(number)) => number.to_string(),
            (_, Err(_)) => "?".into(),
        }
    }
}
