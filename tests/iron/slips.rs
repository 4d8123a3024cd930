//! What beginners type by mistake is answered with what they meant, and costs them no file.

use crate::sandbox::Sandbox;

const HALT: &str = "mov 1 eax\nend";

#[track_caller]
fn says(sandbox: &Sandbox, line: &str, exit: i32, advice: &str) {
    let outcome = sandbox.iron(line);
    assert_eq!(outcome.exit, Some(exit), "{line}: {}", outcome.stderr);
    assert!(outcome.stderr.contains(advice), "{line}: {}", outcome.stderr);
}

#[test]
fn commands_and_flags() {
    let sandbox = Sandbox::with("a.iasm", HALT);
    says(&sandbox, "compile a.iasm", 2, "'build'");
    says(&sandbox, "rnu a.iasm", 2, "'run'");
    says(&sandbox, "run a.iasm -stats", 2, "'--stats'");
    says(&sandbox, "run a.iasm \u{2013}stats", 2, "'--stats'");
    says(&sandbox, "test a.iasm", 2, "after --program");
}

#[test]
fn a_suite_is_found_wherever_it_stands() {
    let sandbox = Sandbox::with("a.iasm", HALT);
    sandbox.write("suite.toml", "[[case]]\nname = 'one'\nprogram = 'a.iasm'");
    for line in ["test", "suite.toml", "test --program a.iasm", "test --program a.iasm suite.toml"]
    {
        let outcome = sandbox.iron(line);
        assert!(outcome.text().contains('1') && outcome.exit == Some(0), "{line}");
    }
}

#[test]
fn names_of_files() {
    let sandbox = Sandbox::with("a.py", "print(1)");
    sandbox.write("a.c", "void main() {}");
    sandbox.write("A.PD.TXT", "print(1)");
    sandbox.write("a.zip", b"PK\x03\x04\0\0\0\0");
    sandbox.write("a.toy", "_START:\n LDA #5\n LDX #10\n BRK");
    says(&sandbox, "a.py", 2, "in .pd");
    says(&sandbox, "a.py --machine iridium", 2, "in .pd");
    says(&sandbox, "a.c", 2, "in .cix");
    says(&sandbox, "a.zip", 2, "a ZIP archive");
    assert_eq!(sandbox.iron("A.PD.TXT").text(), "1\n");
    assert_eq!(sandbox.iron("a.toy").stderr, sandbox.iron("a.toy --machine toy").stderr);
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_whose_name_is_not_utf8_is_blamed_for_its_includes() {
    use std::os::unix::ffi::OsStrExt;

    let sandbox = Sandbox::with("plain/a.iasm", ".include \"b.iasm\"\nmov 1 eax");
    sandbox.write("plain/b.iasm", "end");
    let folder = sandbox.path("").join(std::ffi::OsStr::from_bytes(b"caf\xE9"));
    std::fs::rename(sandbox.path("plain"), &folder).unwrap();
    let output = sandbox.command(["run"]).arg(folder.join("a.iasm")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("name is not UTF-8"));
}

#[test]
fn no_result_replaces_a_source_or_what_the_program_needs() {
    let files = [
        ("a.iasm", ".include \"part.inc\"\nmov 1 eax\nend"),
        ("part.inc", "nop"),
        ("other.cix", "void main() {}"),
        ("disk.img", "data"),
        ("suites/one.toml", "[[case]]\nname = 'one'"),
    ];
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    for line in [
        "build a.iasm -o part.inc",
        "build a.iasm --emit asm -o part.inc",
        "build a.iasm -o other.cix",
        "disasm a.iasm -o ./part.inc",
        "run a.iasm --state part.inc",
        "run --profile other.cix a.iasm",
        "run a.iasm --device storage=disk.img --record disk.img",
        "test suites --program other.cix --json suites/one.toml",
        "test suites --program other.cix --csv a.iasm",
    ] {
        says(&sandbox, line, 2, "would overwrite");
    }
    let saves = sandbox.feed(["shell", "a.iasm"], b"!save part.inc\n!save other.cix");
    assert_eq!(saves.stderr.matches("would overwrite").count(), 2);
    files.iter().for_each(|(name, text)| assert_eq!(sandbox.read(name), text.as_bytes()));
    (0..2).for_each(|_| says(&sandbox, "disasm a.iasm -o again.iasm", 0, ""));
}

#[test]
fn a_closed_pipe_does_not_hide_a_failure() {
    let sandbox = Sandbox::with("a.pd", "1 // 0");
    sandbox.write("suite.toml", "[[case]]\nname = 'one'\nprogram = 'a.pd'");
    for line in ["run a.pd --state -", "test suite.toml --json -", "test suite.toml"] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = sandbox.command(line.split(' ')).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}");
    }
}

#[test]
fn programs_that_build_but_cannot_be_meant() {
    let warning_of = |name: &str, text: &str| {
        let outcome = Sandbox::with(name, text).iron(&format!("build {name}"));
        assert_eq!(outcome.exit, Some(0), "{}", outcome.stderr);
        outcome.stderr
    };
    let cix =
        |body: &str| warning_of("a.cix", &format!("#include <std.cix>\nvoid main() {{ {body} }}"));
    assert!(warning_of("a.iasm", "f: ret\nmain: call f\nend").contains("UnreachedMain"));
    assert_eq!(warning_of("a.iasm", "jmp main\nf: ret\nmain: call f\nend"), "");
    assert_eq!(warning_of("a.iasm", "mov 1 eax\nmain: end"), "");
    assert!(warning_of("a.iasm", ".format ifb\n.bytes FF FF").contains("will not load"));
    assert!(cix("byte name[9]; read_line(name, 9); print(name);").contains("`print_text`"));
    assert_eq!(cix("{ byte s[9]; read_line(s, 9); } { byte* s = \"ok\"; print(s); }"), "");
    assert!(cix("print_text(\"hi\");").contains("`print`"));
    assert_eq!(cix("byte name[9]; read_line(name, 9); print_text(name); print(\"hi\");"), "");
}

#[test]
fn the_wrong_way_to_print_in_cix() {
    for (call, advice) in [
        ("print(5)", "`print_int` prints"),
        ("print(0.5)", "`print_double` prints"),
        ("print_int(\"a\")", "`print` prints"),
        ("free(5)", "cast it"),
    ] {
        let source = format!("#include <std.cix>\nvoid main() {{ {call}; }}");
        says(&Sandbox::with("a.cix", source), "a.cix", 2, advice);
    }
}

#[test]
fn in_the_shell() {
    let sandbox = Sandbox::with("a.iasm", HALT);
    for (line, advice) in [
        ("!break 2", "write `:2`"),
        ("!until 2", "write `:2`"),
        ("!print mem:0x10", "byte[ADDRESS]"),
        ("!print *eax", "byte[ADDRESS]"),
        ("!exit", "`!quit`"),
        ("exit", "`!quit`"),
        ("q", "`!quit`"),
        ("!run", "`!continue`"),
        ("print(eax)", "`!print`"),
        ("!spawn a.iasm --debug-info=no", "takes no value"),
    ] {
        let said = sandbox.feed(["shell", "a.iasm"], line.as_bytes()).stderr;
        assert!(said.contains(advice), "{line}: {said}");
    }
    assert_eq!(sandbox.feed(["shell", "a.iasm"], b"!break 20").stderr, "");
}
