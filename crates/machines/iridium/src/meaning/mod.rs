//! What each instruction does, written once for both engines.

mod handlers;
mod prepare;
mod values;

use smalliron_core::IntOp::{self, Add, Mul, Or, Shl, Shr, SignedDiv, SignedLt, Sub, Xor};
use smalliron_core::Precision::Double;
use smalliron_core::Width::{self, W8, W32};
use smalliron_core::{
    Decoded, Ended, Errand, Feedback, FloatOp, FloatUnary, Handler, InstructionSet, Location, Ops,
    Space, State, Trap, Way,
};

pub use self::prepare::Prepared;
use self::values::OnValues;
use crate::bytecode::Bytecode;
use crate::error::Cause;
use crate::isa::{Action, INSTRUCTION_BYTES, Order, Target};
use crate::layout::{
    EQUAL_FLAG, HEAP, HEAP_SIZE, LOOP_COUNTER, REMAINDER, STACK, STACK_TOP, WORD_BYTES,
};
use crate::runtime::Runtime;

/// Relative jumps count from the end of their operand, this far into the instruction.
pub const RELATIVE_BASE: u64 = 2;

/// Iridium's instructions, with the code and data of one program. All its machines share this.
#[derive(Debug)]
pub struct IridiumIsa {
    pub(crate) bytecode: Bytecode,
    pub(crate) setup: Setup,
    /// One for each word of code.
    feedback: Box<[Feedback]>,
}

/// What the options and the toolchain decide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    /// At most 2^31, so that a negative address lies outside the heap when it is read as unsigned.
    pub heap_limit: u64,
    pub runtime: Option<&'static dyn Runtime>,
    pub stress: bool,
}

impl InstructionSet for IridiumIsa {
    type Instruction = Prepared;

    const CODE_SPACE: Option<Space> = None;

    fn decode(&self, _: &State, pc: u64) -> Result<Decoded<Prepared>, Trap> {
        let instruction = Prepared::at(self, pc)?;
        Ok(Decoded { instruction, at: Location { pc, next: pc + instruction.form.bytes() } })
    }

    fn execute<O: Ops>(&self, ops: &mut O, it: &Prepared, at: Location) -> Result<(), Ended> {
        match it.form.action {
            Action::Value(action) => self.act_on_values(ops, action, it, at),
            action => self.act(ops, action, it, at),
        }
    }

    #[inline(always)]
    fn errand(it: &Prepared) -> Option<Errand> {
        let [a, b, c] = it.bytes;
        let short = u32::from_le_bytes([it.form.opcode, a, b, c]).into();
        let long = u64::from(it.second) << 32 | u64::from(it.number as u32);
        it.is_errand.then_some(Errand(short, long))
    }

    fn handler(it: &Prepared) -> Handler<Self> {
        handlers::choose(it.form.opcode)
    }

    fn pair(first: &Prepared, second: &Prepared) -> Option<Handler<Self>> {
        handlers::choose_pair(first.form.opcode, second.form.opcode)
    }
}

impl IridiumIsa {
    pub(crate) fn new(bytecode: Bytecode, setup: Setup) -> IridiumIsa {
        let words = (bytecode.last_target() - bytecode.code_start()) / INSTRUCTION_BYTES;
        IridiumIsa { bytecode, setup, feedback: (0..words).map(|_| Feedback::default()).collect() }
    }

    /// The program.
    pub fn bytecode(&self) -> &Bytecode {
        &self.bytecode
    }

    #[inline(always)]
    fn act_on_values<O: Ops>(
        &self,
        ops: &mut O,
        action: crate::isa::ValueAction,
        it: &Prepared,
        at: Location,
    ) -> Result<(), Ended> {
        OnValues { isa: self, ops, it, at, feedback: &self.feedback[it.index as usize] }.act(action)
    }

