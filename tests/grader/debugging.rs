//! A failed case opens in the debugger just as it ran.

use serde_json::Value;

use crate::folder;

/// A machine or language, a program, and a case in which a register ends up with rubbish or input.
const CASES: [(&str, &str, &str, &str); 5] = [
    (
        "a.iasm",
        "end\nf: push *esp+8\nret",
        "machine = 'ironarc'\ncall.label = 'f'\ncall.balanced = false",
        "ebx",
    ),
    (
        "b.iasm",
        "hlt\nf: getb $1\nadd $1 $2 $0\nret",
        "machine = 'iridium'\nstdin = 'q'\ncall.label = 'f'",
        "r0",
    ),
    ("c.toy", "_START:\nBRK\nf:\nLDA $0x20\nRET", "call.label = 'f'", "a"),
    ("d.asm", "S:\n LDA #1\nf:\n INCX\n END S", "machine = 'b32'\ncall.label = 'f'", "x"),
    (
        "e.cix",
        "int f(int n) { return n; }\nvoid main() {}",
        "call = { label = 'f', stack = [3] }",
        "ecx",
    ),
];

#[test]
fn a_saved_failure_replays_to_the_same_end() {
    for (file, source, keys, register) in CASES {
        let suite = format!("[[case]]\nname = 'case'\n{keys}\nregisters.{register} = '0x0'");
        let sandbox = folder(&[("suite.toml", &suite), (file, source)]);
        let ran = sandbox
            .iron(&format!("test suite.toml --json json --save-failures out --program {file}"));
        let recording = format!("out/{file}/case.ironrec");
        assert!(
            ran.text().contains(&format!("debug it: iron debug {recording}\n")),
            "{}",
            ran.text()
        );

        let replay =
            sandbox.feed(["shell", &recording], b"!continue\n!goto 0\n!continue\n!state\n");
        let state: Value = serde_json::from_str(replay.text().lines().last().unwrap()).unwrap();
        let verdict = &sandbox.json("json")["submissions"][0]["cases"][0];
        let value = state["registers"][register].as_str().unwrap();
        assert_eq!(verdict["failures"][0]["summary"], format!("`{register}` is {value}, not 0x0"));
        assert_eq!((&state["status"], &state["steps"]), (&"halted".into(), &verdict["steps"]));
    }
}

#[cfg(unix)]
#[test]
fn the_command_that_a_failure_gives_opens_the_workbench() {
    let folder = crate::sandbox::in_repository("examples/assignment");
    let mut iron = crate::sandbox::Sandbox::new().command(["test", "suite.toml"]);
    let output = iron.current_dir(&folder).args(["--program", "submissions/endless.toy"]).output();
    let said = String::from_utf8(output.unwrap().stdout).unwrap();
    let command = said.lines().filter_map(|it| it.strip_prefix("  debug it: iron ")).next_back();
    let iron = env!("CARGO_BIN_EXE_iron").as_ref();
    let mut pty = crate::pty::Pty::spawn(iron, command.unwrap(), &folder, (100, 30));
    pty.wait_for("PAUSED")
        .wait_for("it was still running")
        .wait_for("PUSH Y")
        .send("c")
        .wait_for("the recording ends here");
    assert_eq!(pty.send("q").finish(), 0);
}
