//! Handlers: the routines that interpret instructions.
//!
//! Each handler ends by calling the next one itself, across jumps too. That gives every handler its
//! own indirect branch, which processors predict far better than one shared by all. An optimised
//! build makes the call a jump; otherwise the depth is bounded by the [`BURST`].

use std::cell::Cell;

use crate::code::{LONGEST_STRAND, Strand, Strands};
use crate::interpret::Flow;
use crate::{Decoded, Ended, InstructionSet, Interpreter, Location, State};

/// The most instructions that one call of [`interpret`] runs. Without optimisation, one handler's
/// frame can take over 100 KB.
const BURST: usize = match (cfg!(unoptimised), cfg!(debug_assertions)) {
    (true, _) => 2,
    (false, true) => LONGEST_STRAND,
    (false, false) => 32 * LONGEST_STRAND,
};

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

/// Takes the instruction, those after it in its strand, and the fuel that is left beyond them all.
/// Gives the last instruction that was begun, and the fuel that is left after it.
type Routine<I> =
    for<'a> fn(&Course<'a, I>, &mut State, &'a Slot<I>, &'a [Slot<I>], usize) -> Stopped<'a, I>;
type Stopped<'a, I> = (&'a Slot<I>, usize);

/// The interpreter's routine for some instructions.
pub struct Handler<I: InstructionSet>(Routine<I>);

impl<I: InstructionSet> Handler<I> {
    /// The handler that is right for any instruction.
    pub const GENERAL: Self = Handler(general);

    /// The handler for the instructions that `S` is right for.
    pub const fn of<S: Specialised<I>>() -> Self {
        Handler(single::<I, S>)
    }

    /// The handler for an instruction that `A` is right for, if `B` is right for the next. The
    /// optimiser then sees both at once, and can keep what the first computes for the second.
    pub const fn of_pair<A: Specialised<I>, B: Specialised<I>>() -> Self {
        Handler(pair::<I, A, B>)
    }
}

/// An instruction that is ready to interpret.
pub(crate) struct Slot<I: InstructionSet> {
    pub handler: Handler<I>,
    /// The strand that it last jumped to.
    link: Cell<u32>,
    /// The strand that it is in, and how many instructions come before it there.
    pub place: (u32, u8),
    pub decoded: Decoded<I::Instruction>,
}

impl<I: InstructionSet> Slot<I> {
    pub fn new(decoded: Decoded<I::Instruction>) -> Self {
        let handler = I::handler(&decoded.instruction);
        Slot { handler, link: Cell::new(u32::MAX), place: (0, 0), decoded }
    }
}

/// What all the handlers of one burst share.
struct Course<'a, I: InstructionSet> {
    isa: &'a I,
    strands: Strands<'a, I>,
    flow: Cell<Flow>,
}

/// Where a burst has ended.
pub(crate) struct Burst<'a, I: InstructionSet> {
    pub last: &'a Slot<I>,
    pub flow: Flow,
    /// How many instructions were begun, the last included.
    pub count: usize,
}

/// Runs `slots`, and the open strands that they jump to, until the fuel or the instructions run out
/// or one of them needs attention. Gives `None` if there is nothing to run.
#[inline(always)]
pub(crate) fn interpret<'a, I: InstructionSet>(
    isa: &'a I,
    strands: Strands<'a, I>,
    state: &mut State,
    slots: &'a [Slot<I>],
    fuel: u64,
) -> Option<Burst<'a, I>> {
    let fuel = fuel.min(BURST as u64) as usize;
    let (first, rest) = slots[..slots.len().min(fuel)].split_first()?;
    let course = Course { isa, strands, flow: Cell::new(Flow::Next) };
    let (last, left) = (first.handler.0)(&course, state, first, rest, fuel - 1 - rest.len());
    Some(Burst { last, flow: course.flow.get(), count: fuel - left })
}

#[inline(never)]
fn general<'a, I: InstructionSet>(
    course: &Course<'a, I>,
    state: &mut State,
    slot: &'a Slot<I>,
    rest: &'a [Slot<I>],
    fuel: usize,
) -> Stopped<'a, I> {
    let flow = execute_any(course.isa, state, &slot.decoded);
    go_on(course, state, slot, rest, fuel, flow)
}

