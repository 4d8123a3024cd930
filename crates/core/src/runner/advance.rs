//! Passing between a machine's processor and the machine itself.

use super::Runner;
use crate::io::POLL_INTERVAL;
use crate::pass::Event;
use crate::witness::Trail;
use crate::{Hit, InstructionSet, Io, Limit, Machine, Spot, Stop, Stretch, Tiering, Witness};

/// The work that a deferred instruction counts as, at the least.
const DEFERRED_WORK: u64 = 64;

impl<M: Machine> Runner<M> {
    /// Runs the processor, and then whichever instruction it stopped at.
    pub(super) fn advance(&mut self, fuel: u64, io: &mut Io) -> Result<(), Stop> {
        let unfinished = self.machine.unfinished().map(Event::Deferred);
        let (processor, helper) = self.machine.processor_and_helper();
        // Whatever is watched is looked at after each deferred instruction.
        let is_watching = self
            .probes
            .as_ref()
            .is_some_and(|it| !it.memory.is_empty() || !it.registers.is_empty());
        let helper = helper.filter(|_| !is_watching);
        processor.fit(&self.probes);
        let leaving = self.leaving == Some(processor.state.pc);
        let event = unfinished.or_else(|| {
            processor.run(fuel, self.tiering, helper, &mut self.statistics, |it| it.run(leaving))
        });
        self.attend_to(event, io)
    }

    /// Runs one [`Stretch`].
    pub(super) fn advance_straight(
        &mut self,
        fuel: u64,
        io: &mut Io,
        trail: &mut Trail,
        witness: &mut dyn Witness,
    ) -> Result<(), Stop> {
        let (pc, steps, start) =
            (self.machine.pc(), self.statistics.steps, Spot::of(&self.machine));
        let unfinished = self.machine.unfinished().map(Event::Deferred);
        let is_sequel = unfinished.is_some();
        trail.addresses.clear();
        let event = unfinished.or_else(|| {
            let (processor, statistics) = (self.machine.processor(), &mut self.statistics);
            processor.run(fuel, Tiering::Never, None, statistics, |it| it.run_straight(trail))
        });
        let outcome = self.attend_to(event, io);
        let end = Spot::of(&self.machine);
        let (addresses, is_call) = match &trail.addresses[..] {
            [] => (&[pc][..], end.depth > start.depth),
            all => (all, trail.ends_in_call),
        };
        if self.statistics.steps > steps {
            witness.saw(Stretch { addresses, start, end, is_call, is_sequel });
        }
        outcome
    }

    /// Does what the processor has left to the machine.
    fn attend_to(
        &mut self,
        event: Option<Event<<M::Isa as InstructionSet>::Instruction>>,
        io: &mut Io,
    ) -> Result<(), Stop> {
        let outcome = match event {
            Some(Event::Breakpoint) => return Err(Stop::Probe(Hit::Breakpoint)),
            None | Some(Event::Watch) => return Ok(()),
            Some(Event::Compiled) => {
                io.spend(POLL_INTERVAL);
                return Ok(());
            }
            Some(Event::Deferred(decoded)) => {
                self.performed = decoded.at.pc;
                self.machine.perform(&decoded, io)
            }
            Some(Event::Trapped(..)) if self.machine.has_finished() => return Err(Stop::Halted),
            Some(Event::Trapped(..)) if self.is_starved() => Err(Stop::Limit(Limit::HostMemory)),
            Some(Event::Trapped(trap, at)) => self.machine.trap(trap, at),
        };
        if matches!(outcome, Ok(()) | Err(Stop::Halted | Stop::Faulted(_))) {
            self.statistics.steps += 1;
            io.spend(DEFERRED_WORK);
        }
        outcome
    }

    fn is_starved(&mut self) -> bool {
        self.machine.processor().state.take_starved()
    }
}
