//! What recording costs, and how long going to any step of a long run takes.

use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use smalliron_debugger::{Motion, Recording, Session};

use crate::kernel::MOST_REPEATS;
use crate::{IRON, Kernel, Outcome, Table, kilobytes, least_times, timed};

const STEPS: u64 = 1_000_000_000;
const JUMPS: usize = 40;
/// The argument with which the benchmark runs itself, so that each figure for memory is its own.
pub const CHILD: &str = "--travel-in";

/// Keeps rewriting 32 MiB, so that no two snapshots have anything in common.
const CHURN: &str = "
sweep:
    mov 0 ebx
cell:
    addl *ebx+4096 eax *ebx+4096
    addl ebx 8 ebx
    cmpl ebx 0x2000000
    jlt cell
    incl eax eax
    jmp sweep
";

pub fn table(kernels: &[Kernel], scratch: &Path) -> Outcome<Table> {
    let heads = [
        "Program",
        "Recording against a plain run",
        "Slowest step back",
        "Slowest jump",
        "Peak memory",
    ];
    let mut table = Table::new("travel", &heads);
    for kernel in kernels {
        kernel.write(MOST_REPEATS)?;
        let flags: Vec<_> = kernel.noted("flags:").collect();
        row(kernel.title(), &kernel.path, &flags, scratch)?.iter().for_each(|row| table.row(row));
    }
    let churn = scratch.join("churn.iasm");
    fs::write(&churn, CHURN)?;
    let churned = row("rewriting 32 MiB".into(), &churn, &["--memory", "33M"], scratch)?;
    table.row(&churned.ok_or("the program that rewrites memory has ended")?);
    Ok(table)
}

/// `None` for a program that ends too soon.
fn row(
    name: String,
    program: &Path,
    flags: &[&str],
    scratch: &Path,
) -> Outcome<Option<[String; 3]>> {
    let recording = scratch.join("recording");
    let mut commands = [(); 2].map(|()| Command::new(IRON));
    for iron in &mut commands {
        iron.arg(program).args(flags).args(["--max-steps", &STEPS.to_string()]);
    }
    commands[1].arg("--record").arg(&recording);
    let times = least_times(&mut commands)?;
    let (_, figures) = timed(Command::new(env::current_exe()?).arg(CHILD).arg(recording))?;
    let cost = format!("{:.2}x", times[1] / times[0]);
    Ok((!figures.is_empty()).then(|| [name, cost, figures.trim().into()]))
}

/// Replays a recording to its end, and then jumps about in it, stepping back after each jump.
pub fn travel_in(recording: &Path) -> Outcome<()> {
    let mut session = Session::replay(Recording::from_bytes(&fs::read(recording)?)?)?;
    session.go(Motion::Continue)?;
    let last = session.vm().steps();
    if last != STEPS {
        return Ok(());
    }
    let mut milliseconds = |motion| -> Outcome<f64> {
        let start = Instant::now();
        session.go(motion)?;
        Ok(start.elapsed().as_secs_f64() * 1e3)
    };
    let (mut rng, mut back, mut jump) = (fastrand::Rng::with_seed(1), 0f64, 0f64);
    for _ in 0..JUMPS {
        back = back.max(milliseconds(Motion::Back(1))?);
        jump = jump.max(milliseconds(Motion::Goto(rng.u64(..last)))?);
    }
    let peak = kilobytes("self", "VmHWM:").map_or("?".into(), |it| format!("{:.0}", it / 1024.0));
    println!("{back:.0} ms | {jump:.0} ms | {peak} MB");
    Ok(())
}
