//! Tally: a whole machine in one file, made from the public API alone. It has one accumulator and
//! 16 cells of memory. `docs/adding-a-machine.md` walks through it.

use std::sync::Arc;

use smalliron_vm::assembler::{
    About, Assembly, DebugInfo, Image, Options, Refusal, Statement, SymbolTable,
};
use smalliron_vm::core::{
    Area, Decoded, Ended, FaultCode, Inspect, InstructionSet, Io, Location, Machine, Ops,
    Processor, Reg, RegisterKind, Run, Runner, SharedCode, Space, State, Trap, Width,
};
use smalliron_vm::source::{self, Diagnostic, Diagnostics, SourceFile, Span};
use smalliron_vm::{
    Console, Engine, Error, Fault, Loader, Memory, RegisterValue, Stop, Toolchain, Vm,
};

#[derive(Clone, Copy)]
enum Action {
    Set,
    Load,
    Store,
    Add,
    Subtract,
    JumpUnlessZero,
    Print,
    Halt,
}

/// An instruction is two bytes: its row in this table, and its operand.
const TABLE: [(&str, Action); 8] = [
    ("set", Action::Set),
    ("load", Action::Load),
    ("store", Action::Store),
    ("add", Action::Add),
    ("sub", Action::Subtract),
    ("jnz", Action::JumpUnlessZero),
    ("print", Action::Print),
    ("halt", Action::Halt),
];

const ACCUMULATOR: Reg = Reg::new(0);
const CELLS: Space = Space::new(0);
const CELL_BYTES: u64 = 8;
const NO_SUCH_CELL: FaultCode = FaultCode(0);
const NO_INSTRUCTION: FaultCode = FaultCode(1);

/// The program, which cannot change. Its addresses count bytes.
struct Code(Vec<u8>);

impl Code {
    fn text_at(&self, address: usize) -> Option<String> {
        let &[row, operand] = self.0.get(address..)?.first_chunk()?;
        Some(format!("{} {operand}", TABLE[usize::from(row)].0))
    }
}

impl InstructionSet for Code {
    type Instruction = (Action, u64);
    const CODE_SPACE: Option<Space> = None;

    fn decode(&self, _: &State, pc: u64) -> Result<Decoded<(Action, u64)>, Trap> {
        match self.0.get(pc as usize..) {
            Some(&[row, operand, ..]) if pc.is_multiple_of(2) => Ok(Decoded {
                instruction: (TABLE[usize::from(row)].1, operand.into()),
                at: Location { pc, next: pc + 2 },
            }),
            _ => Err(Trap::new(NO_INSTRUCTION, pc)),
        }
    }

    fn execute<O: Ops>(&self, ops: &mut O, it: &(Action, u64), _: Location) -> Result<(), Ended> {
        let (action, operand) = *it;
        let (value, address) = (ops.get(ACCUMULATOR), operand * CELL_BYTES);
        let cell = |ops: &mut O| ops.load(CELLS, Width::W64, address, NO_SUCH_CELL);
        let result = match action {
            Action::Set => operand.into(),
            Action::Load => cell(ops)?,
            Action::Add => cell(ops).map(|cell| ops.add(value, cell))?,
            Action::Subtract => cell(ops).map(|cell| ops.sub(value, cell))?,
            Action::Store => return ops.store(CELLS, Width::W64, address, value, NO_SUCH_CELL),
            Action::JumpUnlessZero => return ops.skip_unless(value).map(|()| ops.jump(operand)),
            Action::Print | Action::Halt => return Err(ops.defer()),
        };
        ops.set(ACCUMULATOR, result);
        Ok(())
    }
}

#[derive(Clone)]
struct Tally(Processor<Code>);

impl Machine for Tally {
    type Isa = Code;

    fn processor(&mut self) -> &mut Processor<Code> {
        &mut self.0
    }

    fn perform(&mut self, decoded: &Decoded<(Action, u64)>, io: &mut Io) -> Result<(), Stop> {
        let (Action::Print, _) = decoded.instruction else { return Err(Stop::Halted) };
        io.write(format!("{}\n", self.0.state[ACCUMULATOR]).as_bytes());
        self.0.state.pc = decoded.at.next;
        Ok(())
    }

    fn trap(&mut self, Trap { code, value, .. }: Trap, _: Option<Location>) -> Result<(), Stop> {
        let (name, message) = match code {
            NO_SUCH_CELL => ("NoSuchCell", format!("there is no cell {}", value / CELL_BYTES)),
            _ => ("NoInstruction", format!("no instruction starts at {value}")),
        };
        Err(Fault::new(name, message).into())
    }
}

impl Inspect for Tally {
    fn registers(&self) -> Vec<RegisterValue> {
        let value = self.0.state[ACCUMULATOR];
        vec![RegisterValue { name: "acc", value, bits: 64, kind: RegisterKind::Unsigned }]
    }

    fn set_register(&mut self, name: &str, value: u64) -> bool {
        if name == "acc" {
            self.0.state[ACCUMULATOR] = value;
        }
        name == "acc"
    }

    fn register_storage(&self, name: &str) -> Option<Vec<Reg>> {
        (name == "acc").then(|| vec![ACCUMULATOR])
    }

    fn areas(&self) -> Vec<Area> {
        vec![Area { name: "cells".into(), size: self.memory().size(), holds_code: false }]
    }

    fn pc(&self) -> u64 {
        self.0.state.pc
    }

    fn memory(&self) -> &Memory {
        &self.0.state[CELLS]
    }

    fn memory_mut(&mut self) -> &mut Memory {
        &mut self.0.state[CELLS]
    }

