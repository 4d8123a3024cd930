//! Handlers: the routines that interpret a strand of instructions.
//!
//! Each handler ends by calling the next one itself. That gives every handler its own indirect
//! branch, which processors predict far better than one shared by all. An optimised build makes the
//! call a jump; otherwise the depth is bounded by the length of a strand.

use crate::interpret::Flow;
use crate::{Decoded, Ended, InstructionSet, Interpreter, Location, State};

/// A copy of [`InstructionSet::execute`] for instructions of one shape, in which the optimiser can
/// see the opcode, sizes and kinds of operand as constants.
pub trait Specialised<I: InstructionSet> {
    /// Does what `execute` does. Mark it `#[inline(always)]`.
    fn execute(
        isa: &I,
        ops: &mut Interpreter,
        instruction: &I::Instruction,
        at: Location,
    ) -> Result<(), Ended>;
}

/// The interpreter's routine for some instructions.
pub struct Handler<I: InstructionSet>(fn(&I, &mut State, &[Slot<I>]) -> Progress);

impl<I: InstructionSet> Handler<I> {
    /// The handler that is right for any instruction.
    pub const GENERAL: Self = Handler(general);

    /// The handler for the instructions that `S` is right for.
    pub const fn of<S: Specialised<I>>() -> Self {
        Handler(specialised::<I, S>)
    }
}

/// An instruction that is ready to interpret.
pub(crate) struct Slot<I: InstructionSet> {
    handler: Handler<I>,
    pub decoded: Decoded<I::Instruction>,
}

impl<I: InstructionSet> Slot<I> {
    pub fn new(decoded: Decoded<I::Instruction>) -> Self {
        Slot { handler: I::handler(&decoded.instruction), decoded }
    }
}

/// How the last instruction that ran ended, and how many slots come after it.
pub(crate) type Progress = (Flow, usize);

/// Runs instructions until one does not simply go on to the next.
#[inline(always)]
pub(crate) fn interpret<I: InstructionSet>(
    isa: &I,
    state: &mut State,
    slots: &[Slot<I>],
) -> Progress {
    match slots.first() {
        Some(first) => (first.handler.0)(isa, state, slots),
        None => (Flow::Next, 0),
    }
}

#[inline(never)]
fn general<I: InstructionSet>(isa: &I, state: &mut State, slots: &[Slot<I>]) -> Progress {
    let [Slot { decoded, .. }, rest @ ..] = slots else { return (Flow::Next, 0) };
    match execute_any(isa, state, decoded) {
        Flow::Next => interpret(isa, state, rest),
        flow => (flow, rest.len()),
    }
}

/// Its own function, so that no address of a local keeps `general`'s last call from being a jump.
#[inline(never)]
fn execute_any<I: InstructionSet>(
    isa: &I,
    state: &mut State,
    it: &Decoded<I::Instruction>,
) -> Flow {
    let mut ops = Interpreter::new(state, it.at.next);
    // The flow says how it ended.
    let _ = isa.execute(&mut ops, &it.instruction, it.at);
    ops.flow
}

fn specialised<I: InstructionSet, S: Specialised<I>>(
    isa: &I,
    state: &mut State,
    slots: &[Slot<I>],
) -> Progress {
    let [Slot { decoded, .. }, rest @ ..] = slots else { return (Flow::Next, 0) };
    let mut ops = Interpreter::new(state, decoded.at.next);
    ops.in_a_hurry = true;
    let _ = S::execute(isa, &mut ops, &decoded.instruction, decoded.at);
    match ops.flow {
        Flow::Next => interpret(isa, state, rest),
        Flow::Retry => general(isa, state, slots),
        flow => (flow, rest.len()),
    }
}
