//! A submission that misbehaves loses its own points, and harms nothing.

use crate::{check, failures, folder};

const PRINTS_ONE: &str = "[[case]]\nname = 'a'\nstdout = \"1\\n\"\nlimits.size = '1K'";

#[test]
fn every_excess_meets_a_limit() {
    check(
        "machine = 'ironarc'\nlimits = { steps = 100_000, output = 100, work = '16M', memory = '8M' }",
        &[
            ("source = 'a: jmp a'", "still running after 100000 steps"),
            (
                "source = '''a: push \"x\"\nhwcall \"Terminal::Write\"\njmp a'''",
                "more than 100 bytes",
            ),
            ("source = '''a: movln mem:0x1000 mem:0x80000 500000\njmp a'''", "more work than"),
            ("source = '''mov 1 mem:0x2000000\nend'''\nrun_args = ['--memory=64M']", "of memory"),
            ("source = '''a: call a'''", "of memory"),
            ("source = '''globals: 2000000\nend'''", "does not fit"),
        ],
    );
}

#[test]
fn the_limit_on_work_falls_on_the_same_step_whatever_was_compiled() {
    let source = "x = [0] * 999\nwhile True:\n    y = x[:] + [str(len(x)) + 'a']";
    let cases: String = (0..6).map(|name| format!("[[case]]\nname = '{name}'\n")).collect();
    let suite = format!("[defaults]\nlimits.work = '64M'\n{cases}");
    let sandbox = folder(&[("suite.toml", &suite), ("a.pd", source)]);
    sandbox.iron("test suite.toml --program a.pd --json json --jobs 3");
    let report = sandbox.json("json");
    let verdicts = report["submissions"][0]["cases"].as_array().unwrap();
    for verdict in verdicts {
        assert!(verdict["failures"][0]["summary"].as_str().unwrap().contains("more work"));
        assert_eq!(verdict["steps"], verdicts[0]["steps"]);
    }
}

#[test]
fn nothing_waits_and_nothing_is_spawned() {
    let delayed = "machine = 'toy'\nsource = \"_START:\\nNOP\\nNOP\\nBRK\"\nlimits.work = 0";
    check(delayed, &[("run_args = ['--nop-delay', '3600000']", "")]);
    check(
        "language = 'palladium'",
        &[
            ("source = \"import process\\nprocess.sleep(100000)\"", ""),
            ("source = \"import process\\nprocess.spawn(print)\"", "no other processes"),
            ("source = \"import process\\nprocess.receive()\"", "no other processes"),
            ("source = 'input()'", "EOFError"),
        ],
    );
}

#[test]
fn a_submission_reads_only_its_own_files() {
    let sandbox = folder(&[
        ("suite.toml", PRINTS_ONE),
        ("all/good/main.pd", "import helper\ndone = 1"),
        ("all/good/helper.pd", "print(1)"),
        ("all/lone.pd", "print(1)"),
        ("all/neighbourly.pd", "import lone"),
        ("all/one.cix", "void main() { }"),
        ("all/parent/main.cix", "#include \"../one.cix\""),
        ("all/zipped/inner/only.pd", "print(1)"),
        ("all/zipped/__MACOSX/only.pd", "litter"),
    ]);
    let absolute = format!("#include \"{}\"", sandbox.path("all/one.cix").display());
    sandbox.write("all/rooted.cix", absolute);
    let all = "good lone.pd neighbourly.pd parent rooted.cix zipped".split(' ');
    let programs: Vec<_> = all.map(|name| format!("all/{name}")).collect();
    let found = failures(&sandbox, &format!("--program {}", programs.join(" ")));
    let refused: Vec<_> = found.iter().map(|it| it.starts_with("it does not build")).collect();
    assert_eq!(refused, [false, false, true, true, true, false], "{found:?}");
    assert_eq!(found.iter().filter(|it| it.is_empty()).count(), 3);
}

#[test]
fn assembly_includes_only_from_its_own_folder() {
    let sandbox = folder(&[
        ("suite.toml", "[[case]]\nname = 'a'\nmachine = 'ironarc'\nregisters.eax = 1"),
        ("all/answer.iasm", "mov 1 eax\nend"),
        ("all/beside.iasm", ".include \"answer.iasm\""),
        ("all/own/lib/answer.iasm", "mov 1 eax\nend"),
        ("all/own/main.iasm", ".include \"lib/answer.iasm\""),
        ("all/parent/main.iasm", ".include \"../answer.iasm\""),
    ]);
    let absolute = format!(".include \"{}\"", sandbox.path("all/answer.iasm").display());
    sandbox.write("all/rooted.iasm", absolute.replace('\\', "/"));
    let found = failures(&sandbox, "--program all/beside.iasm all/own all/parent all/rooted.iasm");
    let refused: Vec<_> = found.iter().map(|it| it.contains("does not build: cannot")).collect();
    assert_eq!((&*refused, &*found[1]), (&[true, false, true, true][..], ""), "{found:?}");
}

