//! Flags, files, exit codes and what is said on stderr.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{ENGINES, Sandbox, listing};

const CHATTY: &str = "again: push \"abc\"\nhwcall \"Terminal::Write\"\njmp again";

const DIVIDING: &str = "\
main:
    mov 3 eax
    push eax
    call countdown
    end
countdown:
    decl *ebp-8 eax
    divl 60 eax ebx
    push eax
    call countdown
    ret
";

#[test]
fn a_fault_shows_its_line_backtrace_registers_and_devices() {
    let ran = Sandbox::with("divide.iasm", DIVIDING).iron("divide.iasm");
    assert_eq!(ran.exit, Some(1));
    assert_snapshot!(ran.stderr);
}

#[test]
fn a_fault_in_a_binary_shows_the_instruction() {
    let sandbox = Sandbox::with("divide.iasm", DIVIDING);
    assert_eq!(sandbox.iron("build divide.iasm").exit, Some(0));
    assert_snapshot!(sandbox.iron("run divide.iexe").stderr);
}

#[test]
fn an_endless_recursion_gets_a_short_backtrace() {
    let ran = Sandbox::with("a.iasm", "ping: call pong\npong: call ping").iron("a.iasm");
    assert!(ran.stderr.contains("CallStackOverflow"), "{}", ran.stderr);
    assert!(ran.stderr.lines().count() < 50, "{}", ran.stderr);
}

#[test]
fn the_state_is_written_at_a_limit() {
    let sandbox = Sandbox::with("a.iasm", "again: incl WORD mem:0x100 mem:0x100\njmp again");
    for engine in ENGINES {
        let flags = "--max-steps 0x2001 --state s --dump 256:2";
        assert_eq!(sandbox.iron(&format!("a.iasm --engine {engine} {flags}")).exit, Some(3));
        let state = sandbox.json("s");
        let facts = json!([state["status"], state["steps"], state["error"], state["memory"]]);
        assert_eq!(facts, json!(["limit", 0x2001, null, {"0x100": "01 10"}]));
    }
}

#[test]
fn output_is_cut_off_at_its_limit() {
    let ran = Sandbox::with("a.iasm", CHATTY).iron("a.iasm --max-output 7");
    assert_eq!((ran.exit, ran.text()), (Some(3), "abcabca"));
    let exact = Sandbox::with("a.iasm", CHATTY.replace("jmp again", "end"));
    assert_eq!(exact.iron("a.iasm --max-output 3").exit, Some(0));
}

#[test]
fn the_time_limit_stops_a_spin_and_a_heavy_loop() {
    for source in ["again: jmp again", "again: movln 0x1000 0x2000 0x800000\njmp again"] {
        let ran = Sandbox::with("a.iasm", source).iron("a.iasm --memory 16M --timeout 0.05");
        assert_eq!(ran.exit, Some(3));
        assert!(ran.stderr.contains("limit of time"), "{}", ran.stderr);
    }
}

#[test]
fn a_source_is_built_for_its_load_address() {
    let sandbox = Sandbox::with("a.iasm", CHATTY.replace("jmp again", "end"));
    assert_eq!(sandbox.iron("a.iasm --load-address 0x5000").text(), "abc");
}

#[test]
fn a_failed_build_leaves_the_old_output_alone() {
    let sandbox = Sandbox::with("a.iasm", "nop\nnpo");
    sandbox.write("a.iexe", "precious");
    let built = sandbox.iron("build a.iasm");
    assert_eq!(built.exit, Some(2));
    assert!(built.stderr.contains("a.iasm:2:1"), "{}", built.stderr);
    assert_eq!(sandbox.read("a.iexe"), b"precious");
    assert_eq!(listing(&sandbox.path("")).len(), 2);
}

#[test]
fn content_decides_where_the_name_does_not() {
    let sandbox = Sandbox::with("text", CHATTY.replace("jmp again", "end"));
    assert_eq!(sandbox.iron("build text -o binary").exit, Some(0));
    assert_eq!([sandbox.iron("text").text(), sandbox.iron("binary").text()], ["abc"; 2]);
}

#[test]
fn what_is_refused_is_named() {
    let sandbox = Sandbox::with("a.iasm", "end");
    sandbox.write("cut.iexe", "IEXE\0\0\x03\0");
    sandbox.iron("build a.iasm");
    for (line, words) in [
        ("run absent.iasm", "cannot read absent.iasm"),
        ("run .", "cannot read ."),
        ("run cut.iexe", "HeaderInvalid"),
        ("run a.iasm --memory 5G", "at most 4G"),
        ("run a.iasm --memory 10", "does not fit"),
        ("run a.iasm --load-address 0xFFFFFFFFFFFFFFFF", "does not fit"),
        ("run a.iasm --memory lots", "--memory lots"),
        ("run a.iasm --device system", "--device system"),
        ("run a.iasm --timeout nan", "seconds"),
        ("run a.iasm --state s --dump 0:1G", "--dump"),
        ("run a.iasm --state s --memory 4G --dump 0:1G", "add up to"),
        ("run a.iasm --state a.iasm", "overwrite"),
        ("run a.iasm --state absent/s", "cannot write absent/s"),
        ("build a.iasm -o a.iasm", "overwrite"),
        ("build a.iasm -o .", "cannot write ."),
        ("build a.iexe", "binary already"),
        ("run a.iasm --machine b32 --memory 1K", "--memory does not apply to B32"),
        ("run a.iasm --machine ironarc --screenshot s.png", "no screen"),
        ("run a.iasm --clock 0", "--clock"),
        ("build a.iasm --format elf", "iexe3"),
        ("biuld a.iasm", "build"),
    ] {
        let ran = sandbox.iron(line);
        assert_eq!((ran.exit, ran.text()), (Some(2), ""), "{line}");
        assert!(ran.stderr.contains(words), "{line}: {}", ran.stderr);
    }
    assert_eq!(sandbox.read("a.iasm"), b"end");
}
