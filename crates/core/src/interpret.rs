//! The primitive operations, computed on the spot.

use crate::{
    Ended, FaultCode, Feedback, FloatOp, FloatUnary, IntOp, Ops, Precision, Reg, Space, State,
    Trap, Way, Width,
};

/// How an interpreted instruction ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    /// The instruction after it is next.
    Next,
    /// The program counter says what is next.
    Jump,
    /// The same, but it has written to something guarded, which the processor must see to first.
    Pause,
    /// It trapped.
    Trap,
    /// It is for the machine to perform.
    Defer,
    /// It has done nothing, because it was in a hurry and met a slow access.
    Retry,
}

/// The [`Ops`] that carry out one instruction.
#[derive(Debug)]
pub struct Interpreter<'a> {
    state: &'a mut State,
    next: u64,
    flow: Flow,
    has_hit_guard: bool,
    /// Whether to give up rather than take memory's slow path. A handler that never takes it makes
    /// no calls, and so has no registers to save.
    pub(crate) in_a_hurry: bool,
}

impl<'a> Interpreter<'a> {
    /// Begins the instruction that ends at `next`.
    #[inline(always)]
    pub fn new(state: &'a mut State, next: u64) -> Self {
        Interpreter { state, next, flow: Flow::Next, has_hit_guard: false, in_a_hurry: false }
    }

    /// Lets a machine's plain Rust use a piece of meaning, such as evaluating an operand, that can
    /// end only by trapping.
    pub fn evaluate<T>(
        state: &mut State,
        next: u64,
        meaning: impl FnOnce(&mut Interpreter) -> Result<T, Ended>,
    ) -> Result<T, Trap> {
        let result = meaning(&mut Interpreter::new(state, next));
        result.map_err(|_| state.trap)
    }

    /// How the instruction has ended.
    #[inline(always)]
    pub(crate) fn finish(self) -> Flow {
        match self.flow {
            Flow::Next if self.has_hit_guard => self.state.pc = self.next,
            Flow::Jump if self.has_hit_guard => {}
            flow => return flow,
        }
        Flow::Pause
    }

    #[inline(always)]
    fn slow_down(&mut self) -> Result<(), Ended> {
        std::hint::cold_path();
        if self.in_a_hurry {
            self.flow = Flow::Retry;
            return Err(Ended(()));
        }
        Ok(())
    }

    #[inline(always)]
    fn fail(&mut self, trap: Trap) -> Ended {
        self.state.trap = trap;
        self.flow = Flow::Trap;
        Ended(())
    }
}

impl Ops for Interpreter<'_> {
    type Value = u64;

    #[inline(always)]
    fn get(&self, register: Reg) -> u64 {
        self.state[register]
    }

    #[inline(always)]
    fn set(&mut self, register: Reg, value: impl Into<u64>) {
        self.state[register] = value.into();
    }

    #[inline(always)]
    fn int(&self, op: IntOp, width: Width, a: impl Into<u64>, b: impl Into<u64>) -> u64 {
        op.apply(width, a.into(), b.into())
    }

    #[inline(always)]
    fn float(
        &self,
        op: FloatOp,
        precision: Precision,
        a: impl Into<u64>,
        b: impl Into<u64>,
    ) -> u64 {
        op.apply(precision, a.into(), b.into())
    }

    #[inline(always)]
    fn float_unary(&self, op: FloatUnary, precision: Precision, a: u64) -> u64 {
        op.apply(precision, a)
    }

    #[inline(always)]
    fn select(&self, condition: u64, yes: impl Into<u64>, no: impl Into<u64>) -> u64 {
        if condition != 0 { yes.into() } else { no.into() }
    }

    #[inline(always)]
    fn load(
        &mut self,
        space: Space,
        width: Width,
        address: impl Into<u64>,
        fault: impl Into<FaultCode>,
    ) -> Result<u64, Ended> {
        let (memory, address) = (&mut self.state[space], address.into());
        if let Some(value) = memory.load_quickly(width, address) {
            return Ok(value);
        }
        self.slow_down()?;
        let loaded = self.state[space].load(width, address);
        loaded.map_err(|_| self.fail(Trap::access(fault, address, width.bytes())))
    }

    #[inline(always)]
    fn store(
        &mut self,
        space: Space,
        width: Width,
        address: impl Into<u64>,
        value: impl Into<u64>,
        fault: impl Into<FaultCode>,
    ) -> Result<(), Ended> {
        let (memory, address, value) = (&mut self.state[space], address.into(), value.into());
        if memory.store_quickly(width, address, value).is_some() {
            // It is too late to start the instruction again.
            self.in_a_hurry = false;
            return Ok(());
        }
        self.slow_down()?;
        let memory = &mut self.state[space];
        if memory.store(width, address, value).is_err() {
            return Err(self.fail(Trap::access(fault, address, width.bytes())));
        }
        // The next instruction may have changed, or a debugger may want to stop here.
        self.has_hit_guard |= memory.has_hits() || memory.has_watch_hits();
        Ok(())
    }

    #[inline(always)]
    fn trap(&mut self, fault: impl Into<FaultCode>, value: impl Into<u64>) -> Ended {
        std::hint::cold_path();
        self.fail(Trap::new(fault, value.into()))
    }

    #[inline(always)]
    fn trap_if(
        &mut self,
        condition: u64,
        fault: impl Into<FaultCode>,
        value: impl Into<u64>,
    ) -> Result<(), Ended> {
        if condition != 0 { Err(self.trap(fault, value)) } else { Ok(()) }
    }

    #[inline(always)]
    fn defer(&mut self) -> Ended {
        self.flow = Flow::Defer;
        Ended(())
    }

    #[inline(always)]
    fn defer_if(&mut self, condition: u64) -> Result<(), Ended> {
        if condition != 0 { Err(self.defer()) } else { Ok(()) }
    }

    #[inline(always)]
    fn goes(&mut self, way: Way, feedback: &Feedback, applies: u64) -> bool {
        if applies != 0 {
            feedback.note(way.marks);
        }
        applies != 0
    }

    #[inline(always)]
    fn skip_unless(&mut self, condition: u64) -> Result<(), Ended> {
        if condition != 0 { Ok(()) } else { Err(Ended(())) }
    }

    #[inline(always)]
    fn jump(&mut self, target: impl Into<u64>) {
        self.state.pc = target.into();
        self.flow = Flow::Jump;
    }

    #[inline(always)]
    fn call(&mut self, target: impl Into<u64>) {
        self.state.has_called = true;
        self.jump(target);
    }
}
