//! Which instructions a program keeps rewriting, so that it does not pay to remember them.

use rustc_hash::FxHashMap;

/// An instruction may be rewritten this often before that is held against it.
const FORGIVEN: u8 = 2;
/// After that, it is decoded afresh for this many steps after a rewrite.
const STEPS_TO_SETTLE: u64 = 2000;
/// And it is not compiled for this many, which is about what compiling a region costs.
const STEPS_TO_TRUST: u64 = 2_000_000;

#[derive(Default)]
pub(crate) struct Rewrites {
    /// The steps that have run.
    pub now: u64,
    /// How often each instruction has been rewritten, and when last.
    known: FxHashMap<u64, (u8, u64)>,
}

impl Rewrites {
    pub fn note(&mut self, pc: u64) {
        let (count, last) = self.known.entry(pc).or_default();
        (*count, *last) = (count.saturating_add(1), self.now);
    }

    pub fn is_worth_decoding(&self, pc: u64) -> bool {
        self.has_lasted(pc, STEPS_TO_SETTLE)
    }

    pub fn is_worth_compiling(&self, pc: u64) -> bool {
        self.has_lasted(pc, STEPS_TO_TRUST)
    }

    fn has_lasted(&self, pc: u64, steps: u64) -> bool {
        self.known
            .get(&pc)
            .is_none_or(|&(count, last)| count <= FORGIVEN || self.now - last >= steps)
    }

    pub fn footprint(&self) -> usize {
        2 * self.known.len() * size_of::<(u64, (u8, u64))>()
    }
}
