//! The inner loop: interpret strands, count what gets hot, and enter compiled code.

use std::sync::Arc;

use crate::code::{CROSSING_COST, Cache, Sharing};
use crate::handler::{self, Slot};
use crate::interpret::Flow;
use crate::{Decoded, InstructionSet, Location, SharedCode, State, Statistics, Tiering, Trap};

/// Compiling an instruction takes about as long as interpreting this many. Nothing is compiled while
/// more time has gone into compiling than into interpreting, which keeps a large program from
/// spending its life in the compiler.
const COMPILE_COST: i64 = 3000;

/// A [`State`] with the means to run instructions on it.
///
/// A clone has the same state; its code is shared or decoded again.
pub struct Processor<I: InstructionSet> {
    /// Registers and memories. They may be changed freely between runs, code included.
    pub state: State,
    isa: Arc<I>,
    sharing: Sharing<I>,
    cache: Option<Box<Cache<I>>>,
}

/// Why a processor stopped with fuel left. The program counter is at the instruction concerned,
/// which has not been counted.
pub(crate) enum Event<T> {
    Deferred(Decoded<T>),
    /// The location is missing if the instruction could not be decoded.
    Trapped(Trap, Option<Location>),
    /// Time went into compiling, so the host should get a look in.
    Compiled,
}

/// How control got to the program counter.
#[derive(Clone, Copy, PartialEq)]
enum Arrival {
    /// By the instruction at this address.
    From(u64),
    /// The processor was started here.
    Resumed,
    /// Compiled code could not do this instruction.
    Bailed,
}

impl<I: InstructionSet> Processor<I> {
    /// A processor for a freshly loaded program, whose code it shares.
    pub fn new(code: &SharedCode<I>, state: State) -> Self {
        let sharing = Sharing::new(Some(code.clone()));
        Processor { state, isa: Arc::clone(code.isa()), sharing, cache: None }
    }

    /// A processor with the same instruction set but code of its own.
    pub fn sibling(&self, state: State) -> Self {
        Processor { state, isa: Arc::clone(&self.isa), sharing: Sharing::new(None), cache: None }
    }

    /// The instruction set.
    pub fn isa(&self) -> &I {
        &self.isa
    }

    /// The instruction set and the state at once, for running a piece of meaning.
    pub fn parts(&mut self) -> (&I, &mut State) {
        (&self.isa, &mut self.state)
    }

    /// The bytes of host memory that decoded and compiled code take for this processor alone.
    pub fn code_footprint(&self) -> u64 {
        self.cache.as_ref().map_or(0, |cache| cache.footprint as u64)
    }

    /// Frees decoded and compiled code. It is made again as needed.
    pub fn forget_code(&mut self) {
        self.rest();
        self.cache = None;
    }

    /// Lets other machines have the shared code until the next run.
    pub(crate) fn rest(&mut self) {
        self.sharing.give_back(&mut self.cache);
    }

    /// Runs `fuel` instructions, or fewer and says why. They are added to `statistics`.
    pub(crate) fn run(
        &mut self,
        fuel: u64,
        tiering: Tiering,
        statistics: &mut Statistics,
    ) -> Option<Event<I::Instruction>> {
        let Processor { state, isa, sharing, cache } = self;
        let cache = cache.get_or_insert_with(|| sharing.borrow(state));
        let mut pass = Pass { isa: &**isa, state, sharing, cache, tiering, statistics, fuel };
        let event = pass.run().err();
        pass.statistics.steps += fuel - pass.fuel;
        event
    }
}

impl<I: InstructionSet> Clone for Processor<I> {
    fn clone(&self) -> Self {
        Processor { sharing: self.sharing.for_copy(), ..self.sibling(self.state.clone()) }
    }
}

/// One call of [`Processor::run`].
struct Pass<'a, I: InstructionSet> {
    isa: &'a I,
    state: &'a mut State,
    sharing: &'a mut Sharing<I>,
    cache: &'a mut Cache<I>,
    tiering: Tiering,
    statistics: &'a mut Statistics,
    fuel: u64,
}

type Onward<I> = Result<Arrival, Event<<I as InstructionSet>::Instruction>>;

