//! What a row of the table is made of.

use smalliron_core::{FloatOp, IntOp};

use super::{EXTENSIONS, FORMS, INSTRUCTION_BYTES, ValueAction};

/// One opcode.
#[derive(Debug)]
pub struct Form {
    /// Its first byte.
    pub opcode: u8,
    /// Its name. Forms that share one differ in their operands.
    pub mnemonic: &'static str,
    /// Its operands, which fill the bytes after the opcode in order. The other bytes are ignored.
    pub fields: &'static [Field],
    /// What it does.
    pub action: Action,
    /// The same in one line, for the manual.
    pub summary: &'static str,
}

/// An operand. Registers come first, and take a byte each. A number has its high byte first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// An integer register.
    Integer,
    /// A float register.
    Float,
    /// A plain number.
    Number,
    /// A whole number that stands for a float.
    Whole,
    /// A shift count: the first of the two bytes that is not zero, or else 16.
    Count,
    /// An offset in the file.
    Code,
    /// The offset in the data of a string.
    Text,
    /// The offset in the data of a float. A source gives the float itself.
    Pooled,
    /// One of the 256 value registers.
    Slot,
    /// A number of one byte.
    Byte,
    /// A number in a word of its own.
    Word,
    /// An offset in the file, in a word of its own.
    FarCode,
    /// The offset in the data of a string, in a word of its own.
    FarText,
    /// A float, in two words of its own.
    Double,
}

/// What an instruction does, to its registers a, b and c and its number n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Nothing.
    Nop,
    /// Halts.
    Halt,
    /// Faults.
    Illegal,
    /// a = n, in either register file.
    Load,
    /// Shifts n into a from the right.
    ShiftIn,
    /// c = a op b.
    Arithmetic(IntOp),
    /// a = a op 1.
    ByOne(IntOp),
    /// a = a op n.
    Shift(IntOp),
    /// c = a / b, keeping the remainder.
    Divide,
    /// b = the complement of a.
    Not,
    /// Sets the flag by a test of a and b.
    Compare(IntOp, Order),
    /// c = a op b, on floats.
    FloatArithmetic(FloatOp),
    /// Sets the flag by a test of the floats a and b.
    FloatCompare(FloatOp, Order),
    /// Sets the flag by testing whether the distance from a to b is less than 2^-52.
    CompareDistance(Order),
    /// Jumps.
    Jump(Target),
    /// Jumps if the flag is set.
    JumpIf(Target),
    /// Sets the loop counter.
    SetCounter,
    /// Counts down and jumps, unless the loop counter is zero.
    Loop,
    /// Pushes the return address and jumps.
    Call,
    /// Pops an address and jumps there.
    Return,
    /// Pushes a.
    Push,
    /// Pops into a.
    Pop,
    /// Changes the size of the heap by a.
    Allocate,
    /// a = the heap word at b.
    LoadWord,
    /// The heap word at a = b.
    StoreWord,
    /// Writes the string at n.
    Print,
    /// a = the heap byte at b.
    LoadByte,
    /// The heap byte at a = b.
    StoreByte,
    /// Float a = b.
    ToFloat,
    /// a = float b.
    ToInteger,
    /// a = the next byte of the input.
    ReadByte,
    /// Writes a.
    Write(Written),
    /// Deals with other processes.
    Post,
    /// Works on values.
    Value(ValueAction),
}

/// What a register is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    /// Its low byte.
    Byte,
    /// An integer in decimal.
    Integer,
    /// A float in decimal.
    Float,
}

/// Which way round a test takes its two sides: a > b is b < a.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// As they are written.
    Straight,
    /// The other way.
    Swapped,
}

/// Where a jump goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// To n.
    Number,
    /// To a.
    Register,
    /// a bytes on from the end of the operand.
    Forward,
    /// a bytes back from the end of the operand.
    Backward,
}

impl Field {
    /// Whether it names a register.
    pub fn is_register(self) -> bool {
        matches!(self, Field::Integer | Field::Float | Field::Slot)
    }

    /// How many bytes it takes.
    pub const fn bytes(self) -> usize {
        match self {
            Field::Integer | Field::Float | Field::Slot | Field::Byte => 1,
            Field::Word | Field::FarCode | Field::FarText => 4,
            Field::Double => 8,
            _ => 2,
        }
    }

    /// Whether it lies after the instruction's first word.
    pub const fn is_long(self) -> bool {
        self.bytes() >= INSTRUCTION_BYTES as usize
    }
}

impl Form {
    /// Every form.
    pub fn all() -> impl Iterator<Item = &'static Form> + Clone {
        FORMS.iter().chain(EXTENSIONS)
    }

    /// The form with that opcode.
    pub const fn of(opcode: u8) -> Option<&'static Form> {
        const BY_OPCODE: &[Option<&Form>; 256] = &{
            let (mut forms, mut row) = ([None; 256], 0);
            while row < FORMS.len() + EXTENSIONS.len() {
                let form =
                    if row < FORMS.len() { &FORMS[row] } else { &EXTENSIONS[row - FORMS.len()] };
                assert!(
                    forms[form.opcode as usize].replace(form).is_none(),
                    "two rows have the same opcode"
                );
                row += 1;
            }
            forms
        };
        BY_OPCODE[opcode as usize]
    }

    /// Whether it is one of the [`EXTENSIONS`].
    pub(crate) fn is_extension(&self) -> bool {
        self.opcode >= EXTENSIONS[0].opcode
    }

    /// How many bytes the instruction takes.
    pub fn bytes(&self) -> u64 {
        let long = self.fields.iter().filter(|field| field.is_long());
        INSTRUCTION_BYTES + long.map(|field| field.bytes() as u64).sum::<u64>()
    }

    /// How it is written, such as `add $a $b $c`.
    pub fn usage(&self) -> String {
        self.usage_as(self.mnemonic)
    }

    /// The same under another name.
    pub(crate) fn usage_as(&self, mnemonic: &str) -> String {
        let mut letters = ["a", "b", "c"].into_iter();
        let mut numbers = ["n", "m"].into_iter();
        self.fields.iter().fold(mnemonic.to_owned(), |text, field| {
            let operand = match field {
                Field::Integer | Field::Float | Field::Slot => {
                    format!("${}", letters.next().unwrap_or(""))
                }
                Field::Byte => format!("#{}", letters.next().unwrap_or("")),
                Field::Number | Field::Whole | Field::Count | Field::Word => {
                    format!("#{}", numbers.next().unwrap_or(""))
                }
                Field::Code | Field::Text | Field::FarCode | Field::FarText => "@label".into(),
                Field::Pooled | Field::Double => "#x.y".into(),
            };
            text + " " + &operand
        })
    }
}
