//! The types of Cix, and the rule that combines two of them.

use std::ops::RangeInclusive;
use std::rc::Rc;

/// The length of every array, so that `& 3` makes any integer an index.
pub const LENGTH: usize = 4;

#[derive(Clone, PartialEq)]
pub enum Type {
    Integer { bytes: usize, signed: bool },
    Float,
    Double,
    Pointer(Rc<Type>),
    Array(Rc<Type>),
    Struct(Rc<Struct>),
    Function(Rc<Signature>),
}

/// Its members are called `m0`, `m1` and so on.
#[derive(PartialEq)]
pub struct Struct {
    pub name: String,
    pub members: Vec<Type>,
}

#[derive(PartialEq)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Type>,
}

pub const INT: Type = Type::Integer { bytes: 4, signed: true };
pub const UINT: Type = Type::Integer { bytes: 4, signed: false };
pub const LONG: Type = Type::Integer { bytes: 8, signed: true };
pub const ULONG: Type = Type::Integer { bytes: 8, signed: false };

pub fn integers() -> Vec<Type> {
    let of_size = |bytes| [false, true].map(|signed| Type::Integer { bytes, signed });
    [1, 2, 4, 8].into_iter().flat_map(of_size).collect()
}

impl Type {
    pub fn pointer(&self) -> Type {
        Type::Pointer(self.clone().into())
    }

    pub fn array(&self) -> Type {
        Type::Array(self.clone().into())
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Integer { .. })
    }

    pub fn is_floating(&self) -> bool {
        matches!(self, Type::Float | Type::Double)
    }

    pub fn is_number(&self) -> bool {
        self.is_integer() || self.is_floating()
    }

    /// What a pointer points at, or an array holds.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Pointer(element) | Type::Array(element) => Some(element),
            _ => None,
        }
    }

    /// The elements of an array or the members of a struct, in the order of their addresses.
    pub fn parts(&self) -> Vec<Type> {
        match self {
            Type::Array(element) => vec![Type::clone(element); LENGTH],
            Type::Struct(it) => it.members.clone(),
            _ => Vec::new(),
        }
    }

    pub fn offset_of(&self, part: usize) -> usize {
        self.parts()[..part].iter().map(Type::size).sum()
    }

    /// Whether indexing, `*` and `.` lead from this type to `wanted`.
    pub fn leads_to(&self, wanted: &Type) -> bool {
        self == wanted
            || match self.element() {
                Some(element) => element.leads_to(wanted),
                None => self.parts().iter().any(|member| member.leads_to(wanted)),
            }
    }

    pub fn size(&self) -> usize {
        match self {
            Type::Integer { bytes, .. } => *bytes,
            Type::Float => 4,
            Type::Double | Type::Pointer(_) | Type::Function(_) => 8,
            Type::Array(_) | Type::Struct(_) => self.parts().iter().map(Type::size).sum(),
        }
    }

    /// The values of an integer type or a pointer.
    pub fn range(&self) -> RangeInclusive<i128> {
        let count = 1i128 << (8 * self.size());
        let least = if matches!(self, Type::Integer { signed: true, .. }) { -count / 2 } else { 0 };
        least..=least + count - 1
    }

    pub fn wrap(&self, n: i128) -> i128 {
        let (least, greatest) = self.range().into_inner();
        n.wrapping_sub(least).rem_euclid(greatest - least + 1) + least
    }

    fn holds(&self, other: &Type) -> bool {
        self.range().contains(other.range().start()) && self.range().contains(other.range().end())
    }

    pub fn common(&self, other: &Type) -> Type {
        match (self, other) {
            (Type::Double, _) | (_, Type::Double) => Type::Double,
            (Type::Float, _) | (_, Type::Float) => Type::Float,
            _ if self.holds(other) => self.clone(),
            _ if other.holds(self) => other.clone(),
            _ if self.size() < 4 && other.size() < 4 => INT,
            _ => Type::Integer { bytes: self.size().max(other.size()), signed: false },
        }
    }
}
