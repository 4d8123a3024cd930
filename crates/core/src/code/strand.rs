//! Runs of decoded instructions, and what is known of the jumps to them.

use std::cell::{Cell, RefCell};

use super::region::Entry;
use crate::InstructionSet;
use crate::handler::Slot;

/// The most instructions in a strand.
pub(crate) const LONGEST_STRAND: usize = 64;
/// A place is compiled when this many jumps have landed on it.
pub(super) const HOT: u64 = 1000;
/// How many of the jumps to one place are remembered.
const MOST_SOURCES: usize = 8;
/// How many values of the mode registers one place is compiled for.
const MOST_VERSIONS: usize = 4;

/// Instructions that have run one after another from a place where control arrived.
///
/// A strand grows only when execution falls off its end, so data that follows a jump is never
/// taken for code.
pub(crate) struct Strand<I: InstructionSet> {
    pub start: u64,
    pub slots: Vec<Slot<I>>,
    /// How often a jump has landed here.
    heat: Cell<u64>,
    /// Up to this heat, handlers jump in by themselves.
    open_until: u64,
    /// The heat at which to think about compiling it.
    due_at: u64,
    /// The first few jumps that landed here.
    sources: RefCell<Vec<u64>>,
    /// Compiled code that starts here, for different values of the mode registers.
    pub entries: Vec<Entry>,
}

impl<I: InstructionSet> Strand<I> {
    pub fn new(start: u64) -> Self {
        let (slots, heat, sources, entries) = Default::default();
        Strand { start, slots, heat, open_until: 0, due_at: HOT, sources, entries }
    }

    pub fn heat(&self) -> u64 {
        self.heat.get()
    }

    /// Counts a jump from `site`.
    #[inline(always)]
    pub fn land(&mut self, site: u64) {
        *self.heat.get_mut() += 1;
        self.note_source(site);
    }

    /// Counts a jump, if a handler may make it without asking.
    #[inline(always)]
    pub fn admits(&self) -> bool {
        let is_open = self.heat.get() < self.open_until;
        if is_open {
            self.heat.set(self.heat.get() + 1);
        }
        is_open
    }

    /// Lets handlers make the next so many jumps here.
    #[inline(always)]
    pub fn open_for(&mut self, jumps: u64) {
        self.open_until = self.heat() + jumps;
    }

    #[inline(always)]
    pub fn note_source(&self, site: u64) {
        let mut sources = self.sources.borrow_mut();
        if sources.len() < MOST_SOURCES && sources.iter().all(|&known| known != site) {
            sources.push(site);
        }
    }

    pub fn has_source(&self, site: u64) -> bool {
        self.sources.borrow().contains(&site)
    }

    /// How many more jumps it takes to think about compiling it.
    #[inline(always)]
    pub fn jumps_until_due(&self) -> u64 {
        self.due_at.saturating_sub(self.heat())
    }

    pub fn make_due_at(&mut self, heat: u64) {
        (self.due_at, self.open_until) = (heat, 0);
    }

    /// Forgets how hot it has been.
    pub fn cool(&mut self) {
        self.heat.set(0);
        self.make_due_at(HOT);
    }

    /// Waits much longer before thinking about compiling it again.
    pub fn postpone(&mut self) {
        self.make_due_at(self.heat().saturating_mul(4).max(HOT));
    }

    pub fn has_room_for_a_version(&self) -> bool {
        self.entries.len() < MOST_VERSIONS
    }
}

/// A cache's strands, as handlers see them.
pub(crate) struct Strands<'a, I: InstructionSet> {
    pub all: &'a [Strand<I>],
    /// Guesses at their indices, by an address's low bits. Its length is a power of two.
    pub(super) guesses: &'a [u32],
}

impl<'a, I: InstructionSet> Strands<'a, I> {
    /// The strand that starts at `pc` and its index, if it has been looked up lately.
    #[inline(always)]
    pub fn recent(&self, pc: u64) -> Option<(usize, &'a Strand<I>)> {
        let guess = *self.guesses.get(pc as usize & self.guesses.len().wrapping_sub(1))? as usize;
        Some((guess, self.all.get(guess).filter(|strand| strand.start == pc)?))
    }

    /// None at all, so that no jump is followed.
    pub fn none() -> Self {
        Strands { all: &[], guesses: &[] }
    }
}
