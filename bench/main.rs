//! Times the kernels beside their twins in C, and measures what a machine costs to start and keep.
//!
//! `cargo bench` prints the tables of `docs/performance.md`; `cargo bench -- WORD` runs only the
//! kernels that hold WORD, or the table `travel` or `costs`. It needs `gcc`, and Linux for the memory figures.

mod time_travel;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use smalliron_vm::assembler::parse_number;
use smalliron_vm::{Console, LANGUAGES, MACHINES, Program};

type Outcome<T> = Result<T, Box<dyn Error>>;

const IRON: &str = env!("CARGO_BIN_EXE_iron");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The guests have no vector instructions and no tail calls, so the twins get none either.
const C_FLAGS: [&str; 3] = ["-O2", "-fno-tree-vectorize", "-fno-optimize-sibling-calls"];
/// A kernel is repeated until its twin takes this many seconds, or as often as any machine can count.
const LEAST_SECONDS: f64 = 0.2;
const MOST_REPEATS: u32 = 32767;
const RUNS: usize = 5;
const IDLE_MACHINES: usize = 100_000;

fn main() -> Outcome<()> {
    if let [_, flag, recording] = &env::args().collect::<Vec<_>>()[..]
        && flag == time_travel::CHILD
    {
        return time_travel::travel_in(Path::new(recording));
    }
    let word = env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let scratch = tempfile::tempdir()?;
    println!("| Kernel | Time against C | Guest instructions a second | Interpreted |");
    println!("| --- | --- | --- | --- |");
    let mut all_kernels = Vec::new();
    let machines = MACHINES.iter().map(|machine| (machine.about().name, machine.about().name));
    for (folder, machine) in machines.chain(LANGUAGES.iter().map(|it| (it.name(), it.machine()))) {
        let mut kernels: Vec<PathBuf> = fs::read_dir(Path::new(ROOT).join("bench").join(folder))?
            .map(|entry| Ok(entry?.path()))
            .collect::<Outcome<_>>()?;
        kernels.sort();
        all_kernels.extend_from_slice(&kernels);
        kernels.retain(|kernel| title(kernel).contains(&word));
        let ratios = kernels.iter().map(|kernel| race(kernel, machine, scratch.path()));
        let ratios: Vec<f64> = ratios.collect::<Outcome<_>>()?;
        if ratios.len() > 1 {
            let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
            println!("| **{folder}, geometric mean** | **{mean:.2}x** | | |");
        }
    }
    if "time travel".contains(&word) {
        time_travel::table(&all_kernels, scratch.path())?;
    }
    if "costs".contains(&word) {
        costs()?;
    }
    Ok(())
}

fn title(kernel: &Path) -> String {
    let name = |path: Option<&Path>| {
        path.and_then(Path::file_stem).unwrap_or_default().display().to_string()
    };
    format!("{}/{}", name(kernel.parent()), name(Some(kernel)))
}