#[test]
fn a_lone_file_is_told_why_its_neighbour_is_missing() {
    let sandbox = folder(&[("suite.toml", PRINTS_ONE), ("a.pd", "import b\nx = 1"), ("b.pd", "")]);
    let ran = sandbox.iron("test suite.toml --program a.pd");
    assert!(ran.text().contains("note: a file is graded alone"), "{}", ran.text());
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_cannot_be_copied_costs_only_its_owner() {
    use std::os::unix::ffi::OsStrExt;

    let sandbox = folder(&[("suite.toml", PRINTS_ONE), ("good.pd", "print(1)")]);
    let name = std::ffi::OsStr::from_bytes(&[0xFF; 200]);
    std::fs::write(sandbox.path("").join(name), "print(1)").unwrap();
    let mut iron = sandbox.command(["test", "suite.toml", "--csv=-", "--program", "good.pd"]);
    let output = iron.arg(name).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stdout).unwrap().contains("\"good.pd\",1,1,1"));
}

#[cfg(unix)]
#[test]
fn links_lead_nowhere() {
    let files =
        [("suite.toml", PRINTS_ONE), ("good/main.pd", "print(1)"), ("inner/main.pd", "import a")];
    let sandbox = folder(&files);
    for (link, target) in
        [("file.pd", "good/main.pd"), ("folder", "good"), ("inner/a.pd", "good/main.pd")]
    {
        std::os::unix::fs::symlink(sandbox.path(target), sandbox.path(link)).unwrap();
    }
    let found = failures(&sandbox, "--program file.pd folder/ inner");
    assert!(found[..2].iter().all(|it| it.contains("is a link")), "{found:?}");
    assert!(found[2].starts_with("it does not build"), "{found:?}");
}

#[test]
fn what_is_too_large_or_unclear_is_not_built() {
    let (large, nearly) = (format!("print(1){}", "\n".repeat(1024)), "#".repeat(1000));
    let sandbox = folder(&[
        ("suite.toml", PRINTS_ONE),
        ("a.pd", &large),
        ("b/main.pd", "print(1)"),
        ("b/essay.pdf", &large),
        ("c/notes.txt", "late"),
        ("d/one.pd", ""),
        ("d/two.pd", ""),
        ("f/README.txt", "hello"),
        ("f/work/main.pd", "print(1)"),
        ("g/one/main.pd", ""),
        ("g/two/main.pd", ""),
    ]);
    (0..9).for_each(|number| sandbox.write(&format!("e/{number}.pd"), &nearly));
    assert_eq!(
        failures(&sandbox, "--program a.pd b c d e f g"),
        [
            "a.pd is larger than the limit of 1024 bytes",
            "",
            "the folder holds no source",
            "the folder holds several sources, and none is named `main`",
            "the folder holds more than 1000 files or 8192 bytes",
            "",
            "the sources are in several inner folders, and none at the top",
        ]
    );
}

#[test]
fn the_suites_files_cannot_be_replaced() {
    let suite = format!("{PRINTS_ONE}\nfiles.'given.pd' = 'one = 1'");
    let main = "from given import one\nprint(one)";
    let sandbox = folder(&[("suite.toml", &suite), ("a/main.pd", main), ("a/given.pd", "one = 2")]);
    assert_eq!(failures(&sandbox, "--program a"), [""]);
}

#[test]
fn devices_get_copies_of_the_suites_files() {
    let case = |name: &str, device: &str| {
        format!("[[case]]\nname = '{name}'\nrun_args = ['--device', '{device}']\n")
    };
    let source = "source = '''push \"new\"\nhwcall \"Folder::Create\"\nend'''";
    let cases =
        [case("a", "writable-folder=out"), case("b", "folder=real"), case("c", "folder=..")];
    let suite = format!("[defaults]\nmachine = 'ironarc'\n{source}\n{}", cases.concat());
    let sandbox = folder(&[("suite.toml", &suite), ("out/old", ""), ("real/secret", "")]);
    let missing = |path| format!("{path} is not among the case's `files`");
    assert_eq!(failures(&sandbox, ""), ["", &missing("real"), &missing("..")]);
    assert!(!sandbox.path("out/new").exists());
}
