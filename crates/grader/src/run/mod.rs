//! Running one case within its limits.
//!
//! Steps and output are limited by the machine. Memory is looked at after every slice of steps.
//! Work is the bytes that single instructions move, of which the machine tells by polling its host.
//! Compiling causes polls too, so only the interpreter's count is the same everywhere: a run that
//! comes anywhere near that limit, or the one on memory, is done again by the interpreter.

mod call;
mod entered;
mod host;
mod names;
mod scramble;
mod stack;

use std::sync::Arc;

use smalliron_debugger::{Edit, Recorder, Recording};
use smalliron_vm::core::{Probes, Screen};
use smalliron_vm::{Engine, Program, Stop, Vm};

pub use self::entered::Entered;
use self::host::Cell;
pub use self::names::Names;
use crate::suite::Limits;
use crate::{Case, Error, Exit, Failure};

const SLICE_STEPS: u64 = 1 << 16;
/// The work between two polls, at the least.
const POLL_WORK: u64 = 2 << 20;
/// What it counts as when the program stops of its own accord, as it does to show a picture.
const STOP_WORK: u64 = 256 << 10;
/// A run that is not the interpreter's stands if it takes less than one part in this many.
const MARGIN: u64 = 4;

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Stopped(Stop),
    /// It came to where it was to go.
    Arrived,
    Overworked,
    Overgrown,
}

impl End {
    pub fn exit(&self) -> Exit {
        match self {
            End::Arrived | End::Stopped(Stop::Halted) => Exit::Halted,
            End::Stopped(Stop::Faulted(_)) => Exit::Faulted,
            _ => Exit::Limit,
        }
    }
}

/// Why there was no run.
pub enum Unrun {
    Refused(smalliron_vm::Error),
    /// The program lacks what the case needs, such as a label.
    Unfit(Failure),
    Host(Error),
}

impl From<Failure> for Unrun {
    fn from(failure: Failure) -> Unrun {
        Unrun::Unfit(failure)
    }
}

/// A run, under way or over.
pub struct Run {
    pub vm: Vm,
    pub end: End,
    pub names: Names,
    /// The routine that was called, if the run got that far.
    pub entered: Option<Entered>,
    cell: Cell,
    recorder: Recorder,
    limits: Limits,
    work: u64,
}

impl Run {
    /// The run that decides a case.
    pub fn decisive(case: &Case, program: &Program) -> Result<Run, Unrun> {
        let Limits { work, memory, .. } = case.limits;
        let cautious = Limits { work: work / MARGIN, memory: memory / MARGIN, ..case.limits };
        let quick = Run::within(cautious, case, program, Engine::Auto)?;
        if !matches!(quick.end, End::Overworked | End::Overgrown) {
            return Ok(quick);
        }
        drop(quick);
        Run::on(Engine::Interpreter, case, program)
    }

    pub fn on(engine: Engine, case: &Case, program: &Program) -> Result<Run, Unrun> {
        Run::within(case.limits, case, program, engine)
    }

    fn within(
        limits: Limits,
        case: &Case,
        program: &Program,
        engine: Engine,
    ) -> Result<Run, Unrun> {
        let cell = Cell::new(case, program)?;
        let mut vm = program.start().map_err(Unrun::Refused)?;
        vm.set_engine(engine);
        let Limits { steps, output, time, .. } = limits;
        vm.set_limits(smalliron_vm::Limits { steps: Some(steps), output: Some(output), time });
        let (names, entered, recorder, work) = Default::default();
        let mut run = Run { vm, end: End::Arrived, names, entered, cell, recorder, limits, work };
        run.end = match &case.call {
            Some(call) => run.call(call)?,
            None => run.go_for(u64::MAX),
        };
        Ok(run)
    }

    /// What `iron run` would print: the output, and then the text on any screens.
    pub fn stdout(&self) -> Vec<u8> {
        [self.cell.output(), Screen::transcribe(&self.vm.inspect().screens()).as_bytes()].concat()
    }

    pub fn into_recording(self) -> Recording {
        self.recorder.finish(&self.vm)
    }

    fn edit(&mut self, edit: Edit) -> Result<(), Failure> {
        let done = self.recorder.edit(&mut self.vm, edit);
        done.map_err(|error| Failure::new(format!("the call cannot be set up: {error}")))
    }

    fn go_to(&mut self, address: u64) -> End {
        let probes = Probes { breakpoints: [address].into(), ..Probes::default() };
        self.vm.runner_mut().set_probes(Some(Arc::new(probes)));
        let end = self.go_for(u64::MAX);
        self.vm.runner_mut().set_probes(None);
        end
    }

    fn go_for(&mut self, steps: u64) -> End {
        let last = self.vm.steps().saturating_add(steps);
        loop {
            let before = self.vm.statistics();
            let fuel = (SLICE_STEPS - before.steps % SLICE_STEPS).min(last - before.steps);
            let stop = self.vm.run_for(&mut self.recorder.around(&mut self.cell), fuel);
            let is_excused = self.cell.take_slept()
                || self.vm.statistics().regions_compiled > before.regions_compiled;
            self.work += match stop {
                Stop::Paused if !is_excused => POLL_WORK,
                Stop::Frame | Stop::Breakpoint => STOP_WORK,
                _ => 0,
            };
            if self.vm.runner_mut().footprint() > self.limits.memory {
                return End::Overgrown;
            }
            match stop {
                _ if self.work > self.limits.work => return End::Overworked,
                Stop::Probe(_) => return End::Arrived,
                Stop::OutOfFuel if self.vm.steps() == last => return End::Arrived,
                Stop::OutOfFuel | Stop::Paused | Stop::Frame | Stop::Breakpoint => {}
                stop => return End::Stopped(stop),
            }
        }
    }
}
