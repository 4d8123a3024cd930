//! A running shell, and what can happen to it from outside.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command};

use crate::sandbox::Sandbox;

const PRINT: &str = "again: push \"more\"\nhwcall \"Terminal::WriteLine\"\n";

/// A shell whose program has printed its first line, and runs on.
fn running(sandbox: &Sandbox, rest: &str) -> Child {
    sandbox.write("a.iasm", format!("{PRINT}{rest}"));
    let mut child = sandbox.command(["shell", "a.iasm"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"!continue\n!state\n").unwrap();
    let mut lines = BufReader::with_capacity(1, child.stdout.as_mut().unwrap().by_ref()).lines();
    assert!(lines.any(|line| line.unwrap() == "more"));
    child
}

fn signal(child: &Child, name: &str) {
    let kill = Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status();
    assert!(kill.unwrap().success());
}

#[test]
fn ctrl_c_pauses_the_program_and_the_script_goes_on() {
    for rest in ["spin: jmp spin", "jmp again"] {
        let sandbox = Sandbox::new();
        let child = running(&sandbox, rest);
        signal(&child, "INT");
        let output = child.wait_with_output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(output.status.success() && text.contains("paused\nstep "));
        assert!(text.lines().last().unwrap().contains(r#""status":"paused""#));
    }
}

#[test]
fn a_request_to_terminate_is_not_taken_for_ctrl_c() {
    let sandbox = Sandbox::new();
    let mut child = running(&sandbox, "spin: jmp spin");
    signal(&child, "TERM");
    assert_eq!(child.wait().unwrap().code(), None);
}

#[test]
fn a_closed_pipe_ends_the_shell_quietly() {
    let sandbox = Sandbox::new();
    let mut child = running(&sandbox, "jmp again");
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}
