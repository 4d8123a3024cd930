//! What every instruction does, written once for both engines.

mod arithmetic;
pub(crate) mod flags;
pub(crate) mod frames;
mod handlers;
mod operands;
mod step;

use smalliron_core::{
    Decoded, Ended, FloatOp, FloatUnary, Handler, InstructionSet, IntOp, Location, Ops, Precision,
    Reg, Space, State, Trap, Width,
};

pub use self::handlers::Prepared;
pub(crate) use self::operands::Argument;
pub(crate) use self::step::Step;
use crate::ErrorCode;
use crate::isa::{
    self, Action, Arithmetic, DecodeError, Family, FloatAction, Instruction, LONGEST_INSTRUCTION,
};
use crate::layout::{CALL_TOP, CHECKED, ERP, ESP, HANDLER_TOP, MEMORY, MEMORY_SIZE};

/// A `movln` of a fixed length up to this is done with loads and stores, and so can be compiled.
const LONGEST_INLINE_COPY: u64 = 64;

/// IronArc's instructions, as one loaded program has them.
#[derive(Debug)]
pub struct IronArcIsa {
    pub(crate) family: Family,
    /// The addresses that `str:N` stands for.
    pub(crate) strings: Vec<u64>,
}

impl InstructionSet for IronArcIsa {
    type Instruction = Prepared;

    const CODE_SPACE: Option<Space> = Some(MEMORY);
    const MODE_REGISTERS: &'static [Reg] = &[ERP, CHECKED, MEMORY_SIZE];

    fn decode(&self, state: &State, pc: u64) -> Result<Decoded<Prepared>, Trap> {
        let memory = &state[MEMORY];
        let available = memory.size().saturating_sub(pc).min(LONGEST_INSTRUCTION as u64);
        let bytes = memory.read(pc, available).unwrap_or_default();
        let (instruction, length) =
            isa::decode(&bytes, self.family).map_err(|error| match error {
                DecodeError::Truncated => Trap::new(ErrorCode::ADDRESS_OUT_OF_RANGE, pc),
                DecodeError::Opcode(opcode) => Trap::new(ErrorCode::INVALID_OPCODE, opcode.into()),
                DecodeError::Register(number) => {
                    Trap::new(ErrorCode::INVALID_REGISTER, number.into())
                }
                DecodeError::StringIndex => Trap::new(ErrorCode::INVALID_ADDRESS_TYPE, 0),
            })?;
        Ok(Decoded {
            instruction: Prepared::new(instruction),
            at: Location { pc, next: pc + length as u64 },
        })
    }

    fn execute<O: Ops>(&self, ops: &mut O, prepared: &Prepared, at: Location) -> Result<(), Ended> {
        let Instruction { form, width, operands: [a, b, c] } = &prepared.instruction;
        Step::new(self, ops, at.next).execute(form.action, *width, a, b, c)
    }

    fn handler(prepared: &Prepared) -> Handler<Self> {
        handlers::choose(&prepared.instruction)
    }

    fn pair(first: &Prepared, second: &Prepared) -> Option<Handler<Self>> {
        handlers::choose_pair(&first.instruction, &second.instruction)
    }
}