/// The seconds that a command takes, start-up included, and its output.
fn timed(command: &mut Command) -> Outcome<(f64, String)> {
    let start = Instant::now();
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    match output.status.code() {
        // The interpreter is stopped by a limit.
        Some(0 | 3) => Ok((seconds, String::from_utf8(output.stdout)?)),
        _ => Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}

/// Prints a kernel's row, and returns its time over its twin's.
fn race(kernel: &Path, machine: &str, scratch: &Path) -> Outcome<f64> {
    let name = Path::new(kernel.file_name().ok_or("a kernel has a name")?);
    let (twin, program, state) = (scratch.join("twin"), scratch.join(name), scratch.join("state"));
    let twin_source = Path::new(ROOT).join("bench/c").join(name).with_extension("c");
    timed(Command::new("gcc").args(C_FLAGS).arg(twin_source).arg("-o").arg(&twin))?;
    let run_twin = |repeats: u32| timed(Command::new(&twin).arg(repeats.to_string()));
    let run_iron = |flags: &[&str]| -> Outcome<(f64, serde_json::Value)> {
        let mut iron = Command::new(IRON);
        iron.arg(&program).args(["--machine", machine]).args(flags).arg("--state").arg(&state);
        let (seconds, output) = timed(&mut iron)?;
        let mut state: serde_json::Value = serde_json::from_slice(&fs::read(&state)?)?;
        state["output"] = output.trim().into();
        Ok((seconds, state))
    };
    let mut repeats = 1;
    while repeats < MOST_REPEATS && run_twin(repeats)?.0 < LEAST_SECONDS {
        repeats = (repeats * 2).min(MOST_REPEATS);
    }
    let text = fs::read_to_string(kernel)?;
    fs::write(&program, text.replace("@REPS@", &repeats.to_string()))?;
    // A kernel prints its result, or names the register that holds it.
    let register = text.split("result:").nth(1).and_then(|rest| rest.split_whitespace().next());

    let rate = |(seconds, state): &(f64, serde_json::Value)| {
        state["steps"].as_f64().unwrap_or(0.0) / seconds
    };
    let (mut c_seconds, mut seconds, mut native, mut interpreted) =
        (f64::MAX, f64::MAX, 0f64, 0f64);
    for _ in 0..RUNS {
        let ((twin_seconds, wanted), ran) = (run_twin(repeats)?, run_iron(&[])?);
        let result = register.map_or(&ran.1["output"], |name| &ran.1["registers"][name]);
        let got = parse_number(result.as_str().unwrap_or_default())?;
        if got as u32 != wanted.trim().parse::<u32>()? {
            return Err(format!("{} gave {got}, but its twin {wanted}", title(kernel)).into());
        }
        (c_seconds, seconds) = (c_seconds.min(twin_seconds), seconds.min(ran.0));
        native = native.max(rate(&ran));
        interpreted =
            interpreted.max(rate(&run_iron(&["--engine=interp", "--max-steps=50000000"])?));
    }
    let (ratio, native, interpreted) = (seconds / c_seconds, native / 1e6, interpreted / 1e6);
    println!(
        "| {} | {ratio:.2}x | {native:.0} million | {interpreted:.0} million |",
        title(kernel)
    );
    Ok(ratio)
}

/// A line of `/proc/PROCESS/status`, in kilobytes.
fn kilobytes(process: &str, field: &str) -> Outcome<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(line.trim().trim_end_matches(" kB").parse()?)
}

fn costs() -> Outcome<()> {
    let examples = Path::new(ROOT).join("examples/ironarc");
    let hello = examples.join("hello.iasm");
    let times = (0..50).map(|_| Ok(timed(Command::new(IRON).arg(&hello))?.0));
    let mut times: Vec<f64> = times.collect::<Outcome<_>>()?;
    times.sort_by(f64::total_cmp);
    println!("\n| Cost | Figure |\n| --- | --- |");
    println!("| `iron hello.iasm`, median of 50 runs | {:.1} ms |", times[times.len() / 2] * 1e3);
    if !cfg!(target_os = "linux") {
        return Ok(());
    }

    // A process that has ended has no figures, so this takes one that waits for input.
    let mut iron = Command::new(IRON);
    iron.arg(examples.join("guess.iasm")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut waiting = iron.spawn()?;
    std::io::Read::read_exact(waiting.stdout.as_mut().ok_or("no pipe")?, &mut [0])?;
    let peak = kilobytes(&waiting.id().to_string(), "VmHWM:");
    waiting.wait_with_output()?;
    println!("| Peak memory of `iron guess.iasm` at its prompt | {:.1} MB |", peak? / 1024.0);

    let (program, before) = (Program::from_file(hello)?, kilobytes("self", "VmRSS:")?);
    let mut machines = Vec::new();
    for _ in 0..IDLE_MACHINES {
        let mut vm = program.start()?;
        vm.run(&mut Console::new());
        machines.push(vm);
    }
    let each = (kilobytes("self", "VmRSS:")? - before) / machines.len() as f64;
    println!("| Each of {IDLE_MACHINES} machines that have run `hello.iasm` | {each:.1} KB |");
    Ok(())
}