impl<I: InstructionSet> Pass<'_, I> {
    fn run(&mut self) -> Result<(), Event<I::Instruction>> {
        let mut arrival = Arrival::Resumed;
        while self.fuel > 0 {
            let rewritten = I::CODE_SPACE.is_some_and(|space| self.state[space].has_hits());
            if rewritten || self.cache.is_overfull() {
                self.tidy();
            }
            let strand = self.cache.strand_at(self.state.pc);
            arrival = match (self.tiering, arrival) {
                (Tiering::Never, _) | (_, Arrival::Bailed) => self.interpret(strand)?,
                _ => self.choose_engine(strand, arrival)?,
            };
        }
        Ok(())
    }

    /// Forgets code that has been rewritten, or all of it if there is too much.
    #[cold]
    fn tidy(&mut self) {
        while let Some(written) = I::CODE_SPACE.and_then(|space| self.state[space].take_hit()) {
            self.sharing.stop();
            self.cache.invalidate(&written);
        }
        if self.cache.is_overfull() {
            self.cache.clear();
        }
    }

    #[inline(always)]
    fn choose_engine(&mut self, index: usize, arrival: Arrival) -> Onward<I> {
        let eager = matches!(self.tiering, Tiering::Eager(_));
        let strand = &mut self.cache.strands[index];
        let mut hot = false;
        if let Arrival::From(site) = arrival {
            strand.land(site);
            hot = strand.is_due() && self.cache.credit >= 0;
        }
        match strand.entries.iter_mut().find(|entry| entry.suits(self.state)) {
            // Control keeps passing in and out here, so the regions no longer fit the program.
            Some(_) if hot && !eager => self.consider_compiling(index, arrival)?,
            Some(entry) if !eager && !entry.pays() => entry.rest(),
            Some(entry) if self.fuel >= entry.least_fuel => {
                let exit = entry.enter(self.state, self.fuel);
                self.fuel -= exit.steps;
                self.statistics.native_steps += exit.steps;
                // A crossing is time that a better region might have saved.
                self.cache.credit += CROSSING_COST;
                return Ok(exit.from.map_or(Arrival::Bailed, Arrival::From));
            }
            Some(_) => {}
            None if hot || eager => self.consider_compiling(index, arrival)?,
            None => {}
        }
        self.interpret(index)
    }

    #[cold]
    fn consider_compiling(
        &mut self,
        index: usize,
        arrival: Arrival,
    ) -> Result<(), Event<I::Instruction>> {
        let pc = self.state.pc;
        let (compiler, eager) = match self.tiering {
            Tiering::WhenHot(compiler) => (compiler, false),
            // A run can be resumed anywhere, which is no reason to compile the same code again.
            Tiering::Eager(compiler)
                if arrival != Arrival::Resumed || !self.cache.has_compiled(pc) =>
            {
                (compiler, true)
            }
            _ => return Ok(()),
        };
        let strand = &mut self.cache.strands[index];
        strand.postpone();
        if !strand.has_room_for_a_version() {
            return Ok(());
        }
        let region = self.cache.compile(self.isa, self.state, self.sharing, compiler, eager);
        let Some(region) = region.map(Arc::new) else { return Ok(()) };
        self.cache.credit -= region.compiled.instructions as i64 * COMPILE_COST;
        self.statistics.regions_compiled += 1;
        self.sharing.offer(&region);
        self.cache.install(region);
        Err(Event::Compiled)
    }

    /// Interprets along a strand until something leaves it.
    #[inline(always)]
    fn interpret(&mut self, index: usize) -> Onward<I> {
        let mut done = 0;
        loop {
            let waiting = &self.cache.strands[index].slots[done..];
            let slots = &waiting[..waiting.len().min(self.fuel.try_into().unwrap_or(usize::MAX))];
            let (flow, left) = handler::interpret(self.isa, self.state, slots);
            if let Some(last) = slots[..slots.len() - left].last() {
                let count = slots.len() - left;
                let onward = follow(flow, self.state, &last.decoded);
                self.spend(count - usize::from(onward.is_err()));
                done += count;
                if flow != Flow::Next || self.fuel == 0 {
                    return onward;
                }
            }
            if let Some(last) = self.cache.strands[index].last_if_full() {
                return Ok(Arrival::From(last));
            }
            if let Some(onward) = self.extend(index) {
                return onward;
            }
        }
    }

    /// Decodes the instruction at the program counter onto the end of a strand. If it cannot be
    /// remembered, it is run now instead.
    #[inline(never)]
    fn extend(&mut self, index: usize) -> Option<Onward<I>> {
        let pc = self.state.pc;
        let slot = match self.isa.decode(self.state, pc) {
            Ok(decoded) => Slot::<I>::new(decoded),
            Err(trap) => return Some(Err(Event::Trapped(trap, None))),
        };
        let bytes = pc..slot.decoded.at.next;
        if !self.cache.is_restless(pc) {
            if !self.sharing.allows(self.state, &bytes) {
                self.sharing.stop();
            }
            if self.sharing.guard(self.state, &bytes) {
                self.cache.extend(index, slot);
                return None;
            }
        }
        let (flow, _) = handler::interpret(self.isa, self.state, std::slice::from_ref(&slot));
        let onward = follow(flow, self.state, &slot.decoded);
        self.spend(usize::from(onward.is_ok()));
        Some(onward)
    }

    #[inline(always)]
    fn spend(&mut self, steps: usize) {
        self.fuel -= steps as u64;
        self.cache.credit += steps as i64;
    }
}

/// Moves the program counter as an interpreted instruction's end demands.
#[inline(always)]
fn follow<T: Copy>(flow: Flow, state: &mut State, last: &Decoded<T>) -> Result<Arrival, Event<T>> {
    state.pc = match flow {
        Flow::Next => last.at.next,
        Flow::Jump => state.pc,
        _ => last.at.pc,
    };
    match flow {
        Flow::Next | Flow::Jump => Ok(Arrival::From(last.at.pc)),
        Flow::Trap => Err(Event::Trapped(state.trap, Some(last.at))),
        Flow::Defer => Err(Event::Deferred(*last)),
        Flow::Retry => unreachable!("a handler retries by itself"),
    }
}
