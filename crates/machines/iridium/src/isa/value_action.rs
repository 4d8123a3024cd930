//! What the instructions on [values](crate::values) do.

/// What an instruction does to its value registers a, b and c. The table has the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each has a summary in its row of the table")]
pub enum ValueAction {
    Start,
    Text,
    Service,
    Move,
    Int,
    Float,
    Atom,
    Get,
    Set,
    Check,
    Box,
    Arithmetic(Operator),
    /// The same, but a list is changed rather than copied.
    InPlace(Operator),
    Negate,
    Not,
    Compare(Relation),
    Is,
    In,
    JumpIf(bool),
    JumpIfBound,
    Plain,
    Type,
    Object,
    List,
    Unpack,
    Field,
    SetField,
    Length,
    Item,
    SetItem,
    Append,
    Iterate,
    Next,
    Loop,
    Attribute,
    SetAttribute,
    Method,
    Function,
    Enter,
    Call,
    Return,
    Try,
    EndTry,
}

/// One of Python's binary operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "their signs say it")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

/// One of Python's comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "their signs say it")]
pub enum Relation {
    Equal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Operator {
    /// How it is written.
    pub fn sign(self) -> &'static str {
        ["+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^"][self as usize]
    }
}

impl Relation {
    /// How it is written.
    pub fn sign(self) -> &'static str {
        ["==", "<", "<=", ">", ">="][self as usize]
    }
}
