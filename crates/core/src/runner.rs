//! The outer loop: fuel, limits, and passing between a machine and its processor.

use std::time::Instant;

use crate::io::POLL_INTERVAL;
use crate::processor::Event;
use crate::{Host, Inspect, Io, Limit, Limits, Machine, Stop, Tiering};

/// The work that a deferred instruction counts as, at the least.
const DEFERRED_WORK: u64 = 64;

/// A machine of any kind that can be run.
pub trait Run: Send {
    /// Runs until something stops the machine, or for exactly `fuel` instructions.
    fn run(&mut self, host: &mut dyn Host, fuel: u64) -> Stop;

    /// Runs one instruction, and shows `observer` the machine just before: after entering an
    /// interrupt, if one is due.
    fn step(&mut self, host: &mut dyn Host, observer: &mut dyn FnMut(&dyn Inspect)) -> Stop;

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

/// Makes a [`Machine`] into a [`Run`].
#[derive(Clone)]
pub struct Runner<M> {
    machine: M,
    tiering: Tiering,
    limits: Limits,
    statistics: Statistics,
    started: Option<Instant>,
    /// The halt or fault that ended the program.
    end: Option<Stop>,
}

impl<M: Machine> Runner<M> {
    /// A runner that interprets, with no limits.
    pub fn new(machine: M) -> Self {
        Runner {
            machine,
            tiering: Tiering::Never,
            limits: Limits::default(),
            statistics: Statistics::default(),
            started: None,
            end: None,
        }
    }

    /// Runs until the step count is `last_step`.
    fn run_to(
        &mut self,
        last_step: u64,
        io: &mut Io,
        observer: &mut dyn FnMut(&dyn Inspect),
    ) -> Result<(), Stop> {
        io.check_deadline()?;
        while self.statistics.steps < last_step {
            io.poll_if_due()?;
            let horizon = self.machine.prepare(io)?.clamp(1, POLL_INTERVAL);
            observer(&self.machine);
            let before = self.statistics.steps;
            let outcome = self.advance(horizon.min(last_step - before), io);
            self.machine.elapse(self.statistics.steps - before);
            io.spend(self.statistics.steps - before);
            outcome?;
            io.stop.take().map_or(Ok(()), Err)?;
        }
        if self.machine.has_finished() { Err(Stop::Halted) } else { Ok(()) }
    }

    /// Runs the processor, and then whichever instruction it stopped at.
    fn advance(&mut self, fuel: u64, io: &mut Io) -> Result<(), Stop> {
        let outcome = match self.machine.processor().run(fuel, self.tiering, &mut self.statistics) {
            None => return Ok(()),
            Some(Event::Compiled) => {
                io.spend(POLL_INTERVAL);
                return Ok(());
            }
            Some(Event::Deferred(decoded)) => self.machine.perform(&decoded, io),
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

    fn run_observed(
        &mut self,
        host: &mut dyn Host,
        fuel: u64,
        observer: &mut dyn FnMut(&dyn Inspect),
    ) -> Stop {
        if let Some(end) = &self.end {
            return end.clone();
        }
        let Limits { steps, time, output } = self.limits;
        let deadline =
            time.and_then(|time| self.started.get_or_insert_with(Instant::now).checked_add(time));
        let output_left = output.unwrap_or(u64::MAX).saturating_sub(self.statistics.output);
        let step_limit = steps.unwrap_or(u64::MAX);
        let last_step = self.statistics.steps.saturating_add(fuel).min(step_limit);

        let mut io = Io::new(host, deadline, output_left);
        let outcome = self.run_to(last_step, &mut io, observer);
        self.statistics.output += output_left - io.output_left;
        self.machine.processor().rest();
        match outcome {
            Ok(()) if last_step == step_limit => Stop::Limit(Limit::Steps),
            Ok(()) => Stop::OutOfFuel,
            Err(end @ (Stop::Halted | Stop::Faulted(_))) => self.end.insert(end).clone(),
            Err(stop) => stop,
        }
    }
}

impl<M: Machine> Run for Runner<M> {
    fn run(&mut self, host: &mut dyn Host, fuel: u64) -> Stop {
        self.run_observed(host, fuel, &mut |_| {})
    }

    fn step(&mut self, host: &mut dyn Host, observer: &mut dyn FnMut(&dyn Inspect)) -> Stop {
        self.run_observed(host, 1, observer)
    }

    fn set_tiering(&mut self, tiering: Tiering) {
        self.tiering = tiering;
    }

    fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn machine(&self) -> &dyn Inspect {
        &self.machine
    }

    fn machine_mut(&mut self) -> &mut dyn Inspect {
        &mut self.machine
    }

    fn fork(&self) -> Box<dyn Run> {
        Box::new(self.clone())
    }
}
