//! `iron shell`, driven by scripts.

mod compiled;
mod dialogue;
mod dynamic;
mod recordings;
#[cfg(unix)]
mod signals;
mod transcripts;

use std::fs;
use std::io::{self, Read};

use serde_json::Value;

use crate::manual;
use crate::sandbox::{ENGINES, Outcome, Sandbox, in_repository};

const COUNT: &str = "again: incl eax eax\njmp again";
const ECHO: &str = "push 0x8000\nhwcall \"Terminal::ReadLine\"\n\
                    push 0x8000\nhwcall \"Terminal::Write\"\nend";

fn shell(sandbox: &Sandbox, arguments: &str, script: impl AsRef<[u8]>) -> Outcome {
    sandbox.feed(["shell"].into_iter().chain(arguments.split_whitespace()), script.as_ref())
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(in_repository("tests/fixtures").join(name)).unwrap()
}

/// A Cix program, `list.cix`, and the file that it includes.
fn cix_program() -> Sandbox {
    let sandbox = Sandbox::with("list.cix", fixture("list.cix"));
    sandbox.write("nodes.cix", fixture("nodes.cix"));
    sandbox
}

/// What each `!state` printed.
fn states(outcome: &Outcome) -> Vec<Value> {
    let lines = outcome.text().lines().filter(|line| line.starts_with('{'));
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each line of the script after a prompt, and then what it printed on either stream.
fn transcript(sandbox: &Sandbox, arguments: &str, prompt: &str, script: &str) -> String {
    let lines = || script.lines().map(str::trim).filter(|line| !line.is_empty());
    let marked: String = lines().map(|line| format!("!print -31337\n{line}\n")).collect();
    sandbox.write("script", marked);
    let (mut reader, writer) = io::pipe().unwrap();
    let mut child = (sandbox.command(["shell"]).args(arguments.split_whitespace()))
        .stdin(fs::File::open(sandbox.path("script")).unwrap())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    assert!(child.wait().unwrap().success(), "{output}");
    let answers: Vec<_> = output.split("-31337\n").skip(1).collect();
    assert_eq!(answers.len(), lines().count(), "{output}");
    lines().zip(answers).map(|(line, answer)| format!("{prompt}> {line}\n{answer}")).collect()
}

#[test]
fn the_manual_lists_the_commands_of_help() {
    let help = shell(&Sandbox::new(), "", "!help");
    let rows = help.text().lines().filter_map(|line| line.strip_prefix("  ")?.split_once("  "));
    let rows = rows.map(|(usage, summary)| [format!("`{usage}`"), summary.trim().into()]);
    manual::check("debugging.md", "commands", ["Command", "Job"], rows);
}

#[test]
fn iron_alone_is_a_silent_iridium_shell_on_a_pipe() {
    let outcome = Sandbox::new().feed([], b"load $0 #6\nmul $0 $0 $1\n!state\n!quit\n!state\n");
    assert_eq!((outcome.exit, outcome.text().lines().count(), &*outcome.stderr), (Some(0), 1, ""));
    let state = &states(&outcome)[0];
    assert_eq!([&state["machine"], &state["status"]], ["iridium", "paused"]);
    assert_eq!(state["registers"]["r1"], "0x24");
}

#[test]
fn the_state_is_that_of_a_run_of_as_many_steps() {
    for example in ["ironarc/hanoi.iasm", "iridium/queens.iasm", "b32/hello.asm", "toy/hanoi.toy"] {
        let (sandbox, path) = (Sandbox::new(), in_repository("examples").join(example));
        let path = path.to_str().unwrap();
        sandbox.feed(["run", path, "--max-steps", "60", "--state", "early"], b"");
        sandbox.feed(["run", path, "--state", "last"], b"");
        let mut early = sandbox.json("early");
        early["status"] = "paused".into();
        for engine in ENGINES {
            let script = "!step 60\n!state\n!continue\n!state\n!goto 70\n!back 10\n!state";
            let outcome = sandbox.feed(["shell", path, "--engine", engine], script.as_bytes());
            let expected = [early.clone(), sandbox.json("last"), early.clone()];
            assert_eq!(states(&outcome), expected, "{example} on {engine}");
        }
    }
}

#[test]
fn the_original_shells_commands_work() {
    let sandbox = Sandbox::with("a b.iasm", ".data\n.code\nstart: load $3 #7\nhlt\n");
    let script = "!load_file\na b.iasm\n!state\n!symbols\n!clear_program\n!state\n!program\n\
                  load $4 #2\ndiv $3 $4 $5\nloadf64 $0 #1.5\n!clear_registers\n!state\n!history";
    let outcome = shell(&sandbox, "", script);
    let [loaded, emptied, cleared] = &states(&outcome)[..] else { panic!("{}", outcome.stderr) };
    assert_eq!([&loaded["status"], &loaded["registers"]["r3"]], ["halted", "0x7"]);
    assert_eq!([&emptied["status"], &emptied["registers"]["r3"]], ["paused", "0x7"]);
    let cleared = ["r3", "r5", "remainder", "f0"].map(|name| &cleared["registers"][name]);
    assert_eq!(cleared, ["0x0", "0x0", "0x1", "0x3ff8000000000000"]);
    assert!(outcome.text().contains("  start\n") && outcome.text().contains("program is empty"));
    assert!(outcome.text().ends_with("!clear_registers\n!state\n!history\n"));
}

#[test]
fn odd_lines_do_no_harm() {
    let long = [b'x'; 1 << 20];
    let script =
        [b"\xEF\xBB\xBF!step 3\r\n\r\n!step \xFF\n\0\x1B[2J\n", &long[..], b"\n!state"].concat();
    let outcome = shell(&Sandbox::with("a.iasm", COUNT), "a.iasm", script);
    assert_eq!((outcome.exit, &states(&outcome)[0]["steps"]), (Some(0), &3.into()));
    assert!(outcome.stderr.contains("not UTF-8") && outcome.stderr.contains("65536 bytes"));
    assert!(!outcome.stderr.contains('\x1B'));
}

#[test]
fn no_command_takes_nonsense_for_an_order() {
    let sandbox = Sandbox::with("a.iasm", COUNT);
    let help = shell(&sandbox, "", "!help");
    let names = help.text().lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let lines: Vec<_> = names.map(|name| format!("{name} \"é/[ if -\n")).collect();
    let script = format!("!step 5\n!state\n{}!state", lines.concat());
    let outcome = shell(&sandbox, "a.iasm", script);
    assert_eq!(outcome.stderr.matches("error: ").count(), lines.len(), "{}", outcome.stderr);
    let [before, after] = &states(&outcome)[..] else { panic!("{}", outcome.text()) };
    assert_eq!(before, after);
}

#[test]
fn a_refused_file_or_flag_ends_the_shell() {
    let sandbox = Sandbox::with("bad.iasm", "mov 1 eax\njmp nowhere");
    for (arguments, cause) in [
        ("absent.iasm", "cannot read absent.iasm"),
        ("bad.iasm", "bad.iasm:2:5"),
        ("--input absent", "cannot read absent"),
        ("--machine b32 --nop-delay 5", "--nop-delay does not apply"),
    ] {
        let outcome = shell(&sandbox, arguments, "!state");
        assert_eq!((outcome.exit, outcome.text()), (Some(2), ""), "{arguments}");
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn an_input_file_serves_every_run() {
    let sandbox = Sandbox::with("a.iasm", ECHO);
    sandbox.write("in", "first\nsecond\n");
    let outcome = shell(&sandbox, "a.iasm --input in", "!c\n!reset\n!c\n!load_file a.iasm");
    assert_eq!(outcome.text().lines().filter(|line| *line == "first").count(), 3);
}

#[test]
fn reloading_keeps_breakpoints() {
    let sandbox = Sandbox::with("a.iasm", COUNT);
    let script = "!break again if steps == 8\n!step 3\n!reload\n!step 99\n!state";
    assert_eq!(states(&shell(&sandbox, "a.iasm", script))[0]["steps"], 8);
}

#[test]
fn a_number_can_be_typed_as_it_is_printed() {
    let numbers = ["1e-5", "-0.0", "1.5e300", "-7"];
    let script = numbers.map(|it| format!("!print {it}\n")).concat() + "!print 0x1e-5\n!print PC";
    let outcome = shell(&Sandbox::with("a.iasm", COUNT), "a.iasm", script);
    let lines: Vec<_> = outcome.text().lines().map(|it| it.split(' ').next().unwrap()).collect();
    assert_eq!((&lines[..4], lines[4], &*outcome.stderr), (&numbers[..], "25", ""));
}

#[test]
fn a_reload_follows_moved_lines_and_opens_a_recording_again() {
    use std::io::{BufRead, BufReader, Write};

    let sandbox = Sandbox::with("a.iasm", "mov 1 eax\nmov 2 eax\nend");
    let mut child = sandbox.command(["shell", "a.iasm"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    writeln!(input, "!break :2").unwrap();
    lines.next().unwrap();
    sandbox.write("a.iasm", "nop\nnop\nmov 1 eax\nmov 2 eax\nend");
    writeln!(input, "!reload\n!continue\n!save run.ironrec\n!load run.ironrec\n!reload").unwrap();
    drop(input);
    assert_eq!(lines.filter(|it| it.contains("recorded up to step 3")).count(), 2);
    assert_eq!(child.wait_with_output().unwrap().stderr, b"");
}
