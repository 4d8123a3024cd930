//! The one list of instructions. The assembler, decoder, disassembler and manual all read it.

use smalliron_core::FloatOp as Fp;
use smalliron_core::IntOp::*;

use super::Action::*;
use super::Field::{Code, Count, Float as F, Integer as R, Number as N, Pooled, Text, Whole};
use super::Order::*;
use super::Target::*;
use super::{Action, Field, Form};

/// Every instruction but the extensions, by rising opcode. The gaps are illegal for good.
#[rustfmt::skip]
pub const FORMS: &[Form] = &[
    row(0,   "load",    &[R, N],      Load,                           "a = n"),
    row(1,   "add",     &[R, R, R],   Arithmetic(Add),                "c = a + b"),
    row(2,   "sub",     &[R, R, R],   Arithmetic(Sub),                "c = a - b"),
    row(3,   "mul",     &[R, R, R],   Arithmetic(Mul),                "c = a × b"),
    row(4,   "div",     &[R, R, R],   Divide,                         "c = a / b, rounded toward zero; `remainder` gets the rest, with the sign of a"),
    row(5,   "hlt",     &[],          Halt,                           "Halts"),
    row(6,   "jmp",     &[R],         Jump(Register),                 "Jumps to a"),
    row(7,   "jmpf",    &[R],         Jump(Forward),                  "Jumps to `pc` + 2 + a: 2 is the next instruction, and 6 skips one"),
    row(8,   "jmpb",    &[R],         Jump(Backward),                 "Jumps to `pc` + 2 - a: 2 is itself, and 6 the one before"),
    row(9,   "eq",      &[R, R],      Compare(Eq, Straight),          "Sets the flag to whether a = b"),
    row(10,  "neq",     &[R, R],      Compare(Ne, Straight),          "Sets the flag to whether a ≠ b"),
    row(11,  "gte",     &[R, R],      Compare(SignedLe, Swapped),     "Sets the flag to whether a ≥ b"),
    row(12,  "lte",     &[R, R],      Compare(SignedLe, Straight),    "Sets the flag to whether a ≤ b"),
    row(13,  "lt",      &[R, R],      Compare(SignedLt, Straight),    "Sets the flag to whether a < b"),
    row(14,  "gt",      &[R, R],      Compare(SignedLt, Swapped),     "Sets the flag to whether a > b"),
    row(15,  "jmpe",    &[R],         JumpIf(Register),               "Jumps to a if the flag is set"),
    row(16,  "nop",     &[],          Nop,                            "Does nothing"),
    row(17,  "aloc",    &[R],         Allocate,                       "Adds a bytes to the heap; a negative a gives bytes back"),
    row(18,  "inc",     &[R],         ByOne(Add),                     "a = a + 1"),
    row(19,  "dec",     &[R],         ByOne(Sub),                     "a = a - 1"),
    row(20,  "djmpe",   &[Code],      JumpIf(Number),                 "Jumps to the label if the flag is set"),
    row(21,  "prts",    &[Text],      Print,                          "Writes the data from the label up to the next zero byte"),
    row(22,  "loadf64", &[F, Whole],  Load,                           "Float a = n"),
    row(23,  "addf64",  &[F, F, F],   FloatArithmetic(Fp::Add),       "Float c = a + b"),
    row(24,  "subf64",  &[F, F, F],   FloatArithmetic(Fp::Sub),       "Float c = a - b"),
    row(25,  "mulf64",  &[F, F, F],   FloatArithmetic(Fp::Mul),       "Float c = a × b"),
    row(26,  "divf64",  &[F, F, F],   FloatArithmetic(Fp::Div),       "Float c = a / b"),
    row(27,  "eqf64",   &[F, F],      CompareDistance(Straight),      "Sets the flag to whether floats a and b are less than 2^-52 apart"),
    row(28,  "neqf64",  &[F, F],      CompareDistance(Swapped),       "Sets the flag to whether floats a and b are more than 2^-52 apart"),
    row(29,  "gtf64",   &[F, F],      FloatCompare(Fp::Lt, Swapped),  "Sets the flag to whether float a > b"),
    row(30,  "gtef64",  &[F, F],      FloatCompare(Fp::Le, Swapped),  "Sets the flag to whether float a ≥ b"),
    row(31,  "ltf64",   &[F, F],      FloatCompare(Fp::Lt, Straight), "Sets the flag to whether float a < b"),
    row(32,  "ltef64",  &[F, F],      FloatCompare(Fp::Le, Straight), "Sets the flag to whether float a ≤ b"),
    row(33,  "shl",     &[R, Count],  Shift(Shl),                     "Shifts a left by n bits; 0 means 16"),
    row(34,  "shr",     &[R, Count],  Shift(SignedShr),               "Shifts a right by n bits, copying the sign; 0 means 16"),
    row(35,  "and",     &[R, R, R],   Arithmetic(And),                "c = a and b, bit by bit"),
    row(36,  "or",      &[R, R, R],   Arithmetic(Or),                 "c = a or b, bit by bit"),
    row(37,  "xor",     &[R, R, R],   Arithmetic(Xor),                "c = a exclusive-or b, bit by bit"),
    row(38,  "not",     &[R, R],      Not,                            "b = a with every bit flipped"),
    row(39,  "lui",     &[R, N],      ShiftIn,                        "Shifts a left by 16 bits, and makes n its low half"),
    row(40,  "cloop",   &[N],         SetCounter,                     "`loop_counter` = n"),
    row(41,  "loop",    &[Code],      Loop,                           "Unless `loop_counter` is 0, lowers it by 1 and jumps to the label"),
    row(42,  "loadm",   &[R, R],      LoadWord,                       "a = the heap word at address b"),
    row(43,  "setm",    &[R, R],      StoreWord,                      "The heap word at address a = b"),
    row(44,  "push",    &[R],         Push,                           "Pushes a"),
    row(45,  "pop",     &[R],         Pop,                            "Pops into a"),
    row(46,  "call",    &[Code],      Call,                           "Pushes the address of the next instruction, and jumps to the label"),
    row(47,  "ret",     &[],          Return,                         "Pops an address and jumps to it"),
    row(48,  "loadf64", &[F, Pooled], Load,                           "Float a = x.y, which is kept in the data"),
    row(49,  "jmp",     &[Code],      Jump(Number),                   "Jumps to the label"),
    row(100, "igl",     &[],          Illegal,                        "Faults with `IllegalOpcode`"),
];

/// Further mnemonics that the assembler takes for some opcodes.
pub const ALIASES: &[(&str, u8)] = &[("jmpe", opcode::DJMPE)];

/// The opcodes that the assembler chooses by itself.
pub mod opcode {
    pub const LOAD: u8 = 0;
    pub const DJMPE: u8 = 20;
    pub const LOAD_WHOLE: u8 = 22;
    pub const LUI: u8 = 39;
    pub const LOAD_POOLED: u8 = 48;
}

pub(super) const fn row(
    opcode: u8,
    mnemonic: &'static str,
    fields: &'static [Field],
    action: Action,
    summary: &'static str,
) -> Form {
    Form { opcode, mnemonic, fields, action, summary }
}