    /// The action comes apart from the instruction, so that a handler can give it as a constant.
    #[inline(always)]
    fn act<O: Ops>(
        &self,
        ops: &mut O,
        action: Action,
        it: &Prepared,
        at: Location,
    ) -> Result<(), Ended> {
        let ([a, b, c], n) = (it.registers, it.number);
        match action {
            Action::Nop => {}
            Action::Halt
            | Action::Print
            | Action::ToInteger
            | Action::ReadByte
            | Action::Post
            | Action::Write(_) => {
                return Err(ops.defer());
            }
            Action::Value(_) => unreachable!("`act_on_values` does these"),
            Action::Illegal => {
                return Err(ops.trap(Cause::IllegalOpcode, u64::from(it.form.opcode)));
            }

            Action::Load => ops.set(a, n),
            Action::ShiftIn => ops.set(a, int(ops, Or, int(ops, Shl, ops.get(a), 16), n)),
            Action::Arithmetic(op) => ops.set(c, int(ops, op, ops.get(a), ops.get(b))),
            Action::ByOne(op) => ops.set(a, int(ops, op, ops.get(a), 1)),
            Action::Shift(op) => ops.set(a, int(ops, op, ops.get(a), n)),
            Action::Not => ops.set(b, int(ops, Xor, ops.get(a), W32.mask())),
            Action::Divide => {
                let (dividend, divisor) = (ops.get(a), ops.get(b));
                ops.trap_if(int(ops, IntOp::Eq, divisor, 0), Cause::DivideByZero, dividend)?;
                let quotient = int(ops, SignedDiv, dividend, divisor);
                // Multiplying back is cheaper than dividing again.
                ops.set(REMAINDER, int(ops, Sub, dividend, int(ops, Mul, quotient, divisor)));
                ops.set(c, quotient);
            }
            Action::Compare(test, order) => {
                let (left, right) = arrange(order, ops.get(a), ops.get(b));
                ops.set(EQUAL_FLAG, int(ops, test, left, right));
            }

            Action::ToFloat => ops.set(a, int_to_float(ops, ops.get(b))),
            Action::FloatArithmetic(op) => {
                ops.set(c, ops.float(op, Double, ops.get(a), ops.get(b)))
            }
            Action::FloatCompare(test, order) => {
                let (left, right) = arrange(order, ops.get(a), ops.get(b));
                ops.set(EQUAL_FLAG, ops.float(test, Double, left, right));
            }
            Action::CompareDistance(order) => {
                let difference = ops.float(FloatOp::Sub, Double, ops.get(a), ops.get(b));
                let distance = ops.float_unary(FloatUnary::Abs, Double, difference);
                let (left, right) = arrange(order, distance, f64::EPSILON.to_bits().into());
                ops.set(EQUAL_FLAG, ops.float(FloatOp::Lt, Double, left, right));
            }

            Action::Jump(target) => self.jump(ops, target, it, at)?,
            Action::JumpIf(target) => {
                ops.skip_unless(ops.get(EQUAL_FLAG))?;
                self.jump(ops, target, it, at)?;
            }
            Action::SetCounter => ops.set(LOOP_COUNTER, n),
            Action::Loop => {
                let counter = ops.get(LOOP_COUNTER);
                ops.skip_unless(counter)?;
                it.check_number_as_target(ops)?;
                ops.set(LOOP_COUNTER, ops.sub(counter, 1));
                ops.jump(n);
            }
            Action::Call => {
                it.check_number_as_target(ops)?;
                push(ops, at.next.into())?;
                ops.call(n);
            }
            Action::Return => {
                let (address, top) = peek(ops)?;
                self.check_target(ops, address)?;
                ops.set(STACK_TOP, top);
                ops.ret(address);
            }
            Action::Push => push(ops, ops.get(a))?,
            Action::Pop => {
                let (word, top) = peek(ops)?;
                ops.set(STACK_TOP, top);
                ops.set(a, word);
            }

            Action::Allocate => {
                // Bytes that are given back must be cleared, which is for the machine to do.
                ops.defer_if(int(ops, SignedLt, ops.get(a), 0))?;
                let size = ops.add(ops.get(HEAP_SIZE), ops.get(a));
                ops.trap_if(ops.lt(self.setup.heap_limit, size), Cause::HeapTooLarge, size)?;
                ops.set(HEAP_SIZE, size);
            }
            Action::LoadWord | Action::LoadByte => {
                let (address, width) =
                    (ops.get(b), if action == Action::LoadByte { W8 } else { W32 });
                let size = self.heap_size_over(ops, it, address, width);
                let loaded = ops.load(HEAP, width, address, Cause::OutsideHeap)?;
                size.into_iter().for_each(|size| ops.set(HEAP_SIZE, size));
                ops.set(a, loaded);
            }
            Action::StoreWord | Action::StoreByte => {
                let (address, width) =
                    (ops.get(a), if action == Action::StoreByte { W8 } else { W32 });
                let size = self.heap_size_over(ops, it, address, width);
                ops.store(HEAP, width, address, ops.get(b), Cause::OutsideHeap)?;
                size.into_iter().for_each(|size| ops.set(HEAP_SIZE, size));
            }
        }
        Ok(())
    }

