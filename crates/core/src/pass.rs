//! The inner loop: interpret strands, count what gets hot, and enter compiled code.

use std::sync::Arc;

use crate::code::{CROSSING_COST, Cache, LONGEST_STRAND, Sharing, Strands};
use crate::handler::{self, Burst, Slot};
use crate::interpret::Flow;
use crate::witness::Trail;
use crate::{
    Decoded, Help, Helper, InstructionSet, Location, Memory, Probes, State, Statistics, Tiering,
    Trap,
};

/// What compiling an instruction is charged, in interpreted steps: about four times what it takes.
/// So a large program that is evenly warm loses a quarter of its time to the compiler, at worst.
/// The wait also lets the heat spread, so that one region takes in what would have been many.
const COMPILE_COST: i64 = 30_000;
/// A place that has had this many jumps has paid for itself, and is compiled even without credit.
const PROVEN_HEAT: u64 = 50_000;

/// For how many jumps a place is left to the interpreter, when compiled code cannot help there now.
const REST: u64 = 5000;
/// The same, when it is hot but there is no time to compile it.
const WAIT: u64 = 50;

/// Why a processor stopped with fuel left. The program counter is at the instruction concerned,
/// which has not been counted.
pub(crate) enum Event<T> {
    Deferred(Decoded<T>),
    /// The location is missing if the instruction could not be decoded.
    Trapped(Trap, Option<Location>),
    /// Time went into compiling, so the host should get a look in.
    Compiled,
    Breakpoint,
    /// The last instruction may have changed something that is watched.
    Watch,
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

/// One call of `Processor::run`.
pub(crate) struct Pass<'a, I: InstructionSet> {
    pub isa: &'a I,
    pub state: &'a mut State,
    pub sharing: &'a mut Sharing<I>,
    pub cache: &'a mut Cache<I>,
    pub probes: Option<&'a Probes>,
    pub tiering: Tiering,
    pub helper: Option<&'a mut dyn Helper<I>>,
    pub statistics: &'a mut Statistics,
    pub fuel: u64,
    pub first_fuel: u64,
}

type Onward<I> = Result<Arrival, Event<<I as InstructionSet>::Instruction>>;

