//! What every instruction does, written once for both engines.

pub(crate) mod flags;
mod handlers;
mod operands;

use std::time::Duration;

use smalliron_core::{
    Decoded, Ended, Handler, InstructionSet, IntOp, Location, Ops, Reg, Space, State, Trap, Width,
};

pub(crate) use self::operands::{Access, Operands};
use crate::isa::{Action, DecodeError, Flag, Instruction, Place, Register, Source};
use crate::layout::{LAST_VALUE, SP, SPACE_BYTES, STACK, STRIDE, named};
use crate::machine::Problem;
use crate::rom::Rom;

const ACCUMULATOR: Reg = named(Register::A);

/// Toy Assembly's instructions, as one ROM has them.
#[derive(Debug)]
pub struct ToyIsa {
    pub(crate) rom: Rom,
    pub(crate) nop_delay: Duration,
}

impl InstructionSet for ToyIsa {
    type Instruction = Instruction;

    const CODE_SPACE: Option<Space> = None;
    const MODE_REGISTERS: &'static [Reg] = &[STRIDE];

    fn decode(&self, _: &State, pc: u64) -> Result<Decoded<Instruction>, Trap> {
        let instruction =
            Instruction::decode(&self.rom.file, pc as u16).map_err(|error| match error {
                DecodeError::Opcode => Trap::new(Problem::InvalidOpcode, pc),
                DecodeError::Record => Trap::new(Problem::BadMetadata, pc),
            })?;
        let next = (pc + instruction.length() as u64) % SPACE_BYTES as u64;
        Ok(Decoded { instruction, at: Location { pc, next } })
    }

    fn execute<O: Ops>(&self, ops: &mut O, it: &Instruction, at: Location) -> Result<(), Ended> {
        self.act(
            ops,
            it.form.action,
            Operands { number: it.number.into(), access: Access::Whole },
            at,
        )
    }

    fn handler(instruction: &Instruction) -> Handler<Self> {
        handlers::for_opcode(instruction.form.opcode)
    }
}

impl ToyIsa {
    #[inline(always)]
    pub(crate) fn act<O: Ops>(
        &self,
        ops: &mut O,
        action: Action,
        operands: Operands,
        at: Location,
    ) -> Result<(), Ended> {
        let number = operands.number;
        match action {
            Action::Panic => return Err(ops.trap(Problem::Panic, at.pc)),
            Action::Syscall | Action::Halt => return Err(ops.defer()),
            Action::Pause if !self.nop_delay.is_zero() => return Err(ops.defer()),
            Action::Pause | Action::Skip => {}
            Action::Stride => ops.set(STRIDE, number),
            Action::SetCarry(is_set) => flags::write(ops, Flag::Carry, is_set),

            Action::Load(register, source) => {
                let value = operands.read(ops, source)?;
                ops.set(named(register), value);
                ops.set(LAST_VALUE, value);
            }
            Action::LoadAddress(register) => ops.set(named(register), number),
            Action::Store(register) => {
                operands.write(ops, Place::Word, ops.get(named(register)))?
            }
            Action::Push(register) => push(ops, Width::W32, ops.get(named(register)))?,
            Action::Pop(register) => {
                let value = pop(ops, Width::W32)?;
                ops.set(named(register), value);
            }

            Action::Jump => ops.jump(number),
            Action::Branch(flag, wanted) => {
                let is_set = flags::read(ops, flag);
                ops.skip_unless(if wanted { is_set } else { ops.eq(is_set, 0) })?;
                ops.jump(number);
            }
            Action::Call => {
                push(ops, Width::W16, at.next.into())?;
                ops.call(number);
            }
            Action::Return => {
                let target = pop(ops, Width::W16)?;
                ops.ret(target);
            }

            Action::Compare(register, source) => {
                let value = operands.read(ops, source)?;
                flags::subtract(ops, ops.get(named(register)), value, 0.into());
            }
            Action::Add(source) => {
                let (value, carry) = (operands.read(ops, source)?, flags::read(ops, Flag::Carry));
                let sum = flags::add(ops, ops.get(ACCUMULATOR), value, carry);
                ops.set(ACCUMULATOR, sum);
            }
            Action::Subtract(source) => {
                let (value, carry) = (operands.read(ops, source)?, flags::read(ops, Flag::Carry));
                let difference =
                    flags::subtract(ops, ops.get(ACCUMULATOR), value, ops.eq(carry, 0));
                ops.set(ACCUMULATOR, difference);
            }
            Action::Increment(place) => {
                let before = count(ops, operands, place, IntOp::Add)?;
                flags::add(ops, before, 1.into(), 0.into());
            }
            Action::Decrement(place) => {
                let before = count(ops, operands, place, IntOp::Sub)?;
                flags::subtract(ops, before, 1.into(), 0.into());
            }
        }
        Ok(())
    }
}

/// Counts up or down by one, and gives the old value. The flags must wait until the store is done.
#[inline(always)]
fn count<O: Ops>(
    ops: &mut O,
    operands: Operands,
    place: Place,
    op: IntOp,
) -> Result<O::Value, Ended> {
    let before = operands.read(ops, Source::Place(place))?;
    operands.write(ops, place, ops.int(op, Width::W32, before, 1))?;
    Ok(before)
}

/// Without room, the offset wraps to one far beyond the stack, and the store traps.
#[inline(always)]
fn push<O: Ops>(ops: &mut O, width: Width, value: O::Value) -> Result<(), Ended> {
    let top = ops.sub(ops.get(SP), width.bytes());
    ops.store(STACK, width, top, value, Problem::StackOverflow)?;
    ops.set(SP, top);
    Ok(())
}

#[inline(always)]
fn pop<O: Ops>(ops: &mut O, width: Width) -> Result<O::Value, Ended> {
    let top = ops.get(SP);
    let value = ops.load(STACK, width, top, Problem::StackUnderflow)?;
    ops.set(SP, ops.add(top, width.bytes()));
    Ok(value)
}
