//! Running a machine of any kind.

use std::any::Any;
use std::sync::Arc;

use crate::{Host, Inspect, Limits, Probes, Snapshot, Stop, Tiering, Witness};

/// A machine of any kind that can be run.
pub trait Run: Any + Send {
    /// Runs until something stops the machine, or for exactly `fuel` instructions.
    fn run(&mut self, host: &mut dyn Host, fuel: u64) -> Stop;

    /// Runs one instruction, and shows `observer` the machine just before: after entering an
    /// interrupt, if one is due.
    fn step(&mut self, host: &mut dyn Host, observer: &mut dyn FnMut(&dyn Inspect)) -> Stop;

    /// As [`run`](Self::run), but tells `witness` of every step. All are interpreted, and breakpoints
    /// are passed.
    fn run_witnessed(&mut self, host: &mut dyn Host, fuel: u64, witness: &mut dyn Witness) -> Stop;

    /// Chooses the engine from now on. Results do not depend on it.
    fn set_tiering(&mut self, tiering: Tiering);

    /// Replaces the limits.
    fn set_limits(&mut self, limits: Limits);

    /// What has been run so far.
    fn statistics(&self) -> Statistics;

    /// The machine, to look at.
    fn machine(&self) -> &dyn Inspect;

    /// The machine, to change.
    fn machine_mut(&mut self) -> &mut dyn Inspect;

    /// A copy that goes its own way from here.
    fn fork(&self) -> Box<dyn Run>;

    /// Becomes a copy of another machine, but keeps its own engine, limits, probes and compiled
    /// code. Returns false, having changed nothing, if the other is of another kind.
    fn restore(&mut self, snapshot: &dyn Run) -> bool;

    /// The machine as it is now, sharing what it can with a snapshot of a nearby step.
    fn save(&mut self, like: Option<&Snapshot>) -> Snapshot;

    /// As [`restore`](Self::restore), from a snapshot.
    fn go_back(&mut self, snapshot: &Snapshot) -> bool;

    /// Roughly how many bytes of host memory it takes, beyond what it shares with its copies.
    fn footprint(&mut self) -> u64;

    /// Gives back the host memory that the machine can do without. It is for one that will be idle.
    fn shrink(&mut self);

    /// Replaces the probes.
    fn set_probes(&mut self, probes: Option<Arc<Probes>>);

    /// Lets the next step run even if the instruction at the program counter has a breakpoint.
    fn leave_breakpoint(&mut self);

    /// Whether what is due before the next step, such as entering an interrupt, has been done.
    /// After running out of fuel it has not.
    fn is_prepared(&self) -> bool;

    /// Does what is due before the next step.
    fn prepare(&mut self, host: &mut dyn Host) -> Result<(), Stop>;

    /// The halt or fault that has ended the program.
    fn end(&self) -> Option<&Stop>;

    /// The address of the instruction that has halted the program, if one has. On some machines
    /// the program counter has moved past it.
    fn halted_at(&self) -> Option<u64>;

    /// Moves the program counter. A program that had ended can then go on.
    fn jump(&mut self, pc: u64);

    /// The address after the next instruction, if that is a call.
    fn return_address_of_call(&mut self) -> Option<u64>;
}

/// Counts of what a machine has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Instructions begun. This is the same on every engine.
    pub steps: u64,
    /// Those of them that ran as native code.
    pub native_steps: u64,
    /// Regions that this machine had compiled, as opposed to finding them ready.
    pub regions_compiled: u64,
    /// Bytes of output.
    pub output: u64,
}
