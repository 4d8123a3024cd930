//! Random programs must print what CPython 3.11 prints.
//!
//! So that the tests need only Rust, `recorded.txt` holds checksums of Python's output. The ignored
//! test asks `python3` itself: it takes any seeds, as `IRON_SEEDS=FIRST..END`, and with
//! `UPDATE_RECORDED=1` it rewrites the record.

use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::generate::program;
use crate::seeds;

const RECORDED_SEEDS: Range<u64> = 0..150;
const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/palladium/recorded.txt");

/// Programs come in and outputs go out with a NUL after each.
const RUN_EACH: &str = r#"
import contextlib, io, sys
assert sys.version_info[:2] == (3, 11), "Palladium follows Python 3.11"
for source in sys.stdin.buffer.read().split(b"\0")[:-1]:
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(source, {"__name__": "__main__"})
    sys.stdout.buffer.write(output.getvalue().encode() + b"\0")
"#;

#[test]
fn random_programs_print_what_python_printed() {
    let record = fs::read_to_string(RECORD).unwrap();
    let lines: Vec<&str> = record.lines().collect();
    let mut differing = Vec::new();
    for seed in seeds(RECORDED_SEEDS) {
        let line = lines.get(seed as usize).expect("only the ignored test takes unrecorded seeds");
        let source = program(seed);
        let recorded = line
            .strip_prefix(&record_key(seed, &source))
            .expect("the generator has changed: run the ignored test with UPDATE_RECORDED=1");
        if recorded != checksum(&palladium_output(seed, &source)) {
            differing.push(seed);
        }
    }
    assert!(differing.is_empty(), "seeds {differing:?} differ; the ignored test shows where");
}

#[test]
#[ignore = "needs Python 3.11 as python3"]
fn random_programs_print_what_python_prints() {
    let updating = env::var("UPDATE_RECORDED").is_ok_and(|value| value == "1");
    let runs = python_runs(if updating { RECORDED_SEEDS } else { seeds(RECORDED_SEEDS) });
    if updating {
        let line = |run: &Run| record_key(run.seed, &run.source) + &checksum(&run.output) + "\n";
        fs::write(RECORD, runs.iter().map(line).collect::<String>()).unwrap();
    }
    let differences: Vec<String> = runs.iter().filter_map(first_difference).collect();
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.join("\n"));
}

/// A program, and what Python printed for it.
struct Run {
    seed: u64,
    source: String,
    output: String,
}

fn python_runs(seeds: Range<u64>) -> Vec<Run> {
    let sources: Vec<String> = seeds.clone().map(program).collect();
    let mut python = Command::new("python3")
        .args(["-W", "ignore", "-c", RUN_EACH])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("python3 should start");
    let input: String = sources.iter().flat_map(|source| [source, "\0"]).collect();
    python.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let finished = python.wait_with_output().unwrap();
    let printed = String::from_utf8(finished.stdout).unwrap();
    let outputs: Vec<String> = printed.split_terminator('\0').map(str::to_owned).collect();
    assert!(
        finished.status.success(),
        "Python failed at seed {}",
        seeds.start + outputs.len() as u64
    );
    assert_eq!(outputs.len(), sources.len());
    let runs = seeds.zip(sources).zip(outputs);
    runs.map(|((seed, source), output)| Run { seed, source, output }).collect()
}

fn palladium_output(seed: u64, source: &str) -> String {
    // Shown only on failure, so that a panic comes with its seed.
    println!("seed {seed}");
    crate::output(source)
}

/// Describes where Palladium departs from `run`, if it does, and keeps the program in a file.
fn first_difference(run: &Run) -> Option<String> {
    let output = palladium_output(run.seed, &run.source);
    let [expected, actual] =
        [&run.output, &output].map(|text| text.split('\n').collect::<Vec<_>>());
    let at =
        (0..expected.len().max(actual.len())).find(|&at| expected.get(at) != actual.get(at))?;
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seed_{}.pd", run.seed));
    fs::write(&path, &run.source).unwrap();
    let [expected, actual] = [expected, actual].map(|lines| *lines.get(at).unwrap_or(&"(no line)"));
    Some(format!(
        "seed {} ({}), line {} of the output\n  Python:    {expected}\n  Palladium: {actual}",
        run.seed,
        path.display(),
        at + 1
    ))
}

/// How a line of the record starts. The program's checksum tells a stale record from a bug.
fn record_key(seed: u64, source: &str) -> String {
    format!("{seed} {} ", checksum(source))
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
fn checksum(text: &str) -> String {
    let hash = text.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    format!("{hash:016x}")
}
