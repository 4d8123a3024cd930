use smalliron_core::Width;

/// One row of the instruction table.
#[derive(Debug, PartialEq, Eq)]
pub struct Form {
    /// The first two bytes of the instruction.
    pub opcode: u16,
    /// Its name in assembly, in lower case.
    pub mnemonic: &'static str,
    /// Which sizes it takes.
    pub sizing: Sizing,
    /// Its operands, in the order of both source and encoding.
    pub roles: &'static [Role],
    /// What it does, for the engines.
    pub action: Action,
    /// What it does, for people.
    pub summary: &'static str,
}

impl Form {
    /// Whether a flags byte follows the opcode: `ss 11 22 33`, the size and three operand kinds.
    pub(crate) fn has_flags_byte(&self) -> bool {
        self.sizing != Sizing::None || self.roles.iter().any(|role| !role.is_bare())
    }

    /// How far up the flags byte the kind of operand `index` lies.
    pub(crate) fn kind_shift(&self, index: usize) -> u32 {
        // A unary long form keeps its destination where the binary ones have it.
        let in_last_slot = matches!(self.action, Action::Long(_)) && index + 1 == self.roles.len();
        if in_last_slot { 0 } else { 4 - 2 * index as u32 }
    }
}

/// Which sizes an instruction takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sizing {
    /// It has no size.
    None,
    /// BYTE, WORD, DWORD or QWORD.
    Any,
    /// DWORD or QWORD.
    Float,
}

/// What an instruction wants of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A value of the instruction's size.
    Value,
    /// A register or memory to write.
    Destination,
    /// The same, or a literal to write nothing.
    OptionalDestination,
    /// An address, which is used rather than read from.
    Address,
    /// A 32-bit count of bytes.
    Length,
    /// An array index, of which the low 32 bits count.
    Index,
    /// A 32-bit number with no kind bits.
    Bare32,
    /// A 64-bit number with no kind bits.
    Bare64,
}

impl Role {
    /// Whether the operand is always a literal.
    pub const fn is_bare(self) -> bool {
        matches!(self, Role::Bare32 | Role::Bare64)
    }

    /// How wide a literal is in this role, in an instruction of size `size`.
    pub(crate) const fn literal_width(self, size: Width) -> Width {
        match self {
            Role::Value | Role::Destination | Role::OptionalDestination | Role::Index => size,
            Role::Length | Role::Bare32 => Width::W32,
            Role::Address | Role::Bare64 => Width::W64,
        }
    }
}

/// What an instruction does. The table's summaries say it in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described by its row of the table")]
pub enum Action {
    Nop,
    End,
    Jump,
    JumpIf(Condition),
    JumpAbsolute,
    Call,
    Return,
    HardwareCall,
    StackArgs,
    Move,
    MoveBytes,
    Push,
    Pop,
    ArrayRead,
    ArrayWrite,
    Context(ContextAction),
    /// Takes its inputs from the stack and pushes the result.
    Stack(Arithmetic),
    /// Takes its inputs and destination as operands.
    Long(Arithmetic),
    Compare,
    CompareLong,
    Float(FloatAction),
    FloatCompare,
}

/// When a conditional jump is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described by its row of the table")]
pub enum Condition {
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
}

/// An operation on contexts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described by its row of the table")]
pub enum ContextAction {
    Create,
    Destroy,
    Switch,
    SetDestination,
    Move,
}

/// An integer operation, which has a stack form and a long form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described by its row of the table")]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Increment,
    Decrement,
    And,
    Or,
    Xor,
    Not,
    ShiftLeft,
    ShiftRight,
    LogicalAnd,
    LogicalOr,
    LogicalXor,
    LogicalNot,
}

impl Arithmetic {
    /// Whether it has one input rather than two.
    pub(crate) const fn is_unary(self) -> bool {
        matches!(self, Self::Increment | Self::Decrement | Self::Not | Self::LogicalNot)
    }
}

/// A floating-point operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is described by its row of the table")]
pub enum FloatAction {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    SquareRoot,
}