/// Its own function, so that no address of a local keeps `general`'s last call from being a jump.
#[inline(never)]
pub(crate) fn execute_any<I: InstructionSet>(
    isa: &I,
    state: &mut State,
    it: &Decoded<I::Instruction>,
) -> Flow {
    let mut ops = Interpreter::new(state, it.at.next);
    // The flow says how it ended.
    let _ = isa.execute(&mut ops, &it.instruction, it.at);
    ops.finish()
}

#[inline(always)]
fn execute<I: InstructionSet, S: Specialised<I>>(
    isa: &I,
    state: &mut State,
    it: &Decoded<I::Instruction>,
) -> Flow {
    let mut ops = Interpreter::new(state, it.at.next);
    ops.in_a_hurry = true;
    let _ = S::execute(isa, &mut ops, &it.instruction, it.at);
    ops.finish()
}

#[inline(always)]
fn single<'a, I: InstructionSet, S: Specialised<I>>(
    course: &Course<'a, I>,
    state: &mut State,
    slot: &'a Slot<I>,
    rest: &'a [Slot<I>],
    fuel: usize,
) -> Stopped<'a, I> {
    let flow = execute::<I, S>(course.isa, state, &slot.decoded);
    go_on(course, state, slot, rest, fuel, flow)
}

fn pair<'a, I: InstructionSet, A: Specialised<I>, B: Specialised<I>>(
    course: &Course<'a, I>,
    state: &mut State,
    slot: &'a Slot<I>,
    rest: &'a [Slot<I>],
    fuel: usize,
) -> Stopped<'a, I> {
    let Some((second, beyond)) = rest.split_first() else {
        return general(course, state, slot, rest, fuel);
    };
    match execute::<I, A>(course.isa, state, &slot.decoded) {
        Flow::Next => single::<I, B>(course, state, second, beyond, fuel),
        flow => go_on(course, state, slot, rest, fuel, flow),
    }
}

/// Passes on from `slot`, which has ended with `flow`.
#[inline(always)]
fn go_on<'a, I: InstructionSet>(
    course: &Course<'a, I>,
    state: &mut State,
    slot: &'a Slot<I>,
    rest: &'a [Slot<I>],
    fuel: usize,
    flow: Flow,
) -> Stopped<'a, I> {
    match (flow, rest.split_first()) {
        (Flow::Next, Some((next, rest))) => (next.handler.0)(course, state, next, rest, fuel),
        (Flow::Jump, _) => jump(course, state, slot, fuel + rest.len()),
        (Flow::Retry, _) => general(course, state, slot, rest, fuel),
        _ => stop(course, slot, fuel + rest.len(), flow),
    }
}

#[inline(always)]
fn jump<'a, I: InstructionSet>(
    course: &Course<'a, I>,
    state: &mut State,
    slot: &'a Slot<I>,
    fuel: usize,
) -> Stopped<'a, I> {
    match course.strands.all.get(slot.link.get() as usize) {
        Some(strand) if strand.start == state.pc => enter(course, state, slot, strand, fuel),
        _ => jump_elsewhere(course, state, slot, fuel),
    }
}

#[inline(never)]
fn jump_elsewhere<'a, I: InstructionSet>(
    course: &Course<'a, I>,
    state: &mut State,
    slot: &'a Slot<I>,
    fuel: usize,
) -> Stopped<'a, I> {
    let Some((index, strand)) = course.strands.recent(state.pc) else {
        return stop(course, slot, fuel, Flow::Jump);
    };
    strand.note_source(slot.decoded.at.pc);
    slot.link.set(index as u32);
    enter(course, state, slot, strand, fuel)
}

#[inline(always)]
fn enter<'a, I: InstructionSet>(
    course: &Course<'a, I>,
    state: &mut State,
    from: &'a Slot<I>,
    strand: &'a Strand<I>,
    fuel: usize,
) -> Stopped<'a, I> {
    match (strand.slots.split_first(), fuel.checked_sub(strand.slots.len())) {
        (Some((first, rest)), Some(beyond)) if strand.admits() => {
            (first.handler.0)(course, state, first, rest, beyond)
        }
        _ => stop(course, from, fuel, Flow::Jump),
    }
}

#[inline(always)]
fn stop<'a, I: InstructionSet>(
    course: &Course<'a, I>,
    last: &'a Slot<I>,
    fuel: usize,
    flow: Flow,
) -> Stopped<'a, I> {
    std::hint::cold_path();
    course.flow.set(flow);
    (last, fuel)
}
