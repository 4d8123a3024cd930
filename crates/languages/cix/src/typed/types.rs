//! Types. Each is stored once, so two are the same when their numbers are.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{ItemId, Number};

/// A longer name is cut short.
const LONGEST_NAME: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

impl TypeId {
    pub const VOID: TypeId = TypeId(Number::ALL.len() as u32);
    pub const INT: TypeId = TypeId::of(Number::Int);
    pub const LONG: TypeId = TypeId::of(Number::Long);

    pub const fn of(number: Number) -> TypeId {
        TypeId(number as u32)
    }

    pub fn as_number(self) -> Option<Number> {
        Number::ALL.get(self.index()).copied()
    }

    pub fn is_integer(self) -> bool {
        self.as_number().is_some_and(|it| !it.is_float())
    }

    /// How the machine holds a scalar of this type.
    pub fn machine(self) -> Number {
        self.as_number().unwrap_or(Number::ULong)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type<'a> {
    Number(Number),
    Void,
    Pointer(TypeId),
    /// A pointer to a function with that result and those parameters.
    Function(TypeId, Rc<[TypeId]>),
    Array(TypeId, u64),
    Struct(ItemId, &'a str),
}

#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub name: &'a str,
    pub offset: u64,
    pub ty: TypeId,
}

/// A struct's members.
#[derive(Default)]
pub struct Layout<'a> {
    pub members: Vec<Member<'a>>,
    pub by_name: FxHashMap<&'a str, usize>,
    pub size: u64,
}

pub struct Types<'a> {
    list: Vec<Type<'a>>,
    ids: FxHashMap<Type<'a>, TypeId>,
    pub layouts: FxHashMap<ItemId, Layout<'a>>,
}

impl<'a> Index<TypeId> for Types<'a> {
    type Output = Type<'a>;

    fn index(&self, id: TypeId) -> &Type<'a> {
        &self.list[id.index()]
    }
}

impl<'a> Types<'a> {
    pub fn new() -> Self {
        let list = Number::ALL.into_iter().map(Type::Number).chain([Type::Void]).collect();
        Types { list, ids: FxHashMap::default(), layouts: FxHashMap::default() }
    }

    pub fn intern(&mut self, ty: Type<'a>) -> TypeId {
        *self.ids.entry(ty).or_insert_with_key(|ty| {
            self.list.push(ty.clone());
            TypeId(self.list.len() as u32 - 1)
        })
    }

    pub fn pointer_to(&mut self, target: TypeId) -> TypeId {
        self.intern(Type::Pointer(target))
    }

    pub fn all(&self) -> impl Iterator<Item = TypeId> {
        (0..self.list.len() as u32).map(TypeId)
    }

    pub fn target(&self, pointer: TypeId) -> Option<TypeId> {
        if let Type::Pointer(target) = self[pointer] { Some(target) } else { None }
    }

    /// Whether it is a pointer, to data or to a function.
    pub fn is_address(&self, id: TypeId) -> bool {
        matches!(self[id], Type::Pointer(_) | Type::Function(..))
    }

    pub fn is_scalar(&self, id: TypeId) -> bool {
        id.as_number().is_some() || self.is_address(id)
    }

    /// A struct's size is 0 until it has been laid out.
    pub fn size(&self, id: TypeId) -> u64 {
        match self[id] {
            Type::Void => 0,
            Type::Array(element, count) => self.size(element) * count,
            Type::Struct(item, _) => self.layouts.get(&item).map_or(0, |layout| layout.size),
            _ => id.machine().bytes(),
        }
    }

    pub fn name(&self, id: TypeId) -> String {
        let mut name = String::new();
        self.write_name(id, &mut name);
        if name.len() > LONGEST_NAME { format!("{}...", &name[..LONGEST_NAME]) } else { name }
    }

    fn write_name(&self, mut id: TypeId, name: &mut String) {
        match &self[id] {
            Type::Number(number) => *name += number.name(),
            Type::Void => *name += "void",
            Type::Struct(_, text) => *name += &text[..text.len().min(LONGEST_NAME + 1)],
            Type::Pointer(target) => {
                self.write_name(*target, name);
                name.push('*');
            }
            Type::Function(result, parameters) => {
                *name += "@funcptr<";
                self.write_name(*result, name);
                for &parameter in parameters.iter() {
                    if name.len() > LONGEST_NAME {
                        break;
                    }
                    *name += ", ";
                    self.write_name(parameter, name);
                }
                name.push('>');
            }
            Type::Array(..) => {
                let mut sizes = String::new();
                while let Type::Array(element, count) = self[id] {
                    sizes += &format!("[{count}]");
                    id = element;
                }
                self.write_name(id, name);
                *name += &sizes;
            }
        }
    }
}
