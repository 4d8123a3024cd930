//! Each row of `docs/limits.md`, tried at the page's own figure and just beyond it, with `iron`
//! under a cap on memory and time. Those of SSH are in `tests/node/limits.rs`.
#![cfg(target_pointer_width = "64")]

#[path = "../support/capped.rs"]
mod capped;
mod debugger;
mod editors;
mod grader;
mod languages;
mod machines;
mod node;
mod page;
#[allow(dead_code, reason = "the tests of the commands use the rest")]
#[path = "../iron/sandbox.rs"]
mod sandbox;
mod sources;
#[path = "../support/waiting.rs"]
mod waiting;

use std::fs;
use std::process::Command;

use self::capped::{GUARDS, capped, iron_path};
use self::page::limit;
use self::sandbox::{Outcome, Sandbox, in_repository, listing};

fn command(sandbox: &Sandbox, line: &str) -> Command {
    let mut command = capped(sandbox, iron_path(), &GUARDS);
    command.args(line.split_whitespace());
    command
}

fn iron(sandbox: &Sandbox, line: &str) -> Outcome {
    waiting::finish(command(sandbox, line), b"")
}

/// Runs a command whose second word is a file with that text.
fn with_file(line: &str, text: impl AsRef<[u8]>) -> Outcome {
    iron(&Sandbox::with(line.split(' ').nth(1).unwrap(), text), line)
}

fn script(sandbox: &Sandbox, flags: &str, lines: &str) -> Outcome {
    waiting::finish(command(sandbox, &format!("shell {flags}")), lines.as_bytes())
}

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// The attempt succeeds with the row's figure, and gets the complaint with one more.
#[track_caller]
fn both_sides(row: &str, complaint: &str, attempt: impl Fn(usize) -> Outcome) {
    between([limit(row), limit(row) + 1], complaint, attempt);
}

/// The same for a limit that cannot be met exactly.
#[track_caller]
fn between([within, beyond]: [usize; 2], complaint: &str, attempt: impl Fn(usize) -> Outcome) {
    let Outcome { exit, stderr, .. } = attempt(within);
    assert!(exit == Some(0) && !stderr.contains("error"), "{within}: {exit:?} {stderr:.500}");
    let Outcome { exit, stdout, stderr } = attempt(beyond);
    let said = stderr + &String::from_utf8_lossy(&stdout);
    let is_orderly = exit.is_some_and(|exit| exit <= 3);
    assert!(is_orderly && said.contains(complaint), "{beyond}: {exit:?} {said:.500}");
}

/// Of as many as the row's figure, all are kept, and of one more, no more.
#[track_caller]
fn keeps(row: &str, count_kept: impl Fn(usize) -> usize) {
    let most = limit(row);
    assert_eq!([count_kept(most), count_kept(most + 1)], [most; 2], "{row}");
}

#[test]
fn every_row_of_the_page_is_tested() {
    let mut files = listing(&in_repository("tests/limits"));
    files.push(in_repository("tests/node/limits.rs"));
    let tests: String = files.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let names = page::rows().map(|(name, _)| name);
    let untested: Vec<_> = names.filter(|name| !tests.contains(&format!("\"{name}\""))).collect();
    assert_eq!(untested, [""; 0]);
}
