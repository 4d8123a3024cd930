//! Where a value is, in terms that an instruction can use.

use std::fmt;

use crate::typed::{ItemId, Number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u8);

impl Register {
    /// Holds neither variables nor pending values, so it is free between any two instructions.
    pub const SPARE: Register = Register(7);
    pub const EBP: Register = Register(8);
    pub const ESP: Register = Register(9);
    /// The load address, from which globals are found.
    pub const ERP: Register = Register(10);

    pub fn name(self) -> &'static str {
        ["eax", "ebx", "ecx", "edx", "eex", "efx", "egx", "ehx", "ebp", "esp", "erp"]
            [self.0 as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Integer(u64),
    Float(u64),
    Function(ItemId),
    /// An entry of the string table.
    String(usize),
    /// A register that has zeros above the value.
    Register(Register),
    /// A register that may have anything there.
    LowPart(Register),
    Memory(Register, i64),
    /// A pending value that found no register, at that offset from `ebp`.
    Spilled(i64),
    /// Not the value at a place but the place itself, for `movln`.
    At(Register, i64),
}

pub const SPARE: Operand = Operand::Register(Register::SPARE);
pub const EBP: Operand = Operand::Register(Register::EBP);
pub const ESP: Operand = Operand::Register(Register::ESP);

/// A place in memory: the value of `base`, plus `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub base: Operand,
    pub offset: i64,
}

impl Address {
    pub fn from(register: Register, offset: i64) -> Address {
        Address { base: Operand::Register(register), offset }
    }
}

/// The size of an instruction that works on a `ty`.
pub fn size_name(ty: Number) -> &'static str {
    ["BYTE", "WORD", "DWORD", "QWORD"][ty.bytes().ilog2() as usize]
}

pub fn write_integer(f: &mut fmt::Formatter, ty: Number, bits: u64) -> fmt::Result {
    const SMALL: u64 = 1 << 24;
    let bits = bits & ty.mask();
    match ty.integer_of(bits) {
        value if value.unsigned_abs() < SMALL.into() => write!(f, "{value}"),
        // To the assembler, exactly 16 hex digits are an address.
        value if bits >> 60 != 0 => write!(f, "{value}"),
        _ => write!(f, "{bits:#X}"),
    }
}

pub fn write_float(f: &mut fmt::Formatter, ty: Number, bits: u64) -> fmt::Result {
    match ty.float_of(bits) {
        value if value.is_nan() => write_integer(f, ty, bits),
        value if ty == Number::Float => write!(f, "single({:?})", value as f32),
        value => write!(f, "double({value:?})"),
    }
}

pub fn write_offset(f: &mut fmt::Formatter, register: Register, offset: i64) -> fmt::Result {
    f.write_str(register.name())?;
    if offset == 0 { Ok(()) } else { write!(f, "{offset:+}") }
}
