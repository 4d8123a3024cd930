//! The node through its library. Nothing is timed: a test waits for what must come.

mod applications;
mod post;
mod processes;

use std::time::{Duration, Instant};

use smalliron_node::{Node, Settings, Status};
use smalliron_vm::Program;
use smalliron_vm::core::ProcessId;

const SPIN: &str = "while True:\n    pass";
const ECHO: &str = "while True:\n    print(input())";

fn program(source: &str) -> Program {
    Program::from_source("a.pd", source).unwrap_or_else(|error| panic!("{error}"))
}

/// With one thread, nothing happens unless it is shared.
fn node() -> Node {
    Node::start(Settings { threads: 1, ..Settings::default() }).unwrap()
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "it has not happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn status(node: &Node, id: ProcessId) -> Status {
    node.processes().into_iter().find(|it| it.id == id).unwrap().status
}

fn log(node: &Node, id: ProcessId) -> String {
    String::from_utf8(node.log(id).unwrap()).unwrap()
}

/// Waits for a process to end, and gives the reason and its log.
fn end(node: &Node, id: ProcessId) -> (String, String) {
    eventually(|| matches!(status(node, id), Status::Ended(_)));
    (status(node, id).to_string(), log(node, id))
}

fn living(node: &Node) -> usize {
    node.processes().iter().filter(|it| !matches!(it.status, Status::Ended(_))).count()
}
