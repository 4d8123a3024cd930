//! The variables of a language whose values carry their own types, which its runtime reads for us.

use smalliron_vm::Vm;
use smalliron_vm::core::{Dynamic, Part, Plain, Residence, Slot};
use smalliron_vm::source::quoted;

use crate::{Call, Edit, Error, Expression, ExpressionError, Number, ShownVariable};

/// Whether the program's variables are of this kind.
pub(crate) fn is_in_use(vm: &Vm) -> bool {
    vm.program().debug_info().scopes().has_dynamic_names() || vm.inspect().dynamic().is_some()
}

/// Whether the name means a value now. The debug information has all that a source may yet bind,
/// but a binary or a typed program has none.
pub(crate) fn is_bound(name: &str, vm: &Vm) -> bool {
    Value::named(name, Call::innermost(vm), vm).is_ok()
}

pub(crate) fn variables(vm: &Vm) -> impl Iterator<Item = ShownVariable> {
    vm.inspect().dynamic().into_iter().flat_map(|runtime| {
        let listed = runtime.variables().into_iter().filter(|it| !it.is_obvious);
        listed.map(move |it| ShownVariable {
            name: it.name,
            type_name: runtime.type_name(it.slot.value),
            value: runtime.show(it.slot.value),
        })
    })
}

/// The edit that gives `target` a new value, if it is such a variable or a part of one.
pub(crate) fn assignment(
    target: &Expression,
    new: &Expression,
    vm: &Vm,
) -> Result<Option<Edit>, Error> {
    let Some(old) = target.as_value(vm)? else { return Ok(None) };
    let (area, address) = old.slot.home.ok_or_else(|| Error::Immutable(target.to_string()))?;
    let bits = match new.as_value(vm)? {
        Some(value) => Some(value.slot.value),
        None => old.runtime.encode(&new.as_plain(vm)?),
    };
    let bytes = bits.ok_or_else(|| Error::CannotMake(new.to_string()))?.to_le_bytes().into();
    Ok(Some(Edit::Bytes { area: area.into(), address, bytes }))
}

/// The way to a value, which stays good while objects move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Path {
    pub root: Residence,
    pub parts: Vec<Part>,
}

impl Path {
    /// What it leads to now, if anything.
    pub fn show(&self, vm: &Vm) -> Option<String> {
        let runtime = vm.inspect().dynamic()?;
        let root = runtime.read(self.root)?;
        let end = self.parts.iter().try_fold(root, |slot, part| runtime.part(slot.value, part))?;
        Some(runtime.show(end.value))
    }
}

/// A value of the paused program.
pub(crate) struct Value<'a> {
    pub runtime: Box<dyn Dynamic + 'a>,
    pub slot: Slot,
    /// A constant has none.
    pub path: Option<Path>,
}

impl<'a> Value<'a> {
    /// The variable or constant that the name means in a call.
    pub fn named(name: &str, call: Call, vm: &'a Vm) -> Result<Value<'a>, ExpressionError> {
        let missing = || ExpressionError::OutOfScope(name.into());
        let runtime = vm.inspect().dynamic().ok_or_else(missing)?;
        if let Some(value) = runtime.constant(name) {
            return Ok(Value { runtime, slot: Slot { value, home: None }, path: None });
        }
        let variable = call.dynamic_variables(&*runtime).into_iter().find(|it| it.name == name);
        let variable = variable.ok_or_else(missing)?;
        let path = Path { root: variable.residence, parts: Vec::new() };
        Ok(Value { runtime, slot: variable.slot, path: Some(path) })
    }

    pub fn part(mut self, part: Part) -> Result<Value<'a>, ExpressionError> {
        self.slot = self.runtime.part(self.slot.value, &part).ok_or_else(|| {
            let part = match &part {
                Part::Member(name) => format!("attribute {}", quoted(name)),
                Part::Index(index) => format!("element {index}"),
                Part::Key(key) => format!("key {}", quoted(key)),
            };
            ExpressionError::NoPart { type_name: self.type_name(), part }
        })?;
        if let Some(path) = &mut self.path {
            path.parts.push(part);
        }
        Ok(self)
    }

    pub fn type_name(&self) -> String {
        self.runtime.type_name(self.slot.value)
    }

    pub fn show(&self) -> String {
        self.runtime.show(self.slot.value)
    }

    pub fn plain(&self) -> Plain {
        self.runtime.plain(self.slot.value)
    }

    pub fn truth(&self) -> Result<bool, ExpressionError> {
        self.runtime.truth(self.slot.value).ok_or_else(|| ExpressionError::WrongType {
            type_name: self.type_name(),
            what: "is true or false only by running the program's code",
        })
    }

    pub fn number(&self) -> Result<Number, ExpressionError> {
        Number::of_plain(&self.plain()).ok_or_else(|| ExpressionError::WrongType {
            type_name: self.type_name(),
            what: "is not a number",
        })
    }
}
