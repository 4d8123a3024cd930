use std::collections::BTreeSet;
use std::ops::Range;

use crate::record::{Operation, Recording};
use crate::{Decoded, InstructionSet, Reg};

/// Where a debugger wants a run to stop. All code that they do not concern is still compiled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Probes {
    /// Stop before the instructions at these addresses, with [`Stop::Probe`](crate::Stop::Probe).
    pub breakpoints: BTreeSet<u64>,
    /// Stop after a write to any of these bytes of [`Inspect::memory`](crate::Inspect::memory).
    pub memory: Vec<Range<u64>>,
    /// Stop after any of these registers has changed.
    pub registers: Vec<Reg>,
}

/// Which probe has stopped a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hit {
    /// The next instruction has a breakpoint.
    Breakpoint,
    /// The last step wrote these ranges, each with watched bytes in it, and may have changed a
    /// watched register. With no ranges, it has.
    Watch(Vec<Range<u64>>),
}

impl Probes {
    pub(crate) const NONE: Probes =
        Probes { breakpoints: BTreeSet::new(), memory: Vec::new(), registers: Vec::new() };

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        *self == Probes::default()
    }

    /// Whether an instruction may change a watched register, and so has to be run by itself.
    pub(crate) fn may_notice<I: InstructionSet>(
        &self,
        isa: &I,
        it: &Decoded<I::Instruction>,
    ) -> bool {
        let is_watched = |operation: &Operation| matches!(operation, Operation::Set(register, _) if self.registers.contains(register));
        !self.registers.is_empty() && Recording::of(isa, it).operations.iter().any(is_watched)
    }
}