impl<I: InstructionSet> Pass<'_, I> {
    pub fn run(&mut self, mut leaving: bool) -> Result<(), Event<I::Instruction>> {
        let mut arrival = Arrival::Resumed;
        while self.fuel > 0 {
            if let Some(probes) = self.probes {
                if self.state.spaces.iter().any(Memory::has_watch_hits) {
                    return Err(Event::Watch);
                }
                if !std::mem::take(&mut leaving) && probes.breakpoints.contains(&self.state.pc) {
                    return Err(Event::Breakpoint);
                }
            }
            let strand = self.next_strand();
            arrival = match (self.tiering, arrival) {
                (Tiering::Never, _) => self.interpret_for(strand, REST)?,
                (_, Arrival::Bailed) => self.interpret(strand)?,
                _ => self.choose_engine(strand, arrival)?,
            };
        }
        Ok(())
    }

    /// Interprets up to the first jump. An instruction that needs the machine is left for the next
    /// call, unless it is the first.
    pub fn run_straight(&mut self, trail: &mut Trail) -> Result<(), Event<I::Instruction>> {
        // With probes, one strand does not go on into another.
        static NO_PLACE: Probes = Probes::NONE;
        self.probes = self.probes.or(Some(&NO_PLACE));
        let (start, strand) = (self.state.pc, self.next_strand());
        self.state.has_called = false;
        let outcome = self.interpret(strand);
        let steps = (self.first_fuel - self.fuel) as usize;
        let others = self.cache.strands[strand].slots.iter().map(|slot| slot.decoded.at.next);
        trail.addresses.extend([start].into_iter().chain(others).take(steps));
        trail.ends_in_call = self.state.has_called;
        if steps == 0 { outcome.map(drop) } else { Ok(()) }
    }

    #[inline(always)]
    fn next_strand(&mut self) -> usize {
        let rewritten = I::CODE_SPACE.is_some_and(|space| self.state[space].has_hits());
        if rewritten || self.cache.is_overfull() {
            self.tidy();
        }
        self.cache.strand_at(self.state.pc)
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

    /// A program too large to be compiled whole would otherwise fill the cache again and again.
    #[inline(always)]
    fn is_eager(&self) -> bool {
        matches!(self.tiering, Tiering::Eager(_)) && self.cache.has_plenty_of_room()
    }

    #[inline(always)]
    fn choose_engine(&mut self, index: usize, arrival: Arrival) -> Onward<I> {
        let eager = self.is_eager();
        let strand = &mut self.cache.strands[index];
        if !eager && strand.admits() {
            if let Arrival::From(site) = arrival {
                strand.note_source(site);
            }
            return self.interpret(index);
        }
        let mut hot = false;
        if let Arrival::From(site) = arrival {
            strand.land(site);
            let is_paid_for = self.cache.credit >= 0 || strand.heat() >= PROVEN_HEAT;
            hot = strand.jumps_until_due() == 0 && is_paid_for;
        }
        // With versions for other modes, any jump may be the one that they suit.
        let patience =
            if strand.entries.is_empty() { strand.jumps_until_due().max(WAIT) } else { 0 };
        match strand.entries.iter_mut().find(|entry| entry.suits(self.state)) {
            // Control keeps passing in and out here, so the regions no longer fit the program.
            Some(_) if hot && !eager => self.consider_compiling(index, arrival)?,
            Some(entry) if self.fuel >= entry.least_fuel => {
                if !eager && entry.needs_rest() {
                    return self.interpret_for(index, REST);
                }
                let exit = entry.enter(self.state, self.fuel, &mut |state, errand, at| {
                    self.helper
                        .as_mut()
                        .map_or(Help::Refused, |it| it.help(self.isa, state, errand, at))
                });
                self.fuel -= exit.steps;
                self.statistics.native_steps += exit.steps;
                self.cache.rewrites.now += exit.steps;
                // A crossing is time that a better region might have saved.
                self.cache.credit += CROSSING_COST;
                return Ok(exit.from.map_or(Arrival::Bailed, Arrival::From));
            }
            Some(_) => {}
            None if hot || eager => self.consider_compiling(index, arrival)?,
            None => return self.interpret_for(index, patience),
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
        let (Tiering::WhenHot(compiler) | Tiering::Eager(compiler)) = self.tiering else {
            return Ok(());
        };
        // A run can be resumed anywhere, which is no reason to compile the same code again.
        let eager = self.is_eager();
        if eager && arrival == Arrival::Resumed && self.cache.has_compiled(pc) {
            return Ok(());
        }
        let strand = &mut self.cache.strands[index];
        strand.postpone();
        if !strand.has_room_for_a_version() {
            return Ok(());
        }
        let Some(region) = self.compile(compiler, eager).map(Arc::new) else { return Ok(()) };
        self.cache.credit -= region.compiled.instructions as i64 * COMPILE_COST;
        self.statistics.regions_compiled += 1;
        self.sharing.offer(&region);
        self.cache.install(region);
        Err(Event::Compiled)
    }

    /// Interprets, and leaves the strand to the interpreter for the next so many jumps to it.
    #[inline(always)]
    fn interpret_for(&mut self, index: usize, jumps: u64) -> Onward<I> {
        self.cache.strands[index].open_for(jumps);
        self.interpret(index)
    }

    /// Interprets from the start of a strand, until something needs attention.
    #[inline(always)]
    fn interpret(&mut self, mut index: usize) -> Onward<I> {
        let mut position = 0;
        loop {
            // Probes are looked at between strands, and so is everything when compiling eagerly.
            let may_chain = self.probes.is_none() && !self.is_eager();
            let strands = if may_chain { self.cache.view() } else { Strands::none() };
            let slots = &self.cache.strands[index].slots[position..];
            if let Some(Burst { last, mut flow, count }) =
                handler::interpret(self.isa, strands, self.state, slots, self.fuel)
            {
                if flow == Flow::Defer
                    && let (Some(errand), Some(helper)) =
                        (I::errand(&last.decoded.instruction), &mut self.helper)
                {
                    flow = match helper.help(self.isa, self.state, errand, last.decoded.at) {
                        Help::Done => Flow::Next,
                        Help::Jumped => Flow::Jump,
                        Help::Refused => Flow::Defer,
                    };
                }
                let onward = follow(flow, self.state, &last.decoded);
                (index, position) = (last.place.0 as usize, usize::from(last.place.1) + 1);
                self.spend(count - usize::from(onward.is_err()));
                if flow != Flow::Next || self.fuel == 0 || position == LONGEST_STRAND {
                    return onward;
                }
            } else if let Some(onward) = self.extend(index) {
                return onward;
            }
        }
    }

    /// Decodes the instruction at the program counter onto the end of a strand. If it cannot be
    /// remembered, it is run now instead.
    #[inline(never)]
    fn extend(&mut self, index: usize) -> Option<Onward<I>> {
        let pc = self.state.pc;
        // Breakpoints are looked for only where a strand starts.
        if self.probes.is_some_and(|probes| probes.breakpoints.contains(&pc))
            && let Some(last) = self.cache.strands[index].slots.last()
        {
            return Some(Ok(Arrival::From(last.decoded.at.pc)));
        }
        let decoded = match self.isa.decode(self.state, pc) {
            Ok(decoded) => decoded,
            Err(trap) => return Some(Err(Event::Trapped(trap, None))),
        };
        let bytes = pc..decoded.at.next;
        let watched = self.probes.is_some_and(|probes| probes.may_notice(self.isa, &decoded));
        if !watched && self.cache.rewrites.is_worth_decoding(pc) {
            if !self.sharing.allows(self.state, &bytes) {
                self.sharing.stop();
            }
            if self.sharing.guard(self.state, &bytes) {
                self.cache.extend(index, Slot::new(decoded));
                return None;
            }
        }
        let flow = handler::execute_any(self.isa, self.state, &decoded);
        let onward = follow(flow, self.state, &decoded);
        self.spend(usize::from(onward.is_ok()));
        Some(onward.and_then(|arrival| if watched { Err(Event::Watch) } else { Ok(arrival) }))
    }

    #[inline(always)]
    fn spend(&mut self, steps: usize) {
        self.fuel -= steps as u64;
        self.cache.credit += steps as i64;
        self.cache.rewrites.now += steps as u64;
    }
}

/// Moves the program counter as an interpreted instruction's end demands.
#[inline(always)]
fn follow<T: Copy>(flow: Flow, state: &mut State, last: &Decoded<T>) -> Result<Arrival, Event<T>> {
    state.pc = match flow {
        Flow::Next => last.at.next,
        Flow::Jump | Flow::Pause => state.pc,
        _ => last.at.pc,
    };
    match flow {
        Flow::Next | Flow::Jump | Flow::Pause => Ok(Arrival::From(last.at.pc)),
        Flow::Trap => Err(Event::Trapped(state.trap, Some(last.at))),
        Flow::Defer => Err(Event::Deferred(*last)),
        Flow::Retry => unreachable!("a handler retries by itself"),
    }
}
