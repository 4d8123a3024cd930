//! The instructions: one table, and how they are read and written.

use std::fmt;

/// A register that instructions name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// The 8-bit accumulator that can be stored.
    A,
    /// The other one.
    B,
    /// `a` and `b` together, with `a` as the high byte.
    D,
    /// The 16-bit address of a store.
    X,
    /// A 16-bit counter.
    Y,
}

/// How the register stood to the operand in the last comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// They were the same.
    Equal,
    /// They were not.
    NotEqual,
    /// The register was above the operand.
    Greater,
    /// It was below.
    Less,
}

/// What an instruction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Puts the operand in a register.
    Load(Register),
    /// Writes `a` to the address in `x`.
    Store,
    /// Ends the run.
    Halt,
    /// Compares a register with the operand.
    Compare(Register),
    /// Goes to the operand.
    Jump,
    /// Goes to the operand if the last comparison says so.
    JumpIf(Condition),
    /// Adds 1.
    Increment(Register),
    /// Subtracts 1.
    Decrement(Register),
    /// Rotates an accumulator left through the carry.
    RotateLeft(Register),
    /// Rotates it right.
    RotateRight(Register),
    /// Adds the carry.
    AddCarry(Register),
    /// Adds the operand.
    Add(Register),
    /// Puts the sum of `a` and `b` in `d`.
    AddAccumulators,
}

/// What is written after a mnemonic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// There is no operand.
    Nothing,
    /// `#n`, which takes one byte.
    Byte,
    /// `#w`, which takes two.
    Word,
    /// `,X`, which takes none.
    ThroughX,
    /// A label, which goes into the file's header.
    Entry,
}

/// One row of the table.
#[derive(Debug, PartialEq, Eq)]
pub struct Form {
    /// The instruction's first byte.
    pub opcode: u8,
    /// Its name, in upper case.
    pub mnemonic: &'static str,
    /// What follows the name.
    pub operand: Operand,
    /// What it does.
    pub action: Action,
    /// The same, for the manual.
    pub summary: &'static str,
}

const fn form(
    opcode: u8,
    mnemonic: &'static str,
    operand: Operand,
    action: Action,
    summary: &'static str,
) -> Form {
    Form { opcode, mnemonic, operand, action, summary }
}

/// Every instruction. Opcodes count up from 1, so that decoding is indexing.
pub static FORMS: [Form; 35] = {
    use {Action::*, Condition::*, Operand::*, Register::*};
    [
        form(0x01, "LDA", Byte, Load(A), "`a` = n"),
        form(0x02, "LDX", Word, Load(X), "`x` = w"),
        form(0x03, "STA", ThroughX, Store, "memory[`x`] = `a`"),
        form(0x04, "END", Entry, Halt, "halt; the label is the entry address"),
        form(0x05, "CMPA", Byte, Compare(A), "compare `a` with n"),
        form(0x06, "CMPB", Byte, Compare(B), "compare `b` with n"),
        form(0x07, "CMPX", Word, Compare(X), "compare `x` with w"),
        form(0x08, "CMPY", Word, Compare(Y), "compare `y` with w"),
        form(0x09, "CMPD", Word, Compare(D), "compare `d` with w"),
        form(0x0A, "JMP", Word, Jump, "jump to w"),
        form(0x0B, "JEQ", Word, JumpIf(Equal), "jump to w if the register was equal"),
        form(0x0C, "JNE", Word, JumpIf(NotEqual), "jump to w if the register was not equal"),
        form(0x0D, "JGT", Word, JumpIf(Greater), "jump to w if the register was greater"),
        form(0x0E, "JLT", Word, JumpIf(Less), "jump to w if the register was less"),
        form(0x0F, "INCA", Nothing, Increment(A), "add 1 to `a`; V = it wrapped to 0"),
        form(0x10, "INCB", Nothing, Increment(B), "add 1 to `b`; V = it wrapped to 0"),
        form(0x11, "INCX", Nothing, Increment(X), "add 1 to `x`; V = it wrapped to 0"),
        form(0x12, "INCY", Nothing, Increment(Y), "add 1 to `y`; V = it wrapped to 0"),
        form(0x13, "INCD", Nothing, Increment(D), "add 1 to `d`; V = it wrapped to 0"),
        form(0x14, "DECA", Nothing, Decrement(A), "take 1 from `a`; V = 0"),
        form(0x15, "DECB", Nothing, Decrement(B), "take 1 from `b`; V = 0"),
        form(0x16, "DECX", Nothing, Decrement(X), "take 1 from `x`; V = 0"),
        form(0x17, "DECY", Nothing, Decrement(Y), "take 1 from `y`; V = 0"),
        form(0x18, "DECD", Nothing, Decrement(D), "take 1 from `d`; V = 0"),
        form(0x19, "ROLA", Nothing, RotateLeft(A), "rotate `a` left through C"),
        form(0x1A, "ROLB", Nothing, RotateLeft(B), "rotate `b` left through C"),
        form(0x1B, "RORA", Nothing, RotateRight(A), "rotate `a` right through C"),
        form(0x1C, "RORB", Nothing, RotateRight(B), "rotate `b` right through C"),
        form(0x1D, "ADCA", Nothing, AddCarry(A), "`INCA` if C is set, else nothing"),
        form(0x1E, "ADCB", Nothing, AddCarry(B), "`INCB` if C is set, else nothing"),
        form(0x1F, "ADDA", Byte, Add(A), "add n to `a`; V = sum > 255"),
        form(0x20, "ADDB", Byte, Add(B), "add n to `b`; V = sum > 255"),
        form(0x21, "ADDAB", Nothing, AddAccumulators, "`d` = `a` + `b`; V = sum > 255"),
        form(0x22, "LDB", Byte, Load(B), "`b` = n"),
        form(0x23, "LDY", Word, Load(Y), "`y` = w"),
    ]
};

