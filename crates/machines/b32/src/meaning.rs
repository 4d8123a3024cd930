//! What each instruction does, written once for both engines.

use smalliron_core::{
    Decoded, Ended, FaultCode, Handler, InstructionSet, IntOp, Interpreter, Location, Ops, Reg,
    Space, Specialised, State, Trap, Width,
};

use crate::isa::{Action, Condition, Form, Instruction, Register};

pub(crate) const MEMORY: Space = Space::new(0);

const A: Reg = Reg::new(0);
const B: Reg = Reg::new(1);
const X: Reg = Reg::new(2);
const Y: Reg = Reg::new(3);
/// 0 or 1.
pub(crate) const CARRY: Reg = Reg::new(4);
/// 0 or 1.
pub(crate) const OVERFLOW: Reg = Reg::new(5);
/// The last comparison's register less its operand, in 32 bits, or [`NEVER_COMPARED`].
pub(crate) const DIFFERENCE: Reg = Reg::new(6);

/// Not zero, but zero in its low 32 bits: neither equal nor unequal, so no condition holds.
pub(crate) const NEVER_COMPARED: u64 = 1 << 32;

/// The only fault, since every 16-bit address is in memory.
const INVALID_OPCODE: FaultCode = FaultCode(0);

/// B32's instructions, for the engines.
#[derive(Clone, Copy, Debug)]
pub struct B32Isa;

impl InstructionSet for B32Isa {
    type Instruction = Instruction;

    const CODE_SPACE: Option<Space> = Some(MEMORY);

    /// Programs keep their variables in operands, so this runs at many of their steps.
    #[inline]
    fn decode(&self, state: &State, pc: u64) -> Result<Decoded<Instruction>, Trap> {
        let bytes = fetch(state, pc as u16);
        let instruction =
            Instruction::decode(&bytes).ok_or(Trap::new(INVALID_OPCODE, bytes[0].into()))?;
        let next = (pc as u16).wrapping_add(instruction.form.length() as u16).into();
        Ok(Decoded { instruction, at: Location { pc, next } })
    }

    fn execute<O: Ops>(&self, ops: &mut O, it: &Instruction, _: Location) -> Result<(), Ended> {
        act(ops, it.form.action, it.value.into())
    }

    #[inline]
    fn handler(instruction: &Instruction) -> Handler<Self> {
        macro_rules! among {
            ($($opcode:literal)+) => {
                match instruction.form.opcode {
                    $($opcode => Handler::of::<Exactly<$opcode>>(),)+
                    _ => Handler::GENERAL,
                }
            };
        }
        among!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
            32 33 34 35)
    }
}

/// The instructions with one opcode.
struct Exactly<const OPCODE: u8>;

impl<const OPCODE: u8> Specialised<B32Isa> for Exactly<OPCODE> {
    #[inline(always)]
    fn execute(
        _: &B32Isa,
        ops: &mut Interpreter,
        it: &Instruction,
        _: Location,
    ) -> Result<(), Ended> {
        act(ops, const { Form::of(OPCODE).unwrap().action }, it.value.into())
    }
}

/// Enough bytes for the longest instruction, wrapping at the end of memory.
#[inline]
fn fetch(state: &State, pc: u16) -> [u8; 3] {
    let memory = &state[MEMORY];
    if let Ok(&[opcode, low, high]) = memory.read(pc.into(), 3).as_deref() {
        return [opcode, low, high];
    }
    [0, 1, 2]
        .map(|offset| memory.peek(Width::W8, pc.wrapping_add(offset).into()).unwrap_or(0) as u8)
}

