use std::ops::Range;
use std::sync::Arc;

use crate::native::{Compiled, Exit};
use crate::{Errands, State};

/// Entering and leaving native code takes about as long as interpreting this many instructions.
pub(crate) const CROSSING_COST: i64 = 12;
/// How many steps of profit or loss an entry remembers.
const MEMORY: i64 = 400;

/// Compiled code, and what it takes for granted.
pub(crate) struct Region {
    pub compiled: Compiled,
    /// The bytes of each instruction that it was compiled from.
    pub source: Vec<Range<u64>>,
}

impl Region {
    /// The addresses of its instructions that have a byte in `range`.
    pub fn instructions_in(&self, range: &Range<u64>) -> impl Iterator<Item = u64> {
        let overlaps = |bytes: &&Range<u64>| bytes.start < range.end && range.start < bytes.end;
        self.source.iter().filter(overlaps).map(|bytes| bytes.start)
    }
}

/// A way into a region, with an account of whether it pays.
pub(crate) struct Entry {
    pub region: Arc<Region>,
    index: usize,
    pub least_fuel: u64,
    profit: i64,
}

impl Entry {
    pub fn new(region: Arc<Region>, index: usize) -> Entry {
        let least_fuel = region.compiled.entries[index].least_fuel;
        Entry { region, index, least_fuel, profit: 0 }
    }

    #[inline]
    pub fn suits(&self, state: &State) -> bool {
        self.region.compiled.modes.iter().all(|&(register, value)| state[register] == value)
    }

    /// Whether the code has kept coming straight back, so that interpreting is quicker. If so, its
    /// account starts again.
    #[inline]
    pub fn needs_rest(&mut self) -> bool {
        let is_bankrupt = self.profit < -MEMORY;
        if is_bankrupt {
            self.profit = 0;
        }
        is_bankrupt
    }

    #[inline]
    pub fn enter(&mut self, state: &mut State, fuel: u64, errands: &mut Errands) -> Exit {
        let exit = self.region.compiled.code.enter(self.index, state, fuel, errands);
        let gain = exit.steps.min(MEMORY as u64) as i64 - CROSSING_COST;
        self.profit = (self.profit + gain).min(MEMORY);
        exit
    }
}
