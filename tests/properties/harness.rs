//! The properties themselves, which know no machine.

use std::ops::Range;

use fastrand::Rng;
use smalliron_vm::core::Caller;
use smalliron_vm::{Console, Engine, Loader, Program, RegisterValue, Stop, Vm, machine_named};

use crate::generators::{Generator, Sample, one_of};
use crate::rebuild::check_rebuilds;

const STEPS: u64 = 300_000;
/// Generated programs keep their data below this.
const MEMORY_COMPARED: u64 = 1 << 16;
pub const INPUT: &str = "some input\nin two línes";

pub fn seeds() -> Range<u64> {
    crate::generators::seeds(0..150)
}

impl Sample {
    fn loader(&self) -> Loader {
        let loader = Loader::new().machine(machine_named(self.machine).unwrap());
        self.options.iter().fold(loader, |loader, (name, value)| loader.option(name, value))
    }

    pub fn build(&self, seed: u64) -> Program {
        let built = self.loader().source(self.file, &self.source);
        built.unwrap_or_else(|error| panic!("seed {seed}: {error}"))
    }

    /// The program with a few bytes changed, unless the loader refuses that.
    fn damaged(&self, seed: u64, rng: &mut Rng) -> Option<Program> {
        let mut binary = self.build(seed).binary().to_vec();
        for _ in 0..rng.u32(1..4) {
            let at = rng.usize(..binary.len());
            binary[at] ^= 1 << rng.u32(..8);
        }
        self.loader().binary("damaged", binary).ok()
    }
}

/// All that can be seen of a machine, memory apart.
#[derive(Debug, PartialEq)]
struct Seen {
    stop: Stop,
    steps: u64,
    registers: Vec<RegisterValue>,
    callers: Vec<Caller>,
    output: Vec<u8>,
}

struct Subject {
    vm: Vm,
    console: Console,
}

impl Subject {
    fn new(program: &Program, engine: Engine) -> Option<Subject> {
        let mut vm = program.start().ok()?;
        vm.set_engine(engine);
        Some(Subject { vm, console: Console::with_input(INPUT) })
    }

    fn run(&mut self, fuel: u64) -> Seen {
        let stop = self.vm.run_for(&mut self.console, fuel);
        let (vm, output) = (&self.vm, self.console.take_text().into());
        Seen {
            stop,
            steps: vm.steps(),
            registers: vm.registers(),
            callers: vm.inspect().callers(),
            output,
        }
    }
}

pub fn memory_of(vm: &Vm) -> Vec<u8> {
    vm.memory().read(0, vm.memory().size().min(MEMORY_COMPARED)).unwrap().into()
}

/// Runs the interpreter and another engine side by side, stopping both at random, and returns the
/// other. Each has a program of its own, so that they share no code.
fn compare(programs: &[Program; 2], engine: Engine, rng: &mut Rng, context: &str) -> Option<Vm> {
    let mut reference = Subject::new(&programs[0], Engine::Interpreter)?;
    let mut subject = Subject::new(&programs[1], engine)?;
    loop {
        let most = one_of(rng, &[3, 100, 5000, 5000, STEPS / 4]);
        let fuel = rng.u64(..most);
        let (wanted, got) = (reference.run(fuel), subject.run(fuel));
        assert_eq!(got, wanted, "{engine:?} differs from the interpreter; {context}");
        let (ours, theirs) = (memory_of(&subject.vm), memory_of(&reference.vm));
        if ours != theirs {
            let at = ours.iter().zip(theirs).position(|(&a, b)| a != b);
            panic!("{engine:?} differs at {at:#x?} after {} steps; {context}", got.steps);
        }
        if got.steps >= STEPS || matches!(got.stop, Stop::Halted | Stop::Faulted(_)) {
            return Some(subject.vm);
        }
        if rng.u32(..40) == 0 {
            subject.vm = subject.vm.clone();
        }
    }
}

pub fn engines_agree(generate: Generator) {
    let (mut looped_natively, mut faulted) = (0, 0);
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let sample = generate(rng);
        let context = format!("seed {seed}, options {:?}:\n{}", sample.options, sample.source);
        let fresh = || [sample.build(seed), sample.build(seed)];
        compare(&fresh(), Engine::Jit, rng, &context).expect("the sample starts");
        let programs = fresh();
        let mut vm = compare(&programs, Engine::Auto, rng, &context).expect("the sample starts");
        // A second machine starts with the code that the first has left.
        compare(&programs, Engine::Auto, rng, &context);
        // `Auto` compiles only what has gone round a thousand times.
        looped_natively += usize::from(vm.statistics().native_steps > 10_000);
        faulted += usize::from(matches!(vm.run_for(&mut Console::new(), 0), Stop::Faulted(_)));
    }
    let all = seeds().count();
    println!("of {all} programs, {looped_natively} ran compiled loops and {faulted} faulted");
    assert!(looped_natively * 3 > all * 2, "only {looped_natively} of {all} ran compiled loops");
    assert!(faulted * 20 > all, "only {faulted} of {all} faulted");
}

pub fn damage_is_contained(generate: Generator) {
    let mut ran = 0;
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let sample = generate(rng);
        let Some(damaged) = sample.damaged(seed, rng) else { continue };
        let twin = sample.loader().binary("twin", damaged.binary().to_vec()).unwrap();
        let context = format!("seed {seed}:\n{}", damaged.disassemble());
        ran += compare(&[damaged, twin], Engine::Jit, rng, &context).iter().count();
    }
    assert!(ran * 2 > seeds().count(), "only {ran} damaged binaries ran");
}

pub fn disassembly_rebuilds(generate: Generator) {
    for seed in seeds() {
        let rng = &mut Rng::with_seed(seed);
        let sample = generate(rng);
        println!("seed {seed}");
        check_rebuilds(&sample.build(seed));
        sample.damaged(seed, rng).iter().for_each(check_rebuilds);
    }
}