impl Form {
    /// The instruction that starts with this byte.
    #[inline]
    pub const fn of(opcode: u8) -> Option<&'static Form> {
        let row = opcode.wrapping_sub(1) as usize;
        if row < FORMS.len() { Some(&FORMS[row]) } else { None }
    }

    /// The instruction with this name, in any letter case.
    pub fn named(mnemonic: &str) -> Option<&'static Form> {
        FORMS.iter().find(|form| form.mnemonic.eq_ignore_ascii_case(mnemonic))
    }

    /// Its size in bytes.
    #[inline]
    pub fn length(&self) -> usize {
        match self.operand {
            Operand::Nothing | Operand::ThroughX | Operand::Entry => 1,
            Operand::Byte => 2,
            Operand::Word => 3,
        }
    }

    /// How it is written, with `n` for a byte and `w` for a word.
    pub fn usage(&self) -> String {
        let operand = match self.operand {
            Operand::Nothing => "",
            Operand::Byte => " #n",
            Operand::Word => " #w",
            Operand::ThroughX => " ,X",
            Operand::Entry => " label",
        };
        format!("{}{operand}", self.mnemonic)
    }
}

/// A decoded instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// Its row of the table.
    pub form: &'static Form,
    /// Its byte or word, or else 0.
    pub value: u16,
}

impl Instruction {
    /// The instruction that `bytes` start with, if there is a whole one.
    #[inline]
    pub fn decode(bytes: &[u8]) -> Option<Instruction> {
        let form = Form::of(*bytes.first()?)?;
        let value = match *bytes.get(..form.length())? {
            [_, byte] => byte.into(),
            [_, low, high] => u16::from_le_bytes([low, high]),
            _ => 0,
        };
        Some(Instruction { form, value })
    }

    /// Its bytes.
    pub fn encode(self) -> impl Iterator<Item = u8> {
        let [low, high] = self.value.to_le_bytes();
        [self.form.opcode, low, high].into_iter().take(self.form.length())
    }

    /// Where it may jump to.
    pub fn target(self) -> Option<u16> {
        matches!(self.form.action, Action::Jump | Action::JumpIf(_)).then_some(self.value)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.form.mnemonic)?;
        match self.form.operand {
            Operand::Nothing | Operand::Entry => Ok(()),
            Operand::Byte => write!(f, " #${:02X}", self.value),
            Operand::Word => write!(f, " #${:04X}", self.value),
            Operand::ThroughX => f.write_str(" ,X"),
        }
    }
}