#[inline(always)]
fn act<O: Ops>(ops: &mut O, action: Action, operand: u64) -> Result<(), Ended> {
    match action {
        Action::Load(register) => write(ops, register, operand.into()),
        Action::Store => ops.store(MEMORY, Width::W8, ops.get(X), ops.get(A), INVALID_OPCODE)?,
        Action::Halt => return Err(ops.defer()),
        Action::Compare(register) => {
            ops.set(DIFFERENCE, ops.int(IntOp::Sub, Width::W32, read(ops, register), operand));
        }
        Action::Jump => ops.jump(operand),
        Action::JumpIf(condition) => {
            ops.skip_unless(holds(ops, condition))?;
            ops.jump(operand);
        }
        Action::Increment(register) => {
            let overflow = add(ops, register, 1.into());
            ops.set(OVERFLOW, overflow);
        }
        Action::Decrement(register) => {
            write(ops, register, ops.int(IntOp::Sub, width(register), read(ops, register), 1));
            ops.set(OVERFLOW, 0);
        }
        Action::RotateLeft(register) => {
            let old = read(ops, register);
            write(ops, register, ops.or(ops.int(IntOp::Shl, Width::W8, old, 1), ops.get(CARRY)));
            ops.set(CARRY, ops.shr(old, 7));
        }
        Action::RotateRight(register) => {
            let old = read(ops, register);
            write(ops, register, ops.or(ops.shr(old, 1), ops.shl(ops.get(CARRY), 7)));
            ops.set(CARRY, ops.and(old, 1));
        }
        // Adding 0 is quicker than a branch on a bit that is hard to predict.
        Action::AddCarry(register) => {
            let carry = ops.get(CARRY);
            let overflow = add(ops, register, carry);
            ops.set(OVERFLOW, ops.select(carry, overflow, ops.get(OVERFLOW)));
        }
        Action::Add(register) => {
            let overflow = add(ops, register, operand.into());
            ops.set(OVERFLOW, overflow);
        }
        Action::AddAccumulators => {
            write(ops, Register::D, ops.add(ops.get(A), ops.get(B)));
            ops.set(OVERFLOW, ops.get(A));
        }
    }
    Ok(())
}

/// Adds to a register, and says whether it wrapped.
#[inline(always)]
fn add<O: Ops>(ops: &mut O, register: Register, amount: O::Value) -> O::Value {
    let sum = ops.int(IntOp::Add, width(register), read(ops, register), amount);
    write(ops, register, sum);
    ops.lt(sum, amount)
}

#[inline(always)]
pub(crate) fn holds<O: Ops>(ops: &O, condition: Condition) -> O::Value {
    let difference = ops.get(DIFFERENCE);
    match condition {
        Condition::Equal => ops.eq(difference, 0),
        Condition::NotEqual => ops.int(IntOp::Ne, Width::W32, difference, 0),
        Condition::Greater => ops.int(IntOp::SignedLt, Width::W32, 0, difference),
        Condition::Less => ops.int(IntOp::SignedLt, Width::W32, difference, 0),
    }
}

#[inline(always)]
pub(crate) fn width(register: Register) -> Width {
    match register {
        Register::A | Register::B => Width::W8,
        Register::D | Register::X | Register::Y => Width::W16,
    }
}

#[inline(always)]
pub(crate) fn read<O: Ops>(ops: &O, register: Register) -> O::Value {
    match register {
        Register::A => ops.get(A),
        Register::B => ops.get(B),
        Register::D => ops.or(ops.shl(ops.get(A), 8), ops.get(B)),
        Register::X => ops.get(X),
        Register::Y => ops.get(Y),
    }
}

/// The core's registers that one is made from.
pub(crate) fn storage(register: Register) -> Vec<Reg> {
    match register {
        Register::A => vec![A],
        Register::B => vec![B],
        Register::D => vec![A, B],
        Register::X => vec![X],
        Register::Y => vec![Y],
    }
}

/// The value must fit the register.
#[inline(always)]
pub(crate) fn write<O: Ops>(ops: &mut O, register: Register, value: O::Value) {
    match register {
        Register::A => ops.set(A, value),
        Register::B => ops.set(B, value),
        Register::D => {
            ops.set(A, ops.shr(value, 8));
            ops.set(B, ops.truncate(Width::W8, value));
        }
        Register::X => ops.set(X, value),
        Register::Y => ops.set(Y, value),
    }
}
