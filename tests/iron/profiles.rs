//! `iron run --profile`.

use crate::sandbox::Sandbox;

/// Each routine's name, own steps, total steps and calls, in order of name.
fn routines(file: &str, source: &str, flags: &str) -> Vec<(String, u64, u64, u64)> {
    let sandbox = Sandbox::with(file, source);
    let outcome = sandbox.iron(&format!("{file} --profile out.txt --state state.json {flags}"));
    assert_ne!(outcome.exit, Some(2), "{}", outcome.stderr);
    let table = String::from_utf8(sandbox.read("out.txt")).unwrap();
    let row = |line: &str| {
        let cells: Vec<_> = line.split("  ").map(str::trim).filter(|it| !it.is_empty()).collect();
        let [own, total, calls] = [0, 2, 4].map(|column| cells[column].parse().unwrap());
        (cells[5].to_owned(), own, total, calls)
    };
    let mut rows: Vec<_> = table.lines().skip(3).take_while(|it| !it.is_empty()).map(row).collect();
    assert_eq!(sandbox.json("state.json")["steps"], rows.iter().map(|it| it.1).sum::<u64>());
    rows.sort();
    rows
}

fn check(file: &str, source: &str, flags: &str, expected: &[(&str, u64, u64, u64)]) {
    let found = routines(file, source, flags);
    let found: Vec<_> = found.iter().map(|it| (&*it.0, it.1, it.2, it.3)).collect();
    assert_eq!(found, expected);
}

fn calls(file: &str, source: &str, names: &[&str]) -> Vec<u64> {
    let all = routines(file, source, "");
    names.iter().map(|name| all.iter().find(|it| it.0 == *name).map_or(0, |it| it.3)).collect()
}

const PARITY: &str = "\
main: mov 3 mem:0x800
    call even
    end
    mov 1 ebx
even: cmpl mem:0x800 0
    je done
    decl mem:0x800 mem:0x800
    call odd
done: ret
odd: cmpl mem:0x800 0
    je over
    decl mem:0x800 mem:0x800
    call even
over: ret
";

#[test]
fn recursion_counts_no_step_twice() {
    check("a.iasm", PARITY, "", &[("even", 10, 18, 2), ("main", 3, 21, 1), ("odd", 8, 13, 2)]);
    check(
        "a.iasm",
        PARITY,
        "--max-steps 7",
        &[("even", 4, 5, 1), ("main", 2, 7, 1), ("odd", 1, 1, 1)],
    );
}

#[test]
fn each_format_is_chosen_by_its_suffix() {
    let sandbox = Sandbox::with("a.iasm", PARITY);
    let outcome =
        sandbox.iron("a.iasm --profile - --profile a.lcov --profile a.folded --profile a.SVG");
    let text = |name| String::from_utf8(sandbox.read(name)).unwrap();
    insta::assert_snapshot!([outcome.text(), &text("a.lcov"), &text("a.folded")].join("\n"));
    assert!(text("a.SVG").contains("<title>odd (8 steps, 38.10%)</title>"), "{}", text("a.SVG"));
}

#[test]
fn a_push_is_no_call_and_a_pop_no_return() {
    let toy = "_START:\nLDX 0d2\nagain:\nPUSH A\nDEC X\nBNE again\nPOP A\nPOP A\nJSR save\nBRK\n\
               save:\nPUSH A\nJMP back\nback:\nPOP A\nRET\n";
    check("a.toy", toy, "", &[("_START", 11, 15, 1), ("save", 4, 4, 1)]);
    let iridium =
        ".data\n.code\nmain: push $1\npop $1\ncall @save\nhlt\nsave: push $1\npop $1\nret\n";
    check("a.iasm", iridium, "--machine iridium", &[("main", 4, 7, 1), ("save", 3, 3, 1)]);
}

#[test]
fn compiled_functions_have_their_own_names() {
    let cix = "int fib(int n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }\n\
               void never() { }\nvoid main() { fib(10); }\n";
    assert_eq!(calls("a.cix", cix, &["main", "fib", "never"]), [1, 177, 0]);
    let palladium = "\
def fail(n):
    if n == 0:
        raise ValueError()
    fail(n - 1)
def key(n):
    return -n
def main():
    for _ in range(5):
        try:
            fail(3)
        except ValueError:
            sorted([1, 2, 3], key=key)
main()
";
    assert_eq!(calls("a.pd", palladium, &["main", "fail", "key"]), [1, 20, 15]);
}

#[test]
fn coverage_shows_what_never_ran() {
    let source = "def unused():\n    return 1\nfor n in range(3):\n    if n > 5:\n        print(n)\n    \
                  text = 'x' * 3000000\n";
    let sandbox = Sandbox::with("a.pd", source);
    sandbox.iron("a.pd --profile a.lcov");
    let coverage = String::from_utf8(sandbox.read("a.lcov")).unwrap();
    for entry in ["SF:a.pd", "FNDA:0,unused", "DA:2,0", "DA:4,3", "DA:5,0", "DA:6,3"] {
        assert!(coverage.lines().any(|line| line == entry), "{entry} in {coverage}");
    }
    assert_eq!(coverage.matches("SF:").count(), 1);
}

#[test]
fn a_macros_lines_add_up_over_its_uses() {
    let sandbox = Sandbox::with("a.iasm", ".include \"b.inc\"\nspin 3\nspin 2\nend\nspin 1\n");
    sandbox.write(
        "b.inc",
        ".macro spin n\nmov n eax\nagain: decl eax eax\ncmpl eax 0\njne again\n.endm\n",
    );
    sandbox.iron("a.iasm --profile a.lcov");
    let coverage = String::from_utf8(sandbox.read("a.lcov")).unwrap();
    let entries: Vec<_> = coverage.lines().filter(|it| it.starts_with(['S', 'D'])).collect();
    assert_eq!(
        entries.join(" "),
        "SF:a.iasm DA:2,1 DA:3,1 DA:4,1 DA:5,0 SF:b.inc DA:2,2 DA:3,5 DA:4,5 DA:5,5"
    );
}

#[test]
fn a_binary_has_routines_but_no_lines() {
    let sandbox = Sandbox::with("a.iasm", PARITY);
    sandbox.iron("build a.iasm -o a.iexe");
    assert_eq!(sandbox.iron("a.iexe --profile -").text().lines().count(), 6);
    let refused = sandbox.iron("a.iexe --profile a.lcov");
    assert_eq!(refused.exit, Some(2));
    assert!(refused.stderr.contains("needs a source"), "{}", refused.stderr);
}

#[test]
fn handlers_and_other_contexts_are_rows_of_their_own() {
    let kernel = include_str!("../../examples/ironarc/kernel.iasm");
    let rows = routines("kernel.iasm", kernel, include_str!("../../examples/ironarc/kernel.args"));
    let [outside, begin_turn, main, on_tick] = &rows[..] else { panic!("{rows:?}") };
    assert_eq!([&outside.0, &on_tick.0], ["(outside the program)", "on_tick"]);
    assert_eq!([begin_turn.1, on_tick.1], [5 * begin_turn.3, 4 * on_tick.3]);
    assert_eq!(main.2, rows.iter().map(|row| row.1).sum::<u64>());
}
