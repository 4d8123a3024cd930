//! Reading suites, and what each key expects.

use crate::sandbox::Sandbox;
use crate::{check, failures, folder};

const HELLO: &str =
    "language = 'palladium'\nsource = 'print(\"a  b \", input())'\nstdin = \"c\\n\"";

#[test]
fn a_mistake_names_its_line_and_the_cure() {
    for (rest, line, words) in [
        ("stdot = 'a'", 3, "did you mean `stdout`?"),
        ("registers = { exa = 1 }", 2, "there is no such register"),
        ("machine = 'toy'\ncall = { label = 'a', preserves = ['eax'] }", 2, "names `eax`"),
        ("limits.step = 3", 3, "did you mean `steps`?"),
        ("call = { label = 'a', preserve = [] }", 3, "did you mean `preserves`?"),
        ("\n[defaults]\npoint = 2", 5, "did you mean `points`?"),
        ("[[cases]]", 3, "did you mean `case`?"),
        ("banana = 1", 3, "the keys here are name, about"),
        ("visibility = 'hiden'", 3, "did you mean `hidden`?"),
        ("machine = 'z80'", 3, "there is no machine `z80`"),
        ("language = 'c'", 3, "there is no language `c`"),
        ("points = -1", 3, "expected points from 0"),
        ("points = nan", 3, "expected points from 0"),
        ("exit = 4", 3, "expected 0 (halts)"),
        ("exit = 0\nerror = 'Panic'", 3, "`error` goes with"),
        ("registers.a = '10'", 3, "could be decimal or hex"),
        ("memory.0 = '1 2'", 3, "expected bytes in hex"),
        ("memory.0 = { i8 = [1, 300] }", 3, "item 2 is not"),
        ("memory.12q = '00'", 3, "is not a number, a label"),
        ("files.'../a' = ''", 3, "without `..`"),
        ("program = 'absent.toy'", 3, "no such file"),
        ("run_args = ['--memroy', '1M']", 3, "did you mean `--memory`?"),
        ("run_args = ['--max-steps']", 3, "needs a value"),
        ("[[case]]\nname = 'a'", 4, "two cases are named `a`"),
        ("[[case]]\npoints = 1", 3, "missing key `name`"),
        ("stdin = 'open", 3, "string"),
        ("", 2, "has no program to test"),
    ] {
        let suite = format!("[[case]]\nname = 'a'\n{rest}");
        let ran = Sandbox::with("suite.toml", suite).iron("test suite.toml");
        let is_told =
            ran.stderr.contains(&format!("suite.toml:{line}:")) && ran.stderr.contains(words);
        assert!(ran.exit == Some(2) && is_told, "{rest}\n{}", ran.stderr);
    }
    for (suite, words) in [("version = 2\nnovel = 1", "version 1 only"), ("", "has no cases")] {
        let ran = Sandbox::with("suite.toml", suite).iron("test suite.toml");
        assert!(ran.exit == Some(2) && ran.stderr.contains(words), "{}", ran.stderr);
    }
}

#[test]
fn how_it_is_saved_changes_nothing() {
    let text = format!("[[case]]\nname = 'é'\n{HELLO}\nstdout = '''\na  b  c\n'''\n");
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    for content in [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|latin| latin as u8).collect(),
        windows.into_bytes(),
        text.replace('\n', "\r").into_bytes(),
    ] {
        let ran = Sandbox::with("suite.toml", content).iron("test suite.toml --only é");
        assert_eq!(ran.text(), "1 passed, 0 failed\n", "{}", ran.stderr);
    }
}

#[test]
fn output_is_compared_as_strictly_as_asked() {
    check(
        HELLO,
        &[
            ("", ""),
            ("stdout = \"a  b  c\\n\"", ""),
            ("stdout = 'a  b  c'", "the output differs"),
            ("stdout = 'a  b  c '\ncompare = 'lines'", ""),
            ("stdout = 'a b c'\ncompare = 'lines'", "the output differs"),
            ("stdout = \"a\\nb c\"\ncompare = 'words'", ""),
            ("stdout = 'ab c'\ncompare = 'words'", "the output differs"),
            ("stdout_contains = ['a', 'c']", ""),
            ("stdout_contains = ['a', 'd']", "the output lacks \"d\""),
        ],
    );
}

#[test]
fn each_expectation_can_fail() {
    check(
        "machine = 'b32'\nsource = \"S:\\n LDA #7\\n END S\"",
        &[
            ("binary = '42 33 32 00 10 00 10 01 07 04'\nregisters.a = '0x7'", ""),
            ("binary = '42 33 32 00 10 00 10 01 08 04'", "the binary differs"),
            ("registers.a = '0x107'", "`a` is 0x7, not 0x107"),
            ("memory.S = '01 07'", ""),
            ("memory.0xFFFF = '00 00'", "cannot be read"),
            ("exit = 1", "it should fault, but it halted"),
            ("exit = 2", "it should be refused, but it halted"),
            ("limits.steps = 1", "still running after 1 steps"),
            ("run_args = ['--max-steps=1']\nexit = 3", ""),
            ("run_args = ['--memory', '1M']", "--memory does not apply to B32"),
            ("source = \"S:\\n LDQ\\n END S\"\nline = 2", ""),
            ("source = \"S:\\n LDQ\\n END S\"\nline = 3", "not for line 3"),
            ("source = \"S:\\n JMP #0\\n END S\"\nerror = 'InvalidOpcode'", ""),
            ("source = \"S:\\n JMP #0\\n END S\"\nerror = 'Other'", "should fault with `Other`"),
        ],
    );
}

#[test]
fn a_submission_takes_the_place_of_the_suites_program() {
    let suite = "[[case]]\nname = 'a'\nprogram = 'model.pd'\nstdout = \"1\\n\"";
    let files = [("x/suite.toml", suite), ("x/model.pd", "print(1)"), ("two.pd", "print(2)")];
    let sandbox = folder(&files);
    assert_eq!(sandbox.iron("test x").exit, Some(0));
    assert_eq!(sandbox.iron("test x --program two.pd").exit, Some(1));
    assert_eq!(sandbox.iron("test x --program absent.pd").exit, Some(2));
}

#[test]
fn a_language_can_be_required() {
    let suite = "[[case]]\nname = 'a'\nlanguage = 'assembly'";
    let sandbox =
        folder(&[("suite.toml", suite), ("a.cix", "void main() {}"), ("b.iasm", "mov 1 eax\nend")]);
    let found = failures(&sandbox, "--program a.cix b.iasm");
    assert_eq!(found, ["a.cix is not a source in assembly", ""]);
}
