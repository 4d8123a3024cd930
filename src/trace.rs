//! `--trace`: a line on stderr for each instruction.

use std::io::{self, Write};

use smalliron_vm::core::{Inspect, RegisterKind};
use smalliron_vm::{Host, RegisterValue, Stop, Vm};

/// The most lines in one batch, between which output is flushed and Ctrl-C is noticed.
const BATCH: u64 = 256;

#[derive(Default)]
pub struct Trace {
    lines: String,
}

/// The machine as an instruction found it.
struct Before {
    pc: u64,
    text: String,
    registers: Vec<RegisterValue>,
}

impl Trace {
    pub fn new() -> Trace {
        Trace::default()
    }

    /// Runs up to `fuel` instructions.
    pub fn run(&mut self, vm: &mut Vm, host: &mut dyn Host, fuel: u64) -> Stop {
        let (mut stop, printed) = (vm.run_for(host, 0), vm.statistics().output);
        for _ in 0..fuel.min(BATCH) {
            // What the program prints should stand right after the line that printed it.
            if stop != Stop::OutOfFuel || vm.statistics().output > printed {
                break;
            }
            stop = self.step(vm, host);
        }
        // Without a reader the trace is lost, but the run is still good.
        let _ = io::stderr().write_all(std::mem::take(&mut self.lines).as_bytes());
        let _ = host.poll();
        stop
    }

    fn step(&mut self, vm: &mut Vm, host: &mut dyn Host) -> Stop {
        let (steps, mut before) = (vm.steps(), None);
        let stop = vm.step(host, |machine: &dyn Inspect| {
            let pc = machine.pc();
            let text = machine.disassemble(pc).map_or("?".into(), |(text, _)| text);
            before = Some(Before { pc, text, registers: machine.registers() });
        });
        if let Some(Before { pc, text, registers }) = before.filter(|_| vm.steps() > steps) {
            let is_news =
                |(old, new): &(_, RegisterValue)| old != new && new.kind != RegisterKind::Pc;
            let changed = registers.into_iter().zip(vm.registers()).filter(is_news);
            let changes: String =
                changed.map(|(_, it)| format!(" {}={:#x}", it.name, it.value)).collect();
            self.lines += format!("{:>8}  {pc:#06x}  {text:32}{changes}", vm.steps()).trim_end();
            self.lines.push('\n');
        }
        stop
    }
}
