//! Showing a program to a compiler.

use std::cmp::Reverse;
use std::ops::Range;

use super::cache::Cache;
use super::region::Region;
use super::shared::Sharing;
use crate::native::GuestCode;
use crate::pass::Pass;
use crate::record::Recording;
use crate::{Compiler, InstructionSet, Probes, Reg, Space, State};

/// With this much fuel at a time, it does not matter that its last steps are interpreted.
const LONG_RUN: u64 = 2000;

impl<I: InstructionSet> Pass<'_, I> {
    /// Compiles the code around the program counter, and guards the bytes that went into it.
    pub fn compile(&mut self, compiler: &dyn Compiler, eager: bool) -> Option<Region> {
        let Pass { isa, state, cache, sharing, probes, .. } = self;
        let (isa, probes, has_long_runs) = (*isa, *probes, self.first_fuel >= LONG_RUN);
        let modes = I::MODE_REGISTERS.iter().map(|&register| (register, state[register])).collect();
        let root = state.pc;
        let mut view =
            View { isa, state, cache, sharing, probes, modes, has_long_runs, source: Vec::new() };
        let compiled = compiler.compile(&mut view, root, eager)?;
        Some(Region { compiled, source: view.source })
    }
}

struct View<'a, I: InstructionSet> {
    isa: &'a I,
    state: &'a mut State,
    cache: &'a Cache<I>,
    sharing: &'a mut Sharing<I>,
    probes: Option<&'a Probes>,
    modes: Vec<(Reg, u64)>,
    has_long_runs: bool,
    source: Vec<Range<u64>>,
}

impl<I: InstructionSet> GuestCode for View<'_, I> {
    fn record(&mut self, pc: u64) -> Option<Recording> {
        let decoded = self.isa.decode(self.state, pc).ok()?;
        if self
            .probes
            .is_some_and(|it| it.breakpoints.contains(&pc) || it.may_notice(self.isa, &decoded))
        {
            return None;
        }
        let bytes = pc..decoded.at.next;
        // Looking ahead is no reason to stop sharing; running such an instruction is.
        let lasting =
            self.cache.rewrites.is_worth_compiling(pc) && self.sharing.allows(self.state, &bytes);
        if !lasting || !self.sharing.guard(self.state, &bytes) {
            return None;
        }
        self.source.push(bytes);
        Some(Recording::of(self.isa, &decoded))
    }

    fn heat(&self, pc: u64) -> u32 {
        self.cache.heat(pc)
    }

    fn targets_seen(&self, site: u64) -> Vec<u64> {
        let strands = self.cache.strands.iter();
        let mut seen: Vec<_> = strands.filter(|strand| strand.has_source(site)).collect();
        seen.sort_by_key(|strand| Reverse(strand.heat()));
        seen.into_iter().map(|strand| strand.start).collect()
    }

    fn is_entry(&self, pc: u64) -> bool {
        self.cache.has_entry(pc)
    }

    fn has_long_runs(&self) -> bool {
        self.has_long_runs
    }

    fn modes(&self) -> &[(Reg, u64)] {
        &self.modes
    }

    fn has_window(&self, space: Space) -> bool {
        self.state[space].has_windows()
    }

    fn is_guarded(&self, space: Space) -> bool {
        I::CODE_SPACE == Some(space) || self.state[space].is_watched()
    }
}