    fn disassemble(&self, address: u64) -> Option<(String, u64)> {
        self.0.isa().decode(&self.0.state, address).ok()?;
        Some((self.0.isa().text_at(address as usize)?, address + 2))
    }
}

/// A line is `label:`, or a mnemonic and perhaps a number or a label. `;` starts a comment.
fn assemble(file: &Arc<SourceFile>) -> Result<Assembly, Diagnostics> {
    let (mut labels, mut report) = (SymbolTable::default(), Diagnostics::default());
    let (mut statements, mut bytes) = (Vec::new(), Vec::new());
    for (start, line) in file.lines() {
        let code = line.split(';').next().unwrap_or_default().trim_end();
        let span = Span::new(start + code.len() - code.trim_start().len(), start + code.len());
        let (at, address) = (source::Location::new(file, span), 2 * statements.len() as u64);
        if let Some(name) = code.trim_start().strip_suffix(':') {
            labels.define(name, address, at, &mut report);
        } else if !code.is_empty() {
            statements.push(Statement { bytes: address..address + 2, file: file.clone(), span });
        }
    }
    for at in statements.iter().map(Statement::place) {
        let (name, operand) = at.text().split_once(' ').unwrap_or((at.text(), "0"));
        let label = |_| labels.resolve(operand.trim(), at.clone(), &mut report, |_| None).ok_or(());
        let operand = u8::try_from(operand.trim().parse().or_else(label).unwrap_or(0_u64));
        match (TABLE.iter().position(|row| row.0 == name), operand) {
            (Some(row), Ok(operand)) => bytes.extend([row as u8, operand]),
            (None, _) => report.push(Diagnostic::error(at, "there is no such instruction")),
            (_, Err(_)) => report.push(Diagnostic::error(at, "the operand is above 255")),
        }
    }
    let debug = DebugInfo::new(statements, labels.iter());
    if report.has_errors() { Err(report) } else { Ok(Assembly { bytes, debug, warnings: report }) }
}

struct TallyToolchain;

impl Toolchain for TallyToolchain {
    fn about(&self) -> &'static About {
        &About {
            name: "tally",
            title: "Tally",
            source_suffixes: &["tally"],
            binary_suffixes: &["tbin"],
            options: &[],
            least_program: "halt",
        }
    }

    /// Without a header, no file is certainly Tally's.
    fn recognises(&self, _: &[u8], _: &Options) -> bool {
        false
    }

    fn build(
        &self,
        source: &Arc<SourceFile>,
        options: &Options,
    ) -> Result<(Assembly, Box<dyn Image>), Refusal> {
        let assembly = assemble(source)?;
        self.open(&assembly.bytes, options).map(|image| (assembly, image))
    }

    fn open(&self, file: &[u8], _: &Options) -> Result<Box<dyn Image>, Refusal> {
        if !file.chunks(2).all(|pair| pair.len() == 2 && usize::from(pair[0]) < TABLE.len()) {
            return Err(Refusal::Binary("this is not a list of Tally instructions".into()));
        }
        Ok(Box::new(Opened(SharedCode::new(Code(file.into()), Arc::default(), 0))))
    }
}

struct Opened(SharedCode<Code>);

impl Image for Opened {
    fn boot(&self) -> Result<Box<dyn Run>, Refusal> {
        let mut state = State::default();
        state[CELLS] = Memory::new(16 * CELL_BYTES);
        Ok(Box::new(Runner::new(Tally(Processor::new(&self.0, state)))))
    }

    fn disassemble(&self, file: &[u8]) -> String {
        let lines = (0..file.len()).step_by(2).filter_map(|address| self.0.isa().text_at(address));
        lines.map(|line| line + "\n").collect()
    }
}

const SUM: &str = "
    set 1
    store 0     ; the constant 1
    set 250
again:
    store 1     ; the counter
    add 2
    store 2     ; the sum
    load 1
    sub 0
    jnz again
    load 2
    print
    halt";

fn run(source: &str, engine: Engine) -> Result<(Vm, Stop, String), Error> {
    let mut vm = Loader::new().machine(&TallyToolchain).source("sum.tally", source)?.start()?;
    let mut console = Console::new();
    vm.set_engine(engine);
    let stop = vm.run(&mut console);
    Ok((vm, stop, console.take_text()))
}

fn main() -> Result<(), Error> {
    for engine in [Engine::Interpreter, Engine::Jit] {
        let (vm, stop, output) = run(SUM, engine)?;
        let (steps, native) = (vm.steps(), vm.statistics().native_steps);
        print!("{engine:?}: {stop:?} after {steps} steps, {native} of them native: {output}");
    }
    Ok(())
}

#[test]
fn both_engines_agree() {
    for engine in [Engine::Interpreter, Engine::Jit] {
        let (vm, stop, output) = run(SUM, engine).unwrap();
        assert_eq!((stop, &*output, vm.steps()), (Stop::Halted, "31375\n", 3 + 250 * 6 + 3));
    }
}

#[test]
fn the_loop_runs_as_native_code() {
    let native_steps = |engine| run(SUM, engine).unwrap().0.statistics().native_steps;
    assert_eq!(native_steps(Engine::Interpreter), 0);
    assert!(native_steps(Engine::Jit) > 240 * 6);
}

#[test]
fn a_fault_names_its_cause_and_line() {
    for engine in [Engine::Interpreter, Engine::Jit] {
        let (vm, stop, _) = run("store 15\nstore 16", engine).unwrap();
        let report = vm.report(&stop).to_string();
        assert!(
            report.contains("there is no cell 16") && report.contains("sum.tally:2"),
            "{report}"
        );
    }
}
