//! From the way that a type is written to the type.

use smalliron_source::{closest, quoted};

use super::Checker;
use super::items::Definition;
use crate::hints;
use crate::limits::MOST_OBJECT_BYTES;
use crate::report::Checked;
use crate::syntax::{self, Base, Initialiser, Name, Variable};
use crate::tokens::Place;
use crate::typed::{ItemId, Layout, Member, Number, Type, TypeId};

impl<'a> Checker<'a, '_> {
    pub fn resolve(&mut self, written: &syntax::Type<'a>) -> Checked<TypeId> {
        let base = match &written.base {
            Base::Void => TypeId::VOID,
            Base::Number(number) => TypeId::of(*number),
            Base::Struct(name) => self.struct_named(*name)?,
            Base::FunctionPointer(parts) => {
                let key = parts.as_ptr().cast();
                let known = self.function_types.get(&key).copied();
                let ty = known.unwrap_or_else(|| self.resolve_function(parts));
                self.function_types.insert(key, ty);
                ty?
            }
        };
        Ok((0..written.stars).fold(base, |target, _| self.types.pointer_to(target)))
    }

    fn resolve_function(&mut self, parts: &[syntax::Type<'a>]) -> Checked<TypeId> {
        let result = self.resolve(&parts[0])?;
        let parameters = parts[1..].iter().map(|part| self.resolve_value(part));
        let parameters = parameters.collect::<Checked<_>>()?;
        Ok(self.types.intern(Type::Function(result, parameters)))
    }

    /// Any type but `void`.
    fn resolve_value(&mut self, written: &syntax::Type<'a>) -> Checked<TypeId> {
        match self.resolve(written)? {
            TypeId::VOID => {
                Err(self.reporter.error(written.place, "BadType", "nothing can be of type `void`"))
            }
            ty => Ok(ty),
        }
    }

    fn struct_named(&mut self, name: Name<'a>) -> Checked<TypeId> {
        let is_struct = |id: &ItemId| matches!(self.items[id.0].definition, Definition::Struct(_));
        if let Some(id) = self.find_item(name).filter(is_struct) {
            return Ok(self.types.intern(Type::Struct(id, name.text)));
        }
        let structs = self.items.iter().filter(|it| matches!(it.definition, Definition::Struct(_)));
        let known = Number::ALL.map(Number::name).into_iter().chain(structs.map(|it| it.name.text));
        let message = format!("there is no type {}", quoted(name.text));
        Err(self.reporter.error_with(name.place, "UnknownType", message, |error| {
            let guess = || closest(name.text, known).map(|it| format!("did you mean `{it}`?"));
            error.with_any_help(hints::instead_of(name.text).or_else(guess))
        }))
    }

    /// The size of a type that is needed `at` some place.
    pub fn size(&mut self, ty: TypeId, at: Place) -> Checked<u64> {
        match self.types[ty] {
            Type::Void => return Err(self.reporter.error(at, "BadType", "`void` has no size")),
            Type::Struct(id, _) => drop(self.item_type_at(id, at)?),
            _ => {}
        }
        Ok(self.types.size(ty))
    }

    pub fn lay_out(&mut self, id: ItemId, definition: &'a syntax::Struct<'a>) -> Checked<TypeId> {
        let (mut layout, mut outcome) = (Layout::default(), Ok(()));
        for (index, member) in definition.members.iter().enumerate() {
            let first = *layout.by_name.entry(member.name.text).or_insert(index);
            if first != index {
                outcome = Err(self.redefined(member.name, definition.members[first].name));
            }
            outcome = outcome.and(self.variable_type(member).map(|ty| {
                layout.members.push(Member { name: member.name.text, offset: layout.size, ty });
                layout.size += self.types.size(ty);
            }));
        }
        outcome.and(self.check_object_size(layout.size.into(), definition.name.place))?;
        self.types.layouts.insert(id, layout);
        Ok(self.types.intern(Type::Struct(id, definition.name.text)))
    }

    pub fn function_type(&mut self, function: &'a syntax::Function<'a>) -> Checked<TypeId> {
        let result = self.resolve(&function.result);
        let parameters: Vec<_> =
            function.parameters.iter().map(|it| self.parameter_type(it)).collect();
        let parameters = parameters.into_iter().collect::<Checked<_>>()?;
        Ok(self.types.intern(Type::Function(result?, parameters)))
    }

    /// A parameter that is written as an array is a pointer.
    fn parameter_type(&mut self, parameter: &'a Variable<'a>) -> Checked<TypeId> {
        let ty = self.resolve_value(&parameter.ty)?;
        let Some((first, inner)) = parameter.sizes.split_first() else { return Ok(ty) };
        first.as_ref().map(|size| self.array_length(size)).transpose()?;
        let element = self.arrays_of(ty, inner, parameter)?;
        Ok(self.types.pointer_to(element))
    }

    /// The type of a global, a local or a member. Its size is known afterwards.
    pub fn variable_type(&mut self, variable: &'a Variable<'a>) -> Checked<TypeId> {
        let ty = self.resolve_value(&variable.ty)?;
        self.size(ty, variable.ty.place)?;
        self.arrays_of(ty, &variable.sizes, variable)
    }

    fn arrays_of(
        &mut self,
        mut ty: TypeId,
        sizes: &'a [Option<syntax::Expr<'a>>],
        variable: &Variable,
    ) -> Checked<TypeId> {
        for size in sizes.iter().rev() {
            let count = match (size, &variable.initialiser) {
                (Some(size), _) => self.array_length(size)?,
                (None, Some(Initialiser::List(parts, _))) if !parts.is_empty() => {
                    parts.len() as u64
                }
                (None, _) => {
                    let message = "this array needs a size, or a list of values in braces";
                    return Err(self.reporter.error(variable.name.place, "BadType", message));
                }
            };
            let bytes = u128::from(self.size(ty, variable.ty.place)?) * u128::from(count);
            self.check_object_size(bytes, variable.name.place)?;
            ty = self.types.intern(Type::Array(ty, count));
        }
        Ok(ty)
    }

    fn array_length(&mut self, size: &'a syntax::Expr<'a>) -> Checked<u64> {
        match self.constant(size, "an array's size")? {
            count @ 1.. => Ok(count as u64),
            count => {
                let message = format!("an array's size must be at least 1, not {count}");
                Err(self.reporter.error(size.place, "BadType", message))
            }
        }
    }

    fn check_object_size(&mut self, bytes: u128, at: Place) -> Checked<()> {
        if bytes <= MOST_OBJECT_BYTES.into() {
            return Ok(());
        }
        let message = format!("this takes {bytes} bytes, and the most is {MOST_OBJECT_BYTES}");
        Err(self.reporter.error(at, "TooLarge", message))
    }
}
