//! Running a program that may never end.

use std::ops::ControlFlow;

use smalliron_vm::{Console, Engine, Host, Input, Limits, Program, Statistics, Stop, Vm};

use crate::targets::Progress;

const INPUT: &str = "12\nsome input\nin three línes";
const MOST_OUTPUT: u64 = 1 << 18;
/// One step can be much work, and a host is polled by work.
const MOST_POLLS: u32 = 8;

pub struct Guest {
    pub vm: Vm,
    host: Impatient,
}

impl Guest {
    pub fn start(program: &Program, engine: Engine) -> Option<Guest> {
        let mut vm = program.start().ok()?;
        vm.set_engine(engine);
        vm.set_limits(Limits { output: Some(MOST_OUTPUT), ..Limits::default() });
        Some(Guest { vm, host: Impatient { console: Console::with_input(INPUT), polls: 0 } })
    }

    /// Gives [`Stop::Paused`] once the program has done too much work.
    pub fn run(&mut self, fuel: u64) -> Stop {
        self.vm.run_for(&mut self.host, fuel)
    }

    pub fn output(&self) -> &[u8] {
        self.host.console.output()
    }
}

pub fn progress_of(vm: &Vm) -> Progress {
    match vm.statistics() {
        Statistics { native_steps: 1.., .. } => Progress::RanNatively,
        Statistics { steps: 1.., .. } => Progress::Ran,
        _ => Progress::Accepted,
    }
}

struct Impatient {
    console: Console,
    polls: u32,
}

impl Host for Impatient {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.console.write(bytes)
    }

    fn read(&mut self) -> Input {
        self.console.read()
    }

    fn poll(&mut self) -> ControlFlow<()> {
        self.polls += 1;
        if self.polls > MOST_POLLS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
