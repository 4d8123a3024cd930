//! Values as a tree that a front can unfold, whatever the language.

use std::collections::HashSet;
use std::ops::Range;

use smalliron_vm::assembler::Shape;
use smalliron_vm::core::{Entry, Part, Plain, RegisterKind, Residence, Slot};
use smalliron_vm::{RegisterValue, Vm};

use crate::object::{self, Object};
use crate::{Call, Expression, ExpressionError, Number};

/// A variable, a part of one, a register, or what an expression comes to.
pub struct Item<'a> {
    /// What it is called among its neighbours, such as `x` or `[3]`.
    pub name: String,
    /// An [`Expression`] for it, if there is one.
    pub expression: Option<String>,
    content: Content<'a>,
    vm: &'a Vm,
}

enum Content<'a> {
    Object(Object<'a>),
    Dynamic(Slot),
    Register(RegisterValue),
    Number(Number),
}

/// What an [`Item`] unfolds into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// Nothing.
    Plain,
    /// Parts with names.
    Named,
    /// That many elements.
    Indexed(u64),
}

impl<'a> Item<'a> {
    fn named(name: &str, content: Content<'a>, vm: &'a Vm) -> Item<'a> {
        Item { name: name.into(), expression: Some(name.into()), content, vm }
    }

    /// What an expression comes to in a call.
    pub fn evaluate(text: &str, call: Call, vm: &'a Vm) -> Result<Item<'a>, ExpressionError> {
        let expression = Expression::parse(text, vm)?.in_call(call);
        let content = if let Some(value) = expression.as_value(vm)? {
            Content::Dynamic(value.slot)
        } else if let Some(object) = expression.as_object(vm)? {
            Content::Object(object)
        } else if let Some(register) = expression.as_register(vm) {
            Content::Register(register)
        } else {
            Content::Number(expression.evaluate(vm)?)
        };
        Ok(Item::named(text.trim(), content, vm))
    }

    /// The machine's registers.
    pub fn registers(vm: &'a Vm) -> Vec<Item<'a>> {
        let item = |it: RegisterValue| {
            let mut item = Item::named(it.name, Content::Register(it), vm);
            let is_meant = |text: &mut String| {
                Expression::parse(text, vm).is_ok_and(|it| it.as_register(vm).is_some())
            };
            // A variable may hide it.
            item.expression = item.expression.take_if(is_meant);
            item
        };
        vm.registers().into_iter().map(item).collect()
    }

    /// The arguments and local variables that are in scope.
    pub fn locals(call: Call, vm: &'a Vm) -> Vec<Item<'a>> {
        Item::variables(call, vm)
            .filter(|(_, is_global)| !is_global)
            .map(|(item, _)| item)
            .collect()
    }

    /// The global variables that no local one hides.
    pub fn globals(call: Call, vm: &'a Vm) -> Vec<Item<'a>> {
        let (mut globals, locals): (Vec<_>, Vec<_>) =
            Item::variables(call, vm).partition(|it| it.1);
        let hiding: HashSet<_> = locals.iter().map(|(local, _)| &local.name).collect();
        globals.retain(|(global, _)| !hiding.contains(&global.name));
        globals.into_iter().map(|(item, _)| item).collect()
    }

    /// Each with whether it is global.
    fn variables(call: Call, vm: &'a Vm) -> impl Iterator<Item = (Item<'a>, bool)> {
        let typed = object::in_scope(call, vm).into_iter().map(move |(variable, scope)| {
            let content = Content::Object(Object::in_call(call, variable, scope, vm));
            (Item::named(&variable.name, content, vm), scope.is_none())
        });
        let dynamic =
            vm.inspect().dynamic().into_iter().flat_map(move |it| call.dynamic_variables(&*it));
        typed.chain(dynamic.filter(|it| !it.is_obvious).map(|it| {
            let is_global = matches!(it.residence, Residence::Global(_));
            (Item::named(&it.name, Content::Dynamic(it.slot), vm), is_global)
        }))
    }

    /// Its type, as its language spells it.
    pub fn type_name(&self) -> Option<String> {
        match self.content {
            Content::Object(object) => Some(object.ty.name.clone()),
            Content::Dynamic(slot) => Some(self.vm.inspect().dynamic()?.type_name(slot.value)),
            Content::Register(register) => Some(format!("{} bits", register.bits)),
            Content::Number(_) => None,
        }
    }

    /// Its value. A long one is cut short.
    pub fn show(&self) -> String {
        match self.content {
            Content::Object(object) => object.show(),
            Content::Dynamic(slot) => {
                self.vm.inspect().dynamic().map(|it| it.show(slot.value)).unwrap_or_default()
            }
            Content::Register(register) => show_register(register),
            Content::Number(number) => number.to_string(),
        }
    }

    /// Where to look in memory for it: at itself, or if it is a pointer or a bare number, at what
    /// it points to.
    pub fn address(&self) -> Option<u64> {
        let address = match self.content {
            Content::Object(object) => object.element(0).unwrap_or(object).address().ok()?,
            Content::Register(it) if it.kind == RegisterKind::Unsigned => it.value,
            Content::Number(number) => number.as_unsigned().ok()?,
            Content::Register(_) | Content::Dynamic(_) => return None,
        };
        Some(address).filter(|&address| address < self.vm.memory().size())
    }

    /// What it unfolds into.
    pub fn structure(&self) -> Structure {
        let length = match self.content {
            Content::Object(object) => match object.ty.shape {
                Shape::Array(length, _) => Some(length),
                _ => None,
            },
            Content::Dynamic(slot) => {
                self.vm.inspect().dynamic().and_then(|it| it.length(slot.value))
            }
            Content::Register(_) | Content::Number(_) => None,
        };
        match length {
            Some(0) => Structure::Plain,
            Some(length) => Structure::Indexed(length),
            None if self.named_parts(1).is_empty() => Structure::Plain,
            None => Structure::Named,
        }
    }

    /// Those of its parts whose positions are in the range.
    pub fn parts(&self, range: Range<u64>) -> Vec<Item<'a>> {
        if let Structure::Indexed(length) = self.structure() {
            let indices = range.start..range.end.min(length);
            return indices.filter_map(|index| self.part(&Part::Index(index.into()))).collect();
        }
        let parts = self.named_parts(range.end.try_into().unwrap_or(usize::MAX));
        parts.into_iter().zip(0..).filter(|(_, at)| range.contains(at)).map(|(it, _)| it).collect()
    }

    fn named_parts(&self, most: usize) -> Vec<Item<'a>> {
        match (&self.content, self.vm.inspect().dynamic()) {
            (&Content::Object(object), _) => {
                parts_of_object(object).iter().filter_map(|part| self.part(part)).collect()
            }
            (Content::Dynamic(whole), Some(runtime)) => {
                let item = |(entry, slot)| match entry {
                    Entry::Member(name) => self.child(name, Some("."), Content::Dynamic(slot)),
                    Entry::Key(key) => {
                        let name = format!("[{}]", runtime.show(key));
                        // Expressions have no escapes, and no keys of other types.
                        let can_be_typed = match runtime.plain(key) {
                            Plain::Text(text) => name.len() == text.len() + "['']".len(),
                            plain => matches!(plain, Plain::Integer(_)),
                        };
                        self.child(name, can_be_typed.then_some(""), Content::Dynamic(slot))
                    }
                };
                runtime.entries(whole.value, most).into_iter().map(item).collect()
            }
            _ => Vec::new(),
        }
    }

    fn part(&self, part: &Part) -> Option<Item<'a>> {
        let content = match (&self.content, part) {
            (Content::Object(it), Part::Member(name)) => Content::Object(it.member(name).ok()?),
            (Content::Object(it), &Part::Index(index)) => Content::Object(it.element(index).ok()?),
            (Content::Dynamic(it), _) => {
                Content::Dynamic(self.vm.inspect().dynamic()?.part(it.value, part)?)
            }
            _ => return None,
        };
        match part {
            Part::Member(name) => Some(self.child(name.clone(), Some("."), content)),
            Part::Index(index) => Some(self.child(format!("[{index}]"), Some(""), content)),
            Part::Key(_) => None,
        }
    }

    /// `joint` stands between the whole's expression and the part's name, if that makes one.
    fn child(&self, name: String, joint: Option<&str>, content: Content<'a>) -> Item<'a> {
        let expression = self.expression.as_ref().zip(joint).map(|(whole, joint)| {
            match whole.starts_with('*') {
                true => format!("({whole}){joint}{name}"),
                false => format!("{whole}{joint}{name}"),
            }
        });
        Item { name, expression, content, vm: self.vm }
    }
}

/// A pointer unfolds into what it points at, and so straight into the members of a struct.
fn parts_of_object(object: Object) -> Vec<Part> {
    let is_pointer = matches!(object.ty.shape, Shape::Pointer(_));
    let is_set = object.number().is_ok_and(Number::is_true);
    let target = object.element(0).ok().filter(|_| is_pointer && is_set);
    match &target.unwrap_or(object).ty.shape {
        Shape::Struct(members) => members.iter().map(|it| Part::Member(it.0.clone())).collect(),
        Shape::Opaque => Vec::new(),
        _ => target.map(|_| Part::Index(0)).into_iter().collect(),
    }
}

/// A register's value as its kind is best read, with its bits.
pub fn show_register(register: RegisterValue) -> String {
    let bits = register.value;
    match register.kind {
        RegisterKind::Pc => format!("{bits:#06x}"),
        RegisterKind::Float => Number::of(register).to_string(),
        RegisterKind::Flags(flags) => {
            let set = flags.iter().filter(|(_, bit)| bits >> bit & 1 == 1);
            let names: Vec<_> = set.map(|(name, _)| *name).collect();
            let names = if names.is_empty() { "none".into() } else { names.join(" ") };
            format!("{names} ({bits:#x})")
        }
        _ => format!("{} ({bits:#x})", Number::of(register)),
    }
}
