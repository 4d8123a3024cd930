//! The one list of instructions.

use super::Action::{self, *};
use super::Flag::{Carry, Negative, Overflow, Zero};
use super::Operand::{self, Address, Byte, Literal};
use super::Register::{A, X, Y};
use super::Source::{self, Immediate, Indexed};
use super::{Form, Place};

const REG_A: Operand = Operand::Register(A);
const REG_X: Operand = Operand::Register(X);
const REG_Y: Operand = Operand::Register(Y);

const IN_A: Source = Source::Place(Place::Register(A));
const IN_X: Source = Source::Place(Place::Register(X));
const IN_Y: Source = Source::Place(Place::Register(Y));
const IN_WRAM: Source = Source::Place(Place::Word);

const fn form(
    opcode: u8,
    mnemonic: &'static str,
    operands: &'static [Operand],
    action: Action,
    summary: &'static str,
) -> Form {
    Form { opcode, mnemonic, operands, action, summary }
}

/// A label's name among the instructions. It has no syntax of its own, and is written as data.
pub const RECORD: &Form = &form(0xFF, "(label record)", &[], Skip, "Goes on after the next `FF`");

/// Every instruction, each at the index of its opcode.
#[rustfmt::skip]
pub const FORMS: &[Form] = &[
    form(0x00, "ERROR", &[], Panic, "Faults with `Panic`"),
    form(0x01, "SYSCALL", &[], Syscall, "Writes output, as the low byte of `a` says"),
    form(0x02, "STRIDE", &[Byte], Stride, "`stride` = byte"),
    form(0x03, "BRK", &[], Halt, "Halts"),
    form(0x04, "NOP", &[], Pause, "Nothing, or waits for `--nop-delay`"),
    form(0x05, "CLC", &[], SetCarry(false), "`c` = 0"),
    form(0x06, "SEC", &[], SetCarry(true), "`c` = 1"),
    form(0x07, "RET", &[], Return, "Pops 2 bytes into `pc`"),
    form(0x08, "LDA", &[Literal], Load(A, Immediate), "`a` = lit; sets `z`"),
    form(0x09, "LDX", &[Literal], Load(X, Immediate), "`x` = lit; sets `z`"),
    form(0x0A, "LDY", &[Literal], Load(Y, Immediate), "`y` = lit; sets `z`"),
    form(0x0B, "LDA", &[Address], Load(A, IN_WRAM), "`a` = [addr]; sets `z`"),
    form(0x0C, "LDX", &[Address], Load(X, IN_WRAM), "`x` = [addr]; sets `z`"),
    form(0x0D, "LDY", &[Address], Load(Y, IN_WRAM), "`y` = [addr]; sets `z`"),
    form(0x0E, "LDA", &[REG_X], Load(A, IN_X), "`a` = `x`; sets `z`"),
    form(0x0F, "LDA", &[REG_Y], Load(A, IN_Y), "`a` = `y`; sets `z`"),
    form(0x10, "LDX", &[REG_A], Load(X, IN_A), "`x` = `a`; sets `z`"),
    form(0x11, "LDX", &[REG_Y], Load(X, IN_Y), "`x` = `y`; sets `z`"),
    form(0x12, "LDY", &[REG_A], Load(Y, IN_A), "`y` = `a`; sets `z`"),
    form(0x13, "LDY", &[REG_X], Load(Y, IN_X), "`y` = `x`; sets `z`"),
    form(0x14, "LDA", &[Address, REG_X], Load(A, Indexed(X)), "`a` = [addr + `x` × `stride`]; sets `z`"),
    form(0x15, "LDA", &[Address, REG_Y], Load(A, Indexed(Y)), "`a` = [addr + `y` × `stride`]; sets `z`"),
    form(0x16, "LEA", &[Address], LoadAddress(A), "`a` = addr"),
    form(0x17, "LEX", &[Address], LoadAddress(X), "`x` = addr"),
    form(0x18, "LEY", &[Address], LoadAddress(Y), "`y` = addr"),
    form(0x19, "STA", &[Address], Store(A), "[addr] = `a`"),
    form(0x1A, "STX", &[Address], Store(X), "[addr] = `x`"),
    form(0x1B, "STY", &[Address], Store(Y), "[addr] = `y`"),
    form(0x1C, "JMP", &[Address], Jump, "Jumps"),
    form(0x1D, "JSR", &[Address], Call, "Pushes the next address as 2 bytes, and jumps"),
    form(0x1E, "CMP", &[REG_A, REG_X], Compare(A, IN_X), "The flags of `a` - `x`"),
    form(0x1F, "CMP", &[REG_A, REG_Y], Compare(A, IN_Y), "The flags of `a` - `y`"),
    form(0x20, "CMP", &[REG_A, Literal], Compare(A, Immediate), "The flags of `a` - lit"),
    form(0x21, "CMP", &[REG_A, Address], Compare(A, IN_WRAM), "The flags of `a` - [addr]"),
    form(0x22, "CMP", &[REG_X, REG_A], Compare(X, IN_A), "The flags of `x` - `a`"),
    form(0x23, "CMP", &[REG_X, REG_Y], Compare(X, IN_Y), "The flags of `x` - `y`"),
    form(0x24, "CMP", &[REG_X, Literal], Compare(X, Immediate), "The flags of `x` - lit"),
    form(0x25, "CMP", &[REG_X, Address], Compare(X, IN_WRAM), "The flags of `x` - [addr]"),
    form(0x26, "CMP", &[REG_Y, REG_X], Compare(Y, IN_X), "The flags of `y` - `x`"),
    form(0x27, "CMP", &[REG_Y, REG_A], Compare(Y, IN_A), "The flags of `y` - `a`"),
    form(0x28, "CMP", &[REG_Y, Literal], Compare(Y, Immediate), "The flags of `y` - lit"),
    form(0x29, "CMP", &[REG_Y, Address], Compare(Y, IN_WRAM), "The flags of `y` - [addr]"),
    form(0x2A, "BCS", &[Address], Branch(Carry, true), "Jumps if `c` is 1"),
    form(0x2B, "BCC", &[Address], Branch(Carry, false), "Jumps if `c` is 0"),
    form(0x2C, "BEQ", &[Address], Branch(Zero, true), "Jumps if `z` is 1"),
    form(0x2D, "BNE", &[Address], Branch(Zero, false), "Jumps if `z` is 0"),
    form(0x2E, "BMI", &[Address], Branch(Negative, true), "Jumps if `n` is 1"),
    form(0x2F, "BPL", &[Address], Branch(Negative, false), "Jumps if `n` is 0"),
    form(0x30, "BVS", &[Address], Branch(Overflow, true), "Jumps if `v` is 1"),
    form(0x31, "BVC", &[Address], Branch(Overflow, false), "Jumps if `v` is 0"),
    form(0x32, "ADD", &[Literal], Add(Immediate), "`a` += lit + `c`; all flags"),
    form(0x33, "ADD", &[Address], Add(IN_WRAM), "`a` += [addr] + `c`; all flags"),
    form(0x34, "ADD", &[REG_X], Add(IN_X), "`a` += `x` + `c`; all flags"),
    form(0x35, "ADD", &[REG_Y], Add(IN_Y), "`a` += `y` + `c`; all flags"),
    form(0x36, "SUB", &[Literal], Subtract(Immediate), "`a` -= lit + 1 - `c`; all flags"),
    form(0x37, "SUB", &[Address], Subtract(IN_WRAM), "`a` -= [addr] + 1 - `c`; all flags"),
    form(0x38, "SUB", &[REG_X], Subtract(IN_X), "`a` -= `x` + 1 - `c`; all flags"),
    form(0x39, "SUB", &[REG_Y], Subtract(IN_Y), "`a` -= `y` + 1 - `c`; all flags"),
    form(0x3A, "INC", &[REG_A], Increment(Place::Register(A)), "`a` += 1; all flags"),
    form(0x3B, "INC", &[REG_X], Increment(Place::Register(X)), "`x` += 1; all flags"),
    form(0x3C, "INC", &[REG_Y], Increment(Place::Register(Y)), "`y` += 1; all flags"),
    form(0x3D, "INC", &[Address], Increment(Place::Word), "[addr] += 1; all flags"),
    form(0x3E, "DEC", &[REG_A], Decrement(Place::Register(A)), "`a` -= 1; all flags"),
    form(0x3F, "DEC", &[REG_X], Decrement(Place::Register(X)), "`x` -= 1; all flags"),
    form(0x40, "DEC", &[REG_Y], Decrement(Place::Register(Y)), "`y` -= 1; all flags"),
    form(0x41, "DEC", &[Address], Decrement(Place::Word), "[addr] -= 1; all flags"),
    form(0x42, "PUSH", &[REG_A], Push(A), "Pushes `a` as 4 bytes"),
    form(0x43, "PUSH", &[REG_X], Push(X), "Pushes `x` as 4 bytes"),
    form(0x44, "PUSH", &[REG_Y], Push(Y), "Pushes `y` as 4 bytes"),
    form(0x45, "POP", &[REG_A], Pop(A), "Pops 4 bytes into `a`"),
    form(0x46, "POP", &[REG_X], Pop(X), "Pops 4 bytes into `x`"),
    form(0x47, "POP", &[REG_Y], Pop(Y), "Pops 4 bytes into `y`"),
];
