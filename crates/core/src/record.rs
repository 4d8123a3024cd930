//! The primitive operations, written down for a compiler.
//!
//! A recording has no faults in it. Compiled code handles only the usual case: when anything else
//! comes up, it steps back to before the instruction and lets the interpreter run it.

use std::cell::RefCell;

use crate::{
    Decoded, Ended, Errand, FaultCode, Feedback, FloatOp, FloatUnary, InstructionSet, IntOp,
    Location, Ops, Precision, Reg, Space, Way, Width,
};

/// An input to a recorded operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// A number known when recording.
    Constant(u64),
    /// The result of the operation with this index.
    Result(usize),
}

impl From<u64> for Input {
    fn from(value: u64) -> Self {
        Input::Constant(value)
    }
}

/// What a jump is for, which helps to guess where it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JumpKind {
    /// [`Ops::jump`]
    Plain,
    /// [`Ops::call`]
    Call,
    /// [`Ops::ret`]
    Return,
}

/// One call of a method of [`Ops`], with its arguments in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// [`Ops::get`]
    Get(Reg),
    /// [`Ops::set`]
    Set(Reg, Input),
    /// [`Ops::int`]
    Int(IntOp, Width, Input, Input),
    /// [`Ops::float`]
    Float(FloatOp, Precision, Input, Input),
    /// [`Ops::float_unary`]
    FloatUnary(FloatUnary, Precision, Input),
    /// [`Ops::select`]
    Select(Input, Input, Input),
    /// [`Ops::load`]
    Load(Space, Width, Input),
    /// [`Ops::store`]
    Store(Space, Width, Input, Input),
    /// A trap or deferral: the instruction is for the interpreter if this holds.
    BailIf(Input),
    /// A deferral that is sure to happen, and that a helper may take. Nothing comes after it.
    Errand(Errand),
    /// [`Ops::skip_unless`]
    SkipUnless(Input),
    /// [`Ops::jump`], [`Ops::call`] or [`Ops::ret`]
    Jump(JumpKind, Input),
}

/// The meaning of one instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recording {
    /// Where the instruction lies.
    pub at: Location,
    /// What it does, in order.
    pub operations: Vec<Operation>,
}

impl Recording {
    /// Records an instruction.
    pub fn of<I: InstructionSet>(isa: &I, decoded: &Decoded<I::Instruction>) -> Recording {
        let mut recorder =
            Recorder { errand: I::errand(&decoded.instruction), ..Recorder::default() };
        // An early end has been recorded as an operation.
        let _ = isa.execute(&mut recorder, &decoded.instruction, decoded.at);
        Recording { at: decoded.at, operations: recorder.operations.into_inner() }
    }
}

/// Pure operations take `&self` so that they nest, hence the cell.
#[derive(Default)]
struct Recorder {
    operations: RefCell<Vec<Operation>>,
    errand: Option<Errand>,
    /// When each way applies that has been passed over.
    other_ways: Vec<Input>,
}

impl Recorder {
    fn note(&self, operation: Operation) -> Input {
        let mut operations = self.operations.borrow_mut();
        operations.push(operation);
        Input::Result(operations.len() - 1)
    }
}

impl Ops for Recorder {
    type Value = Input;

    fn get(&self, register: Reg) -> Input {
        self.note(Operation::Get(register))
    }

    fn set(&mut self, register: Reg, value: impl Into<Input>) {
        self.note(Operation::Set(register, value.into()));
    }

    fn int(&self, op: IntOp, width: Width, a: impl Into<Input>, b: impl Into<Input>) -> Input {
        self.note(Operation::Int(op, width, a.into(), b.into()))
    }

    fn float(
        &self,
        op: FloatOp,
        precision: Precision,
        a: impl Into<Input>,
        b: impl Into<Input>,
    ) -> Input {
        self.note(Operation::Float(op, precision, a.into(), b.into()))
    }

    fn float_unary(&self, op: FloatUnary, precision: Precision, a: Input) -> Input {
        self.note(Operation::FloatUnary(op, precision, a))
    }

    fn select(&self, condition: Input, yes: impl Into<Input>, no: impl Into<Input>) -> Input {
        self.note(Operation::Select(condition, yes.into(), no.into()))
    }

    fn load(
        &mut self,
        space: Space,
        width: Width,
        address: impl Into<Input>,
        _: impl Into<FaultCode>,
    ) -> Result<Input, Ended> {
        Ok(self.note(Operation::Load(space, width, address.into())))
    }

    fn store(
        &mut self,
        space: Space,
        width: Width,
        address: impl Into<Input>,
        value: impl Into<Input>,
        _: impl Into<FaultCode>,
    ) -> Result<(), Ended> {
        self.note(Operation::Store(space, width, address.into(), value.into()));
        Ok(())
    }

    fn trap(&mut self, _: impl Into<FaultCode>, _: impl Into<Input>) -> Ended {
        self.note(Operation::BailIf(Input::Constant(1)));
        Ended(())
    }

    fn trap_if(
        &mut self,
        condition: Input,
        _: impl Into<FaultCode>,
        _: impl Into<Input>,
    ) -> Result<(), Ended> {
        self.defer_if(condition)
    }

    fn defer(&mut self) -> Ended {
        // The interpreter would not get this far if one of those applied.
        self.other_ways.iter().for_each(|&applies| _ = self.note(Operation::BailIf(applies)));
        self.note(self.errand.map_or(Operation::BailIf(Input::Constant(1)), Operation::Errand));
        Ended(())
    }

    fn defer_if(&mut self, condition: Input) -> Result<(), Ended> {
        self.note(Operation::BailIf(condition));
        Ok(())
    }

    fn goes(&mut self, way: Way, feedback: &Feedback, applies: Input) -> bool {
        let is_favoured = feedback.favours(way);
        if is_favoured {
            self.note(Operation::BailIf(self.eq(applies, 0)));
        } else {
            self.other_ways.push(applies);
        }
        is_favoured
    }

    fn skip_unless(&mut self, condition: Input) -> Result<(), Ended> {
        self.note(Operation::SkipUnless(condition));
        Ok(())
    }

    fn jump(&mut self, target: impl Into<Input>) {
        self.note(Operation::Jump(JumpKind::Plain, target.into()));
    }

    fn call(&mut self, target: impl Into<Input>) {
        self.note(Operation::Jump(JumpKind::Call, target.into()));
    }

    fn ret(&mut self, target: impl Into<Input>) {
        self.note(Operation::Jump(JumpKind::Return, target.into()));
    }
}
