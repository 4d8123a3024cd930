//! What a program means: a tree in which every name is resolved, every expression has a type, and
//! every conversion is spelled out. The checker builds it and the code generator reads it.

pub mod fold;
mod number;
mod operators;
mod tree;
mod types;

pub use self::number::Number;
pub use self::operators::{Arithmetic, Relation};
pub use self::tree::*;
pub use self::types::{Layout, Member, Type, TypeId, Types};
