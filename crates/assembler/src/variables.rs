//! What a debugger needs to know about a compiled language's variables.

use smalliron_core::{Precision, Width};

/// A variable, an argument or a global.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its name in the source.
    pub name: String,
    /// The index of its [`Type`].
    pub ty: usize,
    /// Where its value is.
    pub home: Home,
}

/// Where a variable's value is, at the start of any statement that can name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// In the low bits of the register of that name.
    Register(&'static str),
    /// In memory, at the register of that name plus an offset.
    Memory(&'static str, i64),
}

/// A type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    /// As the language spells it.
    pub name: String,
    /// How many bytes a value takes.
    pub size: u64,
    /// What they mean.
    pub shape: Shape,
}

/// What the bytes of a [`Type`] mean. Other types are named by their indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Nothing that can be shown, such as `void`.
    Opaque,
    /// A number from zero up.
    Unsigned(Width),
    /// A two's-complement number.
    Signed(Width),
    /// A float.
    Float(Precision),
    /// A 64-bit address of a value of that type.
    Pointer(usize),
    /// That many values of that type.
    Array(u64, usize),
    /// Members, each with its name, offset and type.
    Struct(Vec<(String, u64, usize)>),
}
