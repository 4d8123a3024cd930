//! The variables of a program whose values carry their own types, as only its runtime can read them.

/// A view of a paused program's values. A value is named by its bits.
pub trait Dynamic {
    /// Those that are bound and in scope: the locals, and then the globals.
    fn variables(&self) -> Vec<DynamicVariable>;

    /// What a value is.
    fn describe(&self, value: u64) -> Description;

    /// A part of a value, if it has that.
    fn part(&self, value: u64, part: Part) -> Option<u64>;

    /// The bits of a number, if the language has it.
    fn number(&self, number: f64, is_integer: bool) -> Option<u64>;
}

/// A variable and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DynamicVariable {
    /// Its name in the source.
    pub name: String,
    /// The bits of its value.
    pub value: u64,
    /// The [area](crate::Inspect::areas) and the address of those eight bytes.
    pub home: (&'static str, u64),
    /// Whether it outlives the present call.
    pub is_global: bool,
}

/// A value in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// Its type.
    pub type_name: String,
    /// The value as its language writes it, cut short if it is long.
    pub text: String,
    /// The value if it is a number, and whether it is an integer.
    pub number: Option<(f64, bool)>,
}

/// A way into a value.
#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    /// `value.name`
    Member(&'a str),
    /// `value[index]`
    Index(i64),
}
