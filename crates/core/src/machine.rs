//! The part of a machine's description that is plain Rust.

use crate::{Decoded, Helper, Inspect, InstructionSet, Io, Location, Processor, Stop, Trap};

/// A processor, and what runs its errands.
pub type WithHelper<'a, I> = (&'a mut Processor<I>, Option<&'a mut dyn Helper<I>>);

/// A whole computer: processors, devices, and all that is too rare or heavy to compile.
///
/// A clone is a snapshot that can be run by itself.
pub trait Machine: Inspect + Clone + Send {
    /// Its instructions.
    type Isa: InstructionSet;

    /// The processor that runs next.
    fn processor(&mut self) -> &mut Processor<Self::Isa>;

    /// The same, with whatever runs its [errands](InstructionSet::errand).
    fn processor_and_helper(&mut self) -> WithHelper<'_, Self::Isa> {
        (self.processor(), None)
    }

    /// Carries out an instruction that was [deferred](crate::Ops::defer), and moves the program
    /// counter. It counts as a step if it succeeds, halts or faults; after any other stop it must
    /// have changed nothing, and is tried again by the next run.
    fn perform(
        &mut self,
        decoded: &Decoded<<Self::Isa as InstructionSet>::Instruction>,
        io: &mut Io,
    ) -> Result<(), Stop>;

    /// An instruction that takes several steps to perform, and has had only some. The next step goes
    /// straight to [`perform`](Self::perform) with it.
    fn unfinished(&self) -> Option<Decoded<<Self::Isa as InstructionSet>::Instruction>> {
        None
    }

    /// Deals with a trap of the instruction at the program counter: enters the program's handler,
    /// or stops. `at` is missing if the instruction could not even be decoded.
    fn trap(&mut self, trap: Trap, at: Option<Location>) -> Result<(), Stop>;

    /// Does what is due between steps, such as entering an interrupt. Returns how many steps, at
    /// least one, may run before it must be called again. It is also called after every
    /// [`perform`](Self::perform) and [`trap`](Self::trap).
    fn prepare(&mut self, _io: &mut Io) -> Result<u64, Stop> {
        Ok(u64::MAX)
    }

    /// Whether the program has ended by being where it is, which takes no step. Decoding there must
    /// fail.
    fn has_finished(&self) -> bool {
        false
    }

    /// As [`Run::shrink`](crate::Run::shrink). No result may depend on it.
    fn shrink(&mut self) {}

    /// Hears how many steps have run since [`prepare`](Self::prepare).
    fn elapse(&mut self, _steps: u64) {}
}
