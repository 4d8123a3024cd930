//! The instructions: what they are called, how they are encoded, and what kind of thing each does.

mod instruction;
mod table;

pub use instruction::{DecodeError, Instruction};
pub use table::{FORMS, RECORD};

/// One opcode.
#[derive(Debug, PartialEq, Eq)]
pub struct Form {
    /// Its first byte.
    pub opcode: u8,
    /// Its name, which other forms may share.
    pub mnemonic: &'static str,
    /// What follows the mnemonic in a source.
    pub operands: &'static [Operand],
    /// What it does.
    pub action: Action,
    /// The same in one line, for the manual.
    pub summary: &'static str,
}

impl Form {
    /// Every form of one mnemonic.
    pub fn named(mnemonic: &str) -> impl Iterator<Item = &'static Form> {
        FORMS.iter().filter(move |form| form.mnemonic == mnemonic)
    }

    /// How many bytes follow the opcode.
    pub fn operand_bytes(&self) -> usize {
        self.operands.iter().map(|operand| operand.bytes()).sum()
    }

    /// How it is written, such as `LDA addr X`.
    pub fn usage(&self) -> String {
        self.spell(|operand| operand.placeholder().into())
    }

    fn spell(&self, word: impl Fn(Operand) -> String) -> String {
        self.operands.iter().fold(self.mnemonic.into(), |text, &it| text + " " + &word(it))
    }
}

/// A register that instructions can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// The accumulator.
    A,
    /// An index, and the argument of a syscall.
    X,
    /// Another index.
    Y,
}

/// One word after a mnemonic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// That very register, which the opcode implies.
    Register(Register),
    /// A number of 32 bits.
    Literal,
    /// A number of 8 bits.
    Byte,
    /// An address, in ROM or in WRAM.
    Address,
}

impl Operand {
    fn bytes(self) -> usize {
        match self {
            Self::Register(_) => 0,
            Self::Byte => 1,
            Self::Address => 2,
            Self::Literal => 4,
        }
    }

    fn placeholder(self) -> &'static str {
        match self {
            Self::Register(Register::A) => "A",
            Self::Register(Register::X) => "X",
            Self::Register(Register::Y) => "Y",
            Self::Literal => "lit",
            Self::Byte => "byte",
            Self::Address => "addr",
        }
    }
}

/// A flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    /// `c`
    Carry,
    /// `z`
    Zero,
    /// `n`
    Negative,
    /// `v`
    Overflow,
}

/// Somewhere that can be both read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A register.
    Register(Register),
    /// The word of WRAM at the instruction's address.
    Word,
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The instruction's own number.
    Immediate,
    /// A register or a word.
    Place(Place),
    /// The word of WRAM that lies so many strides after the instruction's address.
    Indexed(Register),
}

/// What an instruction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Faults on purpose.
    Panic,
    /// Writes output.
    Syscall,
    /// Sets the scale of an index.
    Stride,
    /// Ends the program.
    Halt,
    /// Nothing, though it may take a while over it.
    Pause,
    /// Nothing at all.
    Skip,
    /// Sets or clears the carry.
    SetCarry(bool),
    /// Fills a register, and sets `z`.
    Load(Register, Source),
    /// Fills a register with an address.
    LoadAddress(Register),
    /// Writes a register to WRAM.
    Store(Register),
    /// Jumps.
    Jump,
    /// Jumps if the flag has that value.
    Branch(Flag, bool),
    /// Pushes the return address and jumps.
    Call,
    /// Pops an address and jumps there.
    Return,
    /// Subtracts, and keeps only the flags.
    Compare(Register, Source),
    /// Adds to the accumulator, with the carry.
    Add(Source),
    /// Subtracts from the accumulator, and one more if the carry is clear.
    Subtract(Source),
    /// Adds one.
    Increment(Place),
    /// Subtracts one.
    Decrement(Place),
    /// Pushes a register.
    Push(Register),
    /// Pops a register.
    Pop(Register),
}
