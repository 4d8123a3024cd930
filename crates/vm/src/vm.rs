use std::any::Any;
use std::fmt;

use smalliron_core::{
    Host, Inspect, Limits, Memory, RegisterValue, Run, Statistics, Stop, Tiering,
};
use smalliron_jit::Cranelift;

use crate::{Program, Report};

/// How instructions are carried out. No result depends on it, only speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Interpret, and compile what gets hot.
    #[default]
    Auto,
    /// Only interpret.
    Interpreter,
    /// Compile all that can be before running it. This is for tests.
    Jit,
}

/// A machine with a program in it. A clone is a snapshot that runs on by itself.
pub struct Vm {
    program: Program,
    run: Box<dyn Run>,
}

impl Vm {
    pub(crate) fn new(program: Program, run: Box<dyn Run>) -> Vm {
        let mut vm = Vm { program, run };
        vm.set_engine(Engine::default());
        vm
    }

    /// Chooses the engine from now on.
    pub fn set_engine(&mut self, engine: Engine) {
        self.run.set_tiering(match engine {
            Engine::Auto => Tiering::WhenHot(&Cranelift),
            Engine::Interpreter => Tiering::Never,
            Engine::Jit => Tiering::Eager(&Cranelift),
        });
    }

    /// Replaces the limits. Raising one lets a machine that has reached it go on.
    pub fn set_limits(&mut self, limits: Limits) {
        self.run.set_limits(limits);
    }

    /// Runs until something stops the machine.
    pub fn run(&mut self, host: &mut dyn Host) -> Stop {
        self.run_for(host, u64::MAX)
    }

    /// Runs until something stops the machine, or for exactly `fuel` instructions.
    pub fn run_for(&mut self, host: &mut dyn Host, fuel: u64) -> Stop {
        self.run.run(host, fuel)
    }

    /// Runs one instruction, and shows `observer` the machine just before: after entering an
    /// interrupt, if one is due.
    pub fn step(&mut self, host: &mut dyn Host, mut observer: impl FnMut(&dyn Inspect)) -> Stop {
        self.run.step(host, &mut observer)
    }

    /// The program in it.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The number of instructions begun so far.
    pub fn steps(&self) -> u64 {
        self.statistics().steps
    }

    /// That and other counts.
    pub fn statistics(&self) -> Statistics {
        self.run.statistics()
    }

    /// The address of the next instruction; after a fault, of the one that faulted.
    pub fn pc(&self) -> u64 {
        self.inspect().pc()
    }

    /// Every register.
    pub fn registers(&self) -> Vec<RegisterValue> {
        self.inspect().registers()
    }

    /// The register of that name, in any letter case.
    pub fn register(&self, name: &str) -> Option<u64> {
        let found = self.registers().into_iter().find(|it| it.name.eq_ignore_ascii_case(name));
        found.map(|register| register.value)
    }

    /// Writes a register. Returns false if there is none of that name that can be written.
    #[must_use]
    pub fn set_register(&mut self, name: &str, value: u64) -> bool {
        self.run.machine_mut().set_register(name, value)
    }

    /// The memory where the program keeps its data.
    pub fn memory(&self) -> &Memory {
        self.inspect().memory()
    }

    /// The same, to change. Changing code is fine: both engines will run the new bytes.
    /// Only the bytes change: a machine that tracks how much of its memory is in use is not told.
    pub fn memory_mut(&mut self) -> &mut Memory {
        self.run.machine_mut().memory_mut()
    }

    /// All that can be seen of any kind of machine.
    pub fn inspect(&self) -> &dyn Inspect {
        self.run.machine()
    }

    /// The machine as its own type, such as [`IronArc`](crate::ironarc::IronArc), if it is one.
    pub fn machine<M: Inspect>(&self) -> Option<&M> {
        (self.inspect() as &dyn Any).downcast_ref()
    }

    /// The same, to change.
    pub fn machine_mut<M: Inspect>(&mut self) -> Option<&mut M> {
        (self.run.machine_mut() as &mut dyn Any).downcast_mut()
    }

    /// The machine as the core has it, with all that a debugger needs.
    pub fn runner(&self) -> &dyn Run {
        &*self.run
    }

    /// The same, to change.
    pub fn runner_mut(&mut self) -> &mut dyn Run {
        &mut *self.run
    }

    /// An account for people of why the machine stopped, where it is, and how it got there.
    pub fn report(&self, stop: &Stop) -> Report {
        Report::new(self, stop)
    }
}

impl Clone for Vm {
    fn clone(&self) -> Vm {
        Vm { program: self.program.clone(), run: self.run.fork() }
    }
}

impl fmt::Debug for Vm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Vm");
        fields.field("program", &self.program).field("pc", &self.pc());
        fields.field("steps", &self.steps()).finish_non_exhaustive()
    }
}
