//! The variables of a program whose values carry their own types, as only its runtime can read them.

/// A view of a paused program's values. A value is named by its bits, which hold only until the
/// program runs again. Nothing here runs any of its code.
pub trait Dynamic {
    /// Those that are bound and in scope: the locals, and then the globals that they do not hide.
    fn variables(&self) -> Vec<DynamicVariable>;

    /// The same for the call, still under way, that has this [depth](crate::Caller::depth).
    fn variables_at(&self, _depth: u64) -> Vec<DynamicVariable> {
        Vec::new()
    }

    /// What a variable that was found earlier holds now, if it is bound and its call is under way.
    fn read(&self, residence: Residence) -> Option<Slot>;

    /// A part of a value, if it has that.
    fn part(&self, value: u64, part: &Part) -> Option<Slot>;

    /// How many elements a value has, if it is a sequence.
    fn length(&self, _value: u64) -> Option<u64> {
        None
    }

    /// The first of a value's own attributes, or of its entries.
    fn entries(&self, _value: u64, _most: usize) -> Vec<(Entry, Slot)> {
        Vec::new()
    }

    /// The name of a value's type.
    fn type_name(&self, value: u64) -> String;

    /// A value as its language writes it, cut short if it is long.
    fn show(&self, value: u64) -> String;

    /// What a value is, as far as a debugger can compute with it.
    fn plain(&self, value: u64) -> Plain;

    /// Whether a value counts as true, unless only the program's code can tell.
    fn truth(&self, value: u64) -> Option<bool>;

    /// The value of a word of the language, such as that for truth.
    fn constant(&self, name: &str) -> Option<u64>;

    /// The bits of a plain value, if the language has it and it takes no memory.
    fn encode(&self, plain: &Plain) -> Option<u64>;
}

/// A variable and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DynamicVariable {
    /// Its name in the source.
    pub name: String,
    /// How to find it again.
    pub residence: Residence,
    /// What it holds.
    pub slot: Slot,
    /// Whether it is not worth listing, such as a function under its own name.
    pub is_obvious: bool,
}

/// Where a variable is for as long as it lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Residence {
    /// In the eight bytes at this address of [`Inspect::memory`](crate::Inspect::memory).
    Global(u64),
    /// In a call.
    Local {
        /// The address of the function's code.
        function: u64,
        /// The [`stack_depth`](crate::Inspect::stack_depth) within the call.
        depth: u64,
        /// Which of its variables it is.
        index: u64,
    },
}

/// A value, and where it is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// Its bits.
    pub value: u64,
    /// The [area](crate::Inspect::areas) and address of those eight bytes, if they may be changed.
    pub home: Option<(&'static str, u64)>,
}

/// A value in terms that all languages share.
#[derive(Clone, Debug, PartialEq)]
pub enum Plain {
    /// A whole number, or a truth.
    Integer(i128),
    /// A float.
    Float(f64),
    /// A string.
    Text(String),
    /// The value that stands for none.
    Nothing,
    /// Anything else.
    Compound,
}

/// What a part of a value goes by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// The name of an attribute.
    Member(String),
    /// The bits of a key, which may be any value.
    Key(u64),
}

/// A way into a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// `value.name`
    Member(String),
    /// `value[3]`
    Index(i128),
    /// `value["key"]`
    Key(String),
}
