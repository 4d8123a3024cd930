//! What recording costs, and how long going to any step of a long run takes.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use smalliron_debugger::{Motion, Recording, Session};

use crate::{IRON, MOST_REPEATS, Outcome, kilobytes, timed, title};

const STEPS: u64 = 1_000_000_000;
const RUNS: usize = 7;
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

pub fn table(kernels: &[PathBuf], scratch: &Path) -> Outcome<()> {
    println!(
        "\n| Program | Recording against a plain run | Slowest step back | Slowest jump | Peak memory |"
    );
    println!("| --- | --- | --- | --- | --- |");
    for kernel in kernels {
        let program = scratch.join(kernel.file_name().ok_or("a kernel has a name")?);
        fs::write(
            &program,
            fs::read_to_string(kernel)?.replace("@REPS@", &MOST_REPEATS.to_string()),
        )?;
        row(&title(kernel), &program, &[], scratch)?;
    }
    let churn = scratch.join("churn.iasm");
    fs::write(&churn, CHURN)?;
    row("rewriting 32 MiB", &churn, &["--memory", "33M"], scratch)
}

fn row(name: &str, program: &Path, flags: &[&str], scratch: &Path) -> Outcome<()> {
    let mut least = [f64::MAX; 2];
    for _ in 0..RUNS {
        for (least, records) in least.iter_mut().zip([false, true]) {
            let mut iron = Command::new(IRON);
            iron.arg(program).args(flags).args(["--max-steps", &STEPS.to_string()]);
            if records {
                iron.arg("--record").arg(scratch.join("recording"));
            }
            *least = least.min(timed(&mut iron)?.0);
        }
    }
    let figures =
        timed(Command::new(env::current_exe()?).arg(CHILD).arg(scratch.join("recording")))?.1;
    println!("| {name} | {:.2}x | {} |", least[1] / least[0], figures.trim());
    Ok(())
}

/// Replays a recording to its end, and then jumps about in it, stepping back after each jump.
pub fn travel_in(recording: &Path) -> Outcome<()> {
    let mut session = Session::replay(Recording::from_bytes(&fs::read(recording)?)?)?;
    session.go(Motion::Continue)?;
    let last = session.vm().steps();
    if last != STEPS {
        return Err(format!("the run ended after only {last} steps").into());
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