    /// The size that an access leaves the heap with, unless that stays. The heap's memory is as large
    /// as its limit, so growing is no more than keeping count.
    #[inline(always)]
    fn heap_size_over<O: Ops>(
        &self,
        ops: &mut O,
        it: &Prepared,
        address: O::Value,
        width: Width,
    ) -> Option<O::Value> {
        const WITHIN: Way = Way { marks: 0, unless: 1 };
        const GROWING: Way = Way { marks: 1, unless: 0 };
        let (size, end) = (ops.get(HEAP_SIZE), ops.add(address, width.bytes()));
        let feedback = &self.feedback[it.index as usize];
        if ops.goes(WITHIN, feedback, ops.le(end, size)) {
            return None;
        }
        ops.goes(GROWING, feedback, 1.into());
        Some(ops.select(ops.lt(size, end), end, size))
    }

    #[inline(always)]
    fn jump<O: Ops>(
        &self,
        ops: &mut O,
        target: Target,
        it: &Prepared,
        at: Location,
    ) -> Result<(), Ended> {
        let register = it.registers[0];
        // A file is shorter than 2^31 bytes, so no sum can wrap far enough to land in the code.
        let address = match target {
            Target::Number => {
                it.check_number_as_target(ops)?;
                ops.jump(it.number);
                return Ok(());
            }
            Target::Register => ops.get(register),
            Target::Forward => int(ops, Add, at.pc + RELATIVE_BASE, ops.get(register)),
            Target::Backward => int(ops, Sub, at.pc + RELATIVE_BASE, ops.get(register)),
        };
        self.check_target(ops, address)?;
        ops.jump(address);
        Ok(())
    }

    /// [`Bytecode::is_target`] in one comparison: rotating an offset right by two bits gives the
    /// index of an instruction, or a huge number if the offset is not a multiple of four.
    #[inline(always)]
    fn check_target<O: Ops>(&self, ops: &mut O, address: O::Value) -> Result<(), Ended> {
        let (start, end) = (self.bytecode.code_start(), self.bytecode.last_target());
        let offset = int(ops, Sub, address, start);
        let index = int(ops, Or, int(ops, Shr, offset, 2), int(ops, Shl, offset, 30));
        let count = (end - start) / INSTRUCTION_BYTES;
        ops.trap_if(int(ops, IntOp::Lt, count, index), Cause::BadJump, address)
    }
}

/// An operation at the width of the integer registers.
#[inline(always)]
fn int<O: Ops>(ops: &O, op: IntOp, a: impl Into<O::Value>, b: impl Into<O::Value>) -> O::Value {
    ops.int(op, W32, a, b)
}

/// With these bits and a 32-bit number in its low half, a float is 2^52 more than that number.
#[inline(always)]
fn int_to_float<O: Ops>(ops: &O, signed: O::Value) -> O::Value {
    const TWO_TO_THE_52: u64 = 0x433 << 52;
    const SIGN: u64 = 1 << 31;
    let raised = ops.or(int(ops, Xor, signed, SIGN), TWO_TO_THE_52);
    ops.float(FloatOp::Sub, Double, raised, TWO_TO_THE_52 + SIGN)
}

#[inline(always)]
fn arrange<T>(order: Order, first: T, second: T) -> (T, T) {
    match order {
        Order::Straight => (first, second),
        Order::Swapped => (second, first),
    }
}

#[inline(always)]
fn push<O: Ops>(ops: &mut O, word: O::Value) -> Result<(), Ended> {
    let top = ops.get(STACK_TOP);
    ops.store(STACK, W32, top, word, Cause::StackOverflow)?;
    ops.set(STACK_TOP, ops.add(top, WORD_BYTES));
    Ok(())
}

/// The last word pushed, and where the top of the stack is without it.
#[inline(always)]
fn peek<O: Ops>(ops: &mut O) -> Result<(O::Value, O::Value), Ended> {
    let below = ops.sub(ops.get(STACK_TOP), WORD_BYTES);
    Ok((ops.load(STACK, W32, below, Cause::StackUnderflow)?, below))
}
