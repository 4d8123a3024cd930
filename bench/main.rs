//! Measures everything that `docs/performance.md` reports, and rewrites its tables and chart.
//!
//! `cargo bench -- WORD` does one table of that name, or else prints the kernels that hold WORD.
//! It needs `gcc`, `luajit`, `lua5.4`, `python3`, Erlang and `nats-server`, and Linux for the figures of memory.

mod chart;
mod cluster;
mod costs;
mod engines;
mod grading;
mod kernel;
mod node;
mod peers;
mod scaling;
mod table;
mod time_travel;

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use self::kernel::Kernel;
use self::table::Table;

type Outcome<T> = Result<T, Box<dyn Error>>;

const IRON: &str = env!("CARGO_BIN_EXE_iron");
/// Each time is the least of this many runs, which alternate with those that it is compared with.
const RUNS: usize = 3;

fn main() -> Outcome<()> {
    if let [_, flag, recording] = &env::args().collect::<Vec<_>>()[..]
        && flag == time_travel::CHILD
    {
        return time_travel::travel_in(Path::new(recording));
    }
    let word = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let scratch = tempfile::tempdir()?;
    let mut kernels = Kernel::all(scratch.path())?;
    match word.as_deref() {
        Some("peers") => against_peers(&kernels),
        Some("engines") => engines::table(&kernels)?.publish(),
        Some("travel") => time_travel::table(&kernels, scratch.path())?.publish(),
        Some("node") => node::table(scratch.path())?.publish(),
        Some("grading") => grading::table(scratch.path())?.publish(),
        Some("cluster") => cluster::table(scratch.path())?.publish(),
        Some("costs") => costs::table(scratch.path())?.publish(),
        Some("scaling") => scaling::table(scratch.path())?.publish(),
        Some(word) => {
            kernels.retain(|kernel| kernel.title().contains(word));
            peers::table(&kernels).map(drop)
        }
        None => {
            against_peers(&kernels)?;
            engines::table(&kernels)?.publish()?;
            time_travel::table(&kernels, scratch.path())?.publish()?;
            node::table(scratch.path())?.publish()?;
            cluster::table(scratch.path())?.publish()?;
            grading::table(scratch.path())?.publish()?;
            scaling::table(scratch.path())?.publish()?;
            costs::table(scratch.path())?.publish()
        }
    }
}

fn against_peers(kernels: &[Kernel]) -> Outcome<()> {
    let (table, races) = peers::table(kernels)?;
    std::fs::write(in_repository("docs/performance.svg"), chart::draw(&races))?;
    table.publish()
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The seconds that a command takes, start-up included, and its output.
fn timed(command: &mut Command) -> Outcome<(f64, String)> {
    let start = Instant::now();
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let seconds = start.elapsed().as_secs_f64();
    match output.status.code() {
        // Some runs are stopped by a limit.
        Some(0 | 3) => Ok((seconds, String::from_utf8(output.stdout)?)),
        _ => Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}

/// The least time of each command.
fn least_times(commands: &mut [Command]) -> Outcome<Vec<f64>> {
    let mut least = vec![f64::MAX; commands.len()];
    for _ in 0..RUNS {
        for (least, command) in least.iter_mut().zip(&mut *commands) {
            *least = least.min(timed(command)?.0);
        }
    }
    Ok(least)
}

/// A line of `/proc/PROCESS/status`, in kilobytes.
fn kilobytes(process: &str, field: &str) -> Outcome<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(line.trim().trim_end_matches(" kB").parse()?)
}
