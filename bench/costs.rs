//! What it costs to start a machine, to keep one, and to build a large program.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use smalliron_vm::{Console, Engine, Program, Vm};

use crate::kernel::straight_code;
use crate::{IRON, Outcome, Table, in_repository, kilobytes, least_times, timed};

const IDLE_MACHINES: usize = 100_000;
const LINES: usize = 500_000;

pub fn table(scratch: &Path) -> Outcome<Table> {
    let mut table = Table::new("costs", &["Cost", "Figure"]);
    for hello in ["ironarc/hello.iasm", "cix/hello.cix", "palladium/hello.pd"] {
        let path = in_repository("examples").join(hello);
        let times = (0..50).map(|_| Ok(timed(Command::new(IRON).arg(&path))?.0));
        let mut times: Vec<f64> = times.collect::<Outcome<_>>()?;
        times.sort_by(f64::total_cmp);
        let median = times[times.len() / 2] * 1e3;
        table.row(&[format!("`iron {hello}`, median of 50 runs"), format!("{median:.1} ms")]);
    }
    if cfg!(target_os = "linux") {
        // The machines come first, so that they cannot reuse what the compiler has freed.
        let _machines = memory(&mut table)?;
        compiled_code(&mut table)?;
    }
    building(&mut table, scratch)?;
    profiling(&mut table, scratch)?;
    Ok(table)
}

/// Whether native code is freed with its program, and has a cap until then.
fn compiled_code(table: &mut Table) -> Outcome<()> {
    let run = |lines: usize, steps: u64| -> Outcome<Vm> {
        let source = format!("top:\n{}jmp top", straight_code(lines));
        let mut vm = Program::from_source("loop.iasm", &source)?.start()?;
        vm.set_engine(Engine::Jit);
        vm.run_for(&mut Console::new(), steps);
        Ok(vm)
    };
    run(8, 1000)?;
    let before = kilobytes("self", "VmRSS:")?;
    let gain = || -> Outcome<String> {
        Ok(format!("{:.1} MB", (kilobytes("self", "VmRSS:")? - before).max(0.0) / 1024.0))
    };
    (0..2000).try_for_each(|_| run(8, 1000).map(drop))?;
    table.row(&["What is left of 2000 programs that have been compiled and dropped", &gain()?]);
    let _alive = run(50_000, 50_000_000)?;
    table.row(&["A loop of 50000 instructions under `--engine jit`, with all its code", &gain()?]);
    Ok(())
}

fn memory(table: &mut Table) -> Outcome<Vec<Vm>> {
    // A process that has ended has no figures, so this takes one that waits for input.
    let mut iron = Command::new(IRON);
    iron.arg(in_repository("examples/ironarc/guess.iasm"));
    let mut waiting = iron.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    waiting.stdout.as_mut().ok_or("no pipe")?.read_exact(&mut [0])?;
    let peak = kilobytes(&waiting.id().to_string(), "VmHWM:");
    waiting.wait_with_output()?;
    let figure = format!("{:.1} MB", peak? / 1024.0);
    table.row(&["Peak memory of `iron guess.iasm` at its prompt", &figure]);

    let program = Program::from_file(in_repository("examples/ironarc/hello.iasm"))?;
    let (before, mut machines) = (kilobytes("self", "VmRSS:")?, Vec::new());
    for _ in 0..IDLE_MACHINES {
        let mut vm = program.start()?;
        vm.run(&mut Console::new());
        machines.push(vm);
    }
    let each = (kilobytes("self", "VmRSS:")? - before) / machines.len() as f64;
    let cost = format!("Each of {IDLE_MACHINES} machines that have run `hello.iasm`");
    table.row(&[cost, format!("{each:.1} KB")]);
    Ok(machines)
}

fn profiling(table: &mut Table, scratch: &Path) -> Outcome<()> {
    const STEPS: u64 = 100_000_000;
    let mut iron = Command::new(IRON);
    iron.arg(in_repository("examples/ironarc/mandelbrot.iasm"))
        .args(["--max-steps", &STEPS.to_string()]);
    iron.arg("--profile").arg(scratch.join("profile"));
    let rate = STEPS as f64 / least_times(&mut [iron])?[0] / 1e6;
    table.row(&[
        "`iron mandelbrot.iasm --profile`".into(),
        format!("{rate:.0} million steps a second"),
    ]);
    Ok(())
}

/// A source with about that many lines.
type Source = fn(usize) -> String;

fn repeated(lines: usize, each: usize, piece: fn(usize) -> String) -> String {
    (0..lines / each).map(piece).collect()
}

/// B32 and Toy Assembly are missing because their memories hold far fewer instructions.
const SOURCES: [(&str, &str, usize, Source); 4] = [
    ("IronArc assembly", "a.iasm", LINES, straight_code),
    ("Iridium assembly", "b.iasm", LINES, |lines| {
        repeated(lines, 4, |n| format!("l{n}: load $1 #{n}\nadd $1 $2 $3\ngt $3 $4\nljmpe @l{n}\n"))
    }),
    ("Cix", "c.cix", LINES / 50, |lines| {
        let function = |n| {
            let next = n + 1;
            format!("int f{n}(int a) {{\nif (a < {n}) a *= 3;\nreturn f{next}(a) + 1;\n}}\n")
        };
        let last = format!("int f{}(int a) {{ return a; }}\nvoid main() {{ f0(1); }}", lines / 4);
        repeated(lines, 4, function) + &last
    }),
    ("Palladium", "d.pd", LINES / 50, |lines| {
        repeated(lines, 4, |n| {
            format!("def f{n}(a):\n    b = a * {n}\n    return [a, b]\nf{n}(1)\n")
        })
    }),
];

fn building(table: &mut Table, scratch: &Path) -> Outcome<()> {
    for (language, file, lines, source) in SOURCES {
        let mut seconds = Vec::new();
        for lines in [lines, lines * 10] {
            fs::write(scratch.join(file), source(lines))?;
            let mut iron = Command::new(IRON);
            iron.arg("build").arg(scratch.join(file));
            seconds.extend(least_times(&mut [iron])?);
        }
        let cost = format!("Building {lines} lines of {language}; ten times as many");
        table.row(&[cost, format!("{:.2} s; {:.2} s", seconds[0], seconds[1])]);
    }
    Ok(())
}
