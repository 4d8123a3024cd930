//! Each limit, from both sides.

use smalliron_vm::assembler::preprocess::{MOST_BYTES, MOST_DEPTH, MOST_TOKENS};

use crate::errors;

/// `build` is given the limit, and then one more.
fn check(limit: usize, code: &str, build: impl Fn(usize) -> Vec<String>) {
    assert_eq!(build(limit), [""; 0]);
    let beyond = build(limit + 1);
    assert!(beyond.len() == 1 && beyond[0].starts_with(code), "{beyond:?}");
}

fn of_text(text: String) -> Vec<String> {
    errors("iridium", &[("a", &text)])
}

/// Each of the macros `m1` to `mN` has `body`, with the one before it for `inner`.
fn tower(height: usize, bottom: &str, body: &str) -> String {
    let floor = |n: usize| {
        format!(".macro m{n} x\n{}\n.endmacro\n", body.replace("inner", &format!("m{}", n - 1)))
    };
    let floors: String = (2..=height).map(floor).collect();
    format!(".macro m1 x\n{bottom}\n.endmacro\n{floors}m{height} 1\n")
}

/// Each of the files `f0.s` to `fN.s` includes the next so many times.
fn of_files(count: usize, times: usize) -> Vec<String> {
    let include = |n: usize| format!(".include \"f{}.s\"\n", n + 1).repeat(times);
    let file = |n| (format!("f{n}.s"), if n < count { include(n) } else { "hlt".into() });
    let files: Vec<_> = (0..=count).map(file).collect();
    errors("iridium", &files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>())
}

#[test]
fn depth() {
    check(MOST_DEPTH, "ExpansionTooDeep", |depth| of_text(tower(depth, "hlt", "inner x")));
    check(MOST_DEPTH, "ExpansionTooDeep", |depth| of_files(depth, 1));
    for (open, close) in [("(", ")"), ("-", "")] {
        let nested = |depth| format!(".const N = {}1{}", open.repeat(depth), close.repeat(depth));
        check(MOST_DEPTH, "BadExpression", |depth| of_text(nested(depth)));
    }
}

/// Uses a macro of `line` a thousand times, and one of a line end as often as is `left`.
fn of_uses(line: &str, left: usize) -> Vec<String> {
    let (large, small) = ("large\n".repeat(1000), "small\n".repeat(left));
    of_text(format!(".macro large\n{line}\n.endmacro\n.macro small\n\n.endmacro\n{large}{small}"))
}

#[test]
fn tokens() {
    let line = ".code ".repeat(MOST_TOKENS / 1000 - 2);
    check(1000, "ExpansionTooLarge", |left| of_uses(&line, left));
}

#[test]
fn bytes() {
    let comment = ";".repeat(MOST_BYTES / 1000 - 1);
    check(MOST_BYTES % 1000, "ExpansionTooLarge", |left| of_uses(&comment, left));
}

#[test]
fn a_file_counts_only_from_its_second_inclusion() {
    let large = ";".repeat(MOST_BYTES + 1);
    let main = |times| ".include \"large\"\n".repeat(times);
    check(1, "ExpansionTooLarge", |times| {
        errors("iridium", &[("a", &main(times)), ("large", &large)])
    });
}

#[test]
fn what_doubles_at_each_level_is_stopped_at_its_outermost_use() {
    let uses = of_text(tower(60, "", "inner x\ninner x"));
    assert_eq!(uses, ["ExpansionTooLarge a:240 m60"]);
    assert_eq!(of_text(tower(60, "", "inner x+x")), ["ExpansionTooLarge a:181 m60"]);
    assert_eq!(of_files(60, 2), ["ExpansionTooLarge f0.s:1 .include"]);
}

#[test]
fn long_chains_of_constants_and_operators_need_no_stack() {
    let chain: String = (0..20_000).map(|n| format!(".const C{n} = C{} + 1\n", n + 1)).collect();
    let sum = vec!["0"; 20_000].join(" + ");
    assert_eq!(of_text(format!("{chain}.const C20000 = {sum}\nload $0 #C0")), [""; 0]);
}