impl<O: Ops> Step<'_, O> {
    /// The parts come separately, so that a specialised handler can make each a constant.
    #[inline(always)]
    fn execute(
        &mut self,
        action: Action,
        width: Width,
        first: impl Argument,
        second: impl Argument,
        third: impl Argument,
    ) -> Result<(), Ended> {
        match action {
            Action::Nop => {}
            Action::End | Action::HardwareCall | Action::Context(_) => {
                return Err(self.ops.defer());
            }
            Action::Jump => self.jump(first, self.ops.get(ERP))?,
            Action::JumpIf(condition) => {
                self.ops.skip_unless(flags::holds(self.ops, condition))?;
                self.jump(first, self.ops.get(ERP))?;
            }
            Action::JumpAbsolute => self.jump(first, 0.into())?,
            Action::Call => {
                let target = self.jump_target(first, self.ops.get(ERP))?;
                frames::call(self.ops, self.isa.family, self.next)?;
                self.ops.call(target);
            }
            Action::Return => {
                // Ending a handler is for the machine, and so is finding no frame at all.
                let special = self.ops.eq(self.ops.get(CALL_TOP), self.ops.get(HANDLER_TOP));
                self.ops.defer_if(special)?;
                let target = frames::pop(self.ops)?;
                self.ops.ret(target);
            }
            Action::StackArgs if self.isa.family == Family::New => {}
            Action::StackArgs => frames::mark_arguments(self.ops),
            Action::Move => {
                let value = first.value(self, width)?;
                second.assign(self, width, value)?;
            }
            Action::MoveBytes => self.move_bytes(first, second, third)?,
            Action::Push => {
                let value = first.value(self, width)?;
                self.push(width, value)?;
            }
            Action::Pop => self.pop_into(first, width)?,
            Action::ArrayRead => {
                let element = self.element(first, width)?;
                let value = self.load(width, element)?;
                self.push(width, value)?;
            }
            Action::ArrayWrite => {
                let element = self.element(first, width)?;
                let value = second.value(self, width)?;
                self.store(width, element, value)?;
                self.settle_stack();
            }
            Action::Stack(operation) => {
                let [a, b] = self.pop_inputs(operation.is_unary(), width)?;
                let result = arithmetic::apply(self.ops, operation, width, a, b)?;
                self.push(width, result)?;
            }
            Action::Long(operation) => self.long(operation, width, first, second, third)?,
            Action::Compare => {
                let [a, b] = self.pop(width)?;
                self.settle_stack();
                flags::compare(self.ops, a, b);
            }
            Action::CompareLong => {
                let (a, b) = (first.value(self, width)?, second.value(self, width)?);
                if !third.is_constant() {
                    let sign =
                        self.ops.int(IntOp::Sub, width, self.ops.lt(b, a), self.ops.lt(a, b));
                    third.assign(self, width, sign)?;
                }
                flags::compare(self.ops, a, b);
            }
            Action::Float(operation) => self.float(operation, width)?,
            Action::FloatCompare => {
                let precision = self.precision(width)?;
                let [a, b] = self.pop(width)?;
                self.settle_stack();
                flags::compare_floats(self.ops, precision, a, b);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn jump_target(&mut self, operand: impl Argument, base: O::Value) -> Result<O::Value, Ended> {
        let address = operand.address(self)?;
        let target = self.ops.add(address, base);
        let outside = self.ops.le(self.ops.get(MEMORY_SIZE), target);
        self.ops.trap_if(outside, ErrorCode::ADDRESS_OUT_OF_RANGE, target)?;
        Ok(target)
    }

    #[inline(always)]
    fn jump(&mut self, operand: impl Argument, base: O::Value) -> Result<(), Ended> {
        let target = self.jump_target(operand, base)?;
        self.ops.jump(target);
        Ok(())
    }

    #[inline(always)]
    fn pop_into(&mut self, destination: impl Argument, width: Width) -> Result<(), Ended> {
        if destination.is_constant() {
            return Err(self.ops.trap(ErrorCode::INVALID_DESTINATION_TYPE, self.ops.get(ESP)));
        }
        let [value] = self.pop(width)?;
        destination.assign(self, width, value)?;
        self.settle_stack();
        Ok(())
    }

    /// Pops a pointer, and gives the address of an element of the array there.
    #[inline(always)]
    fn element(&mut self, index: impl Argument, width: Width) -> Result<O::Value, Ended> {
        let [array] = self.pop(Width::W64)?;
        let index = index.value(self, Width::W32)?;
        Ok(self.ops.add(array, self.ops.shl(index, width as u64)))
    }

    /// Pops a and b; for a unary operation, both are the one input.
    #[inline(always)]
    fn pop_inputs(&mut self, unary: bool, width: Width) -> Result<[O::Value; 2], Ended> {
        if unary { self.pop(width).map(|[a]| [a, a]) } else { self.pop(width) }
    }

    #[inline(always)]
    fn long(
        &mut self,
        operation: Arithmetic,
        width: Width,
        first: impl Argument,
        second: impl Argument,
        third: impl Argument,
    ) -> Result<(), Ended> {
        let a = first.value(self, width)?;
        let b = if operation.is_unary() { a } else { second.value(self, width)? };
        let result = arithmetic::apply(self.ops, operation, width, a, b)?;
        match operation.is_unary() {
            true => second.assign(self, width, result),
            false => third.assign(self, width, result),
        }
    }

    #[inline(always)]
    fn precision(&mut self, width: Width) -> Result<Precision, Ended> {
        match width {
            Width::W32 => Ok(Precision::Single),
            Width::W64 => Ok(Precision::Double),
            _ => Err(self.ops.trap(ErrorCode::INVALID_FLOATING_SIZE, width.bytes())),
        }
    }

    #[inline(always)]
    fn float(&mut self, operation: FloatAction, width: Width) -> Result<(), Ended> {
        let precision = self.precision(width)?;
        let [a, b] = self.pop_inputs(operation == FloatAction::SquareRoot, width)?;
        let ops = &*self.ops;
        let result = match operation {
            FloatAction::Add => ops.float(FloatOp::Add, precision, a, b),
            FloatAction::Subtract => ops.float(FloatOp::Sub, precision, a, b),
            FloatAction::Multiply => ops.float(FloatOp::Mul, precision, a, b),
            FloatAction::Divide => ops.float(FloatOp::Div, precision, a, b),
            FloatAction::Remainder => ops.float(FloatOp::Rem, precision, a, b),
            FloatAction::SquareRoot => ops.float_unary(FloatUnary::Sqrt, precision, a),
        };
        self.push(width, ops.float_unary(FloatUnary::Canonical, precision, result))
    }

    fn move_bytes(
        &mut self,
        from: impl Argument,
        to: impl Argument,
        length: impl Argument,
    ) -> Result<(), Ended> {
        let Some(length @ 1..=LONGEST_INLINE_COPY) = length.literal() else {
            return Err(self.ops.defer());
        };
        let (from, to) = (from.address(self)?, to.address(self)?);
        // The last piece overlaps the one before it, if the length is not a multiple of the width.
        let width = Width::ALL.into_iter().rfind(|it| it.bytes() <= length).unwrap_or(Width::W8);
        let last = length - width.bytes();
        let offsets = (0..last).step_by(width.bytes() as usize).chain([last]);
        let mut pieces = [from; LONGEST_INLINE_COPY as usize / 8];
        for (piece, offset) in pieces.iter_mut().zip(offsets.clone()) {
            *piece = self.load(width, self.ops.add(from, offset))?;
        }
        // The first store tries the near end. Nothing may be stored if the far end is bad.
        self.load(width, self.ops.add(to, last))?;
        for (piece, offset) in pieces.into_iter().zip(offsets) {
            self.store(width, self.ops.add(to, offset), piece)?;
        }
        Ok(())
    }
}
