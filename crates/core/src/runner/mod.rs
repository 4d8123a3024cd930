//! The outer loop: fuel, limits and probes.

mod advance;

use std::any::Any;
use std::sync::Arc;
use std::time::Instant;

use crate::io::POLL_INTERVAL;
use crate::record::{JumpKind, Operation, Recording};
use crate::witness::Trail;
use crate::{
    Hit, Host, Inspect, InstructionSet, Io, Limit, Limits, Machine, Memory, Probes, Run, Snapshot,
    State, Statistics, Stop, Tiering, Witness,
};

/// A way to run some instructions, up to a number.
trait Advance<M>: FnMut(&mut Runner<M>, u64, &mut Io) -> Result<(), Stop> {}
impl<M, F: FnMut(&mut Runner<M>, u64, &mut Io) -> Result<(), Stop>> Advance<M> for F {}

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
    /// The address of the last instruction that the machine performed.
    performed: u64,
    prepared: bool,
    probes: Option<Arc<Probes>>,
    /// The address whose breakpoint the next step passes.
    leaving: Option<u64>,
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
            performed: 0,
            prepared: false,
            probes: None,
            leaving: None,
        }
    }

    pub(crate) fn spaces(&mut self) -> &mut [Memory; State::SPACES] {
        &mut self.machine.processor().state.spaces
    }

    fn turn_into(&mut self, other: Self) {
        let Runner { tiering, limits, started, .. } = *self;
        let mut old = std::mem::replace(self, Runner { tiering, limits, started, ..other });
        self.machine.processor().inherit(old.machine.processor());
        self.set_probes(old.probes);
        self.leaving = None;
    }

    /// Runs until the step count is `last_step`.
    fn run_to(
        &mut self,
        last_step: u64,
        io: &mut Io,
        mut advance: impl Advance<M>,
    ) -> Result<(), Stop> {
        io.check_deadline()?;
        while self.statistics.steps < last_step {
            io.poll_if_due()?;
            let watched = self.watched_registers();
            self.prepared = true;
            let horizon = self.machine.prepare(io)?.clamp(1, POLL_INTERVAL);
            self.check_watches(&watched)?;
            let before = self.statistics.steps;
            let outcome = advance(self, horizon.min(last_step - before), io);
            let steps = self.statistics.steps - before;
            if steps > 0 {
                (self.prepared, self.leaving) = (false, None);
            }
            self.machine.elapse(steps);
            io.spend(steps);
            outcome?;
            self.check_watches(&watched)?;
            io.stop.take().map_or(Ok(()), Err)?;
        }
        if self.machine.has_finished() { Err(Stop::Halted) } else { Ok(()) }
    }

    fn watched_registers(&mut self) -> Vec<u64> {
        let Some(probes) = &self.probes else { return Vec::new() };
        let state = &self.machine.processor().state;
        probes.registers.iter().map(|&register| state[register]).collect()
    }

    fn check_watches(&mut self, registers_before: &[u64]) -> Result<(), Stop> {
        if self.probes.is_none() {
            return Ok(());
        }
        let written = self.machine.memory_mut().take_watch_hits();
        let quiet = written.is_empty() && self.watched_registers() == registers_before;
        if quiet { Ok(()) } else { Err(Stop::Probe(Hit::Watch(written))) }
    }

    fn run_with(&mut self, host: &mut dyn Host, fuel: u64, advance: impl Advance<M>) -> Stop {
        if let Some(end) = &self.end {
            return end.clone();
        }
        let Limits { steps, time, output } = self.limits;
        let deadline =
            time.and_then(|time| self.started.get_or_insert_with(Instant::now).checked_add(time));
        let output_left = output.unwrap_or(u64::MAX).saturating_sub(self.statistics.output);
        let step_limit = steps.unwrap_or(u64::MAX);
        let last_step = self.statistics.steps.saturating_add(fuel).min(step_limit);

        // Whatever was written between runs was not the program's doing.
        self.machine.memory_mut().take_watch_hits();
        let mut io = Io::new(host, deadline, output_left);
        let outcome = self.run_to(last_step, &mut io, advance);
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
        self.run_with(host, fuel, Self::advance)
    }

    fn step(&mut self, host: &mut dyn Host, observer: &mut dyn FnMut(&dyn Inspect)) -> Stop {
        self.run_with(host, 1, |runner: &mut Self, fuel, io: &mut Io| {
            observer(&runner.machine);
            runner.advance(fuel, io)
        })
    }

    fn run_witnessed(&mut self, host: &mut dyn Host, fuel: u64, witness: &mut dyn Witness) -> Stop {
        let mut trail = Trail::default();
        self.run_with(host, fuel, |runner: &mut Self, fuel, io: &mut Io| {
            runner.advance_straight(fuel, io, &mut trail, witness)
        })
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

    fn restore(&mut self, snapshot: &dyn Run) -> bool {
        (snapshot as &dyn Any).downcast_ref::<Self>().map(|it| self.turn_into(it.clone())).is_some()
    }

    fn save(&mut self, like: Option<&Snapshot>) -> Snapshot {
        Snapshot::take(self, like)
    }

    fn go_back(&mut self, snapshot: &Snapshot) -> bool {
        snapshot.to_runner().map(|it| self.turn_into(it)).is_some()
    }

    fn footprint(&mut self) -> u64 {
        let spaces = self.spaces().iter().map(Memory::footprint);
        spaces.sum::<u64>() + self.machine.extra_footprint() + size_of::<State>() as u64
    }

    fn shrink(&mut self) {
        self.machine.shrink();
    }

    fn set_probes(&mut self, probes: Option<Arc<Probes>>) {
        self.machine.memory_mut().watch(probes.as_ref().map_or(&[], |probes| &probes.memory));
        self.probes = probes;
    }

    fn leave_breakpoint(&mut self) {
        self.leaving = Some(self.machine.processor().state.pc);
    }

    fn is_prepared(&self) -> bool {
        self.prepared
    }

    fn prepare(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        if let Some(end) = &self.end {
            return Err(end.clone());
        }
        self.prepared = true;
        match self.machine.prepare(&mut Io::new(host, None, u64::MAX)) {
            Err(fault @ Stop::Faulted(_)) => Err(self.end.insert(fault).clone()),
            outcome => outcome.map(drop),
        }
    }

    fn end(&self) -> Option<&Stop> {
        self.end.as_ref()
    }

    fn halted_at(&self) -> Option<u64> {
        (self.end == Some(Stop::Halted) && !self.machine.has_finished()).then_some(self.performed)
    }

    fn jump(&mut self, pc: u64) {
        self.machine.processor().state.pc = pc;
        self.end = None;
    }

    fn return_address_of_call(&mut self) -> Option<u64> {
        let (isa, state) = self.machine.processor().parts();
        let Recording { at, operations } = Recording::of(isa, &isa.decode(state, state.pc).ok()?);
        operations
            .iter()
            .any(|it| matches!(it, Operation::Jump(JumpKind::Call, _)))
            .then_some(at.next)
    }
}
