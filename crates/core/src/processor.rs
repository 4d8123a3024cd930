//! A machine's state together with its decoded and compiled code.

use std::sync::Arc;

use crate::code::{Cache, Sharing};
use crate::pass::{Event, Pass};
use crate::{Helper, InstructionSet, Probes, SharedCode, State, Statistics, Tiering, Width};

/// A [`State`] with the means to run instructions on it.
///
/// A clone has the same state; its code is shared or decoded again.
pub struct Processor<I: InstructionSet> {
    /// Registers and memories. They may be changed freely between runs, code included.
    pub state: State,
    isa: Arc<I>,
    sharing: Sharing<I>,
    cache: Option<Box<Cache<I>>>,
    /// What the cache was made for.
    probes: Option<Arc<Probes>>,
}

impl<I: InstructionSet> Processor<I> {
    /// A processor for a freshly loaded program, whose code it shares.
    pub fn new(code: &SharedCode<I>, state: State) -> Self {
        let sharing = Sharing::new(Some(code.clone()));
        Processor { state, isa: Arc::clone(code.isa()), sharing, cache: None, probes: None }
    }

    /// A processor with the same instruction set but code of its own.
    pub fn sibling(&self, state: State) -> Self {
        Processor::private(Arc::clone(&self.isa), state)
    }

    /// Changes the instruction set, as patching code that lies in it takes.
    pub fn replace_isa(&mut self, isa: I) {
        self.rest();
        *self = Processor::private(Arc::new(isa), std::mem::take(&mut self.state));
    }

    fn private(isa: Arc<I>, state: State) -> Self {
        Processor { state, isa, sharing: Sharing::new(None), cache: None, probes: None }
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

    /// Takes over the code that another processor has made for itself, as far as it is right here.
    /// Going back to a snapshot then costs no compiling.
    pub(crate) fn inherit(&mut self, other: &mut Processor<I>) {
        if !other.sharing.is_private() || !Arc::ptr_eq(&self.isa, &other.isa) {
            return;
        }
        let Some(mut cache) = other.cache.take() else { return };
        self.forget_code();
        self.sharing.stop();
        if let Some(space) = I::CODE_SPACE {
            let (ours, theirs) = (&mut self.state[space], &mut other.state[space]);
            std::iter::from_fn(|| theirs.take_hit()).for_each(|written| cache.invalidate(&written));
            for range in theirs.guarded_code() {
                if ours.guard(range.clone()).is_none() {
                    cache.invalidate(&range);
                    continue;
                }
                let differs = |&at: &u64| ours.peek(Width::W8, at) != theirs.peek(Width::W8, at);
                range.filter(differs).for_each(|at| cache.invalidate(&(at..at + 1)));
            }
        }
        (self.cache, self.probes) = (Some(cache), other.probes.take());
    }

    /// Makes sure that the code stops at these probes. Code with probes in it is not shared.
    pub(crate) fn fit(&mut self, probes: &Option<Arc<Probes>>) {
        if self.probes.as_ref().map(Arc::as_ptr) != probes.as_ref().map(Arc::as_ptr) {
            self.forget_code();
            self.sharing.stop();
            self.probes.clone_from(probes);
        }
    }

    /// Has `work` run `fuel` instructions, or fewer and say why. They are added to `statistics`.
    pub(crate) fn run(
        &mut self,
        fuel: u64,
        tiering: Tiering,
        helper: Option<&mut dyn Helper<I>>,
        statistics: &mut Statistics,
        work: impl FnOnce(&mut Pass<I>) -> Result<(), Event<I::Instruction>>,
    ) -> Option<Event<I::Instruction>> {
        let Processor { state, isa, sharing, cache, probes } = self;
        let probes = probes.as_deref();
        let cache = cache.get_or_insert_with(|| sharing.borrow(state));
        let helper = helper.map(|helper| helper as _);
        let mut pass = Pass {
            isa: &**isa,
            state,
            sharing,
            cache,
            probes,
            tiering,
            helper,
            statistics,
            fuel,
            first_fuel: fuel,
        };
        let event = work(&mut pass).err();
        pass.statistics.steps += fuel - pass.fuel;
        event
    }
}

impl<I: InstructionSet> Clone for Processor<I> {
    fn clone(&self) -> Self {
        Processor { sharing: self.sharing.for_copy(), ..self.sibling(self.state.clone()) }
    }
}
