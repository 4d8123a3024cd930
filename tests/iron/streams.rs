//! A running `iron` and the other ends of its streams.

use std::io::{Read, Write};
use std::process::{Child, Command};

use crate::sandbox::{ENGINES, Sandbox};

const PROMPT: &str = "push \"?\"\nhwcall \"Terminal::Write\"\n";

/// Starts a program, and waits for the prompt that it prints first.
fn prompted(sandbox: &Sandbox, rest: &str, flags: &[&str]) -> Child {
    sandbox.write("a.iasm", format!("{PROMPT}{rest}"));
    let mut child = sandbox.command(["a.iasm"]).args(flags).spawn().unwrap();
    let mut prompt = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
    assert_eq!(prompt, *b"?");
    child
}

#[test]
fn a_prompt_is_seen_before_its_answer_is_read() {
    let echo =
        "push 0x8000\nhwcall \"Terminal::ReadLine\"\npush 0x8000\nhwcall \"Terminal::Write\"\nend";
    let sandbox = Sandbox::new();
    let mut child = prompted(&sandbox, echo, &[]);
    child.stdin.as_mut().unwrap().write_all(b"yes\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"yes");
}

#[test]
fn ctrl_c_shows_where_the_program_was() {
    for (rest, engine) in ENGINES
        .map(|engine| ("spin: jmp spin", engine))
        .into_iter()
        .chain([("hwcall \"Terminal::Read\"", "auto")])
    {
        let sandbox = Sandbox::new();
        let mut child = prompted(&sandbox, rest, &["--engine", engine, "--state", "s"]);
        let _open = child.stdin.take();
        let kill = Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
        assert!(kill.unwrap().success());
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(130), "{stderr}");
        assert!(stderr.contains("interrupted") && stderr.contains("a.iasm:3"), "{stderr}");
        assert_eq!(sandbox.json("s")["status"], "paused");
    }
}

#[test]
fn the_time_limit_holds_while_waiting_for_input() {
    let sandbox = Sandbox::new();
    let mut child = prompted(&sandbox, "hwcall \"Terminal::Read\"", &["--timeout", "0.2"]);
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    let mut child = prompted(&sandbox, &format!("again: {PROMPT}jmp again"), &[]);
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_not_passed_over() {
    let sandbox = Sandbox::with("a.iasm", format!("{PROMPT}end"));
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = sandbox.command(["a.iasm"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("cannot write the standard output"));
}
