//! Files, the preprocessor and the assemblers.

use std::fs::File;

use crate::{Outcome, Sandbox, both_sides, each, iron, keeps, limit, with_file};

#[test]
fn the_size_of_a_file() {
    let is_too_large = |bytes: usize| {
        let sandbox = Sandbox::new();
        File::create(sandbox.path("zeros.iexe")).unwrap().set_len(bytes as u64).unwrap();
        let outcome = iron(&sandbox, "run zeros.iexe --machine toy");
        // Once it has been read, it turns out to be no ROM.
        assert_eq!(outcome.exit, Some(2), "{}", outcome.stderr);
        outcome.stderr.contains("larger than")
    };
    let most = limit("Files: Size");
    assert_eq!([most, most + 1].map(is_too_large), [false, true]);
}

#[test]
fn lines() {
    both_sides("Files: Lines", "at most", |count| {
        with_file("build a.cix", format!("/*{}*/ void main() {{}}", "\n".repeat(count - 1)))
    });
}

#[test]
fn mistakes() {
    keeps("Files: Mistakes shown", |count| {
        with_file("build a.iasm", "mov eax 1\n".repeat(count)).stderr.matches("-->").count()
    });
}

#[test]
fn the_statements_that_tell_the_machine() {
    let is_taken_for_iridium = |position: usize| {
        let before = "; a remark does not count\nnop\n".repeat(position - 1);
        with_file("build a.iasm", before + "load $0 #1\nbogus").stderr.matches("-->").count() == 1
    };
    let most = limit("Files: Statements that tell a source's machine");
    assert_eq!([most, most + 1].map(is_taken_for_iridium), [true, false]);
}

fn iridium(text: String) -> Outcome {
    with_file("build a.iasm --machine iridium", text)
}

#[test]
fn depth_in_the_preprocessor() {
    let row = "Preprocessor: Includes and macros inside one another";
    both_sides(row, "ExpansionTooDeep", |depth| {
        let floors = each(depth - 1, |n| format!(".macro m{}\nm{n}\n.endmacro\n", n + 1));
        iridium(format!(".macro m0\nhlt\n.endmacro\n{floors}m{}", depth - 1))
    });
    both_sides("Preprocessor: Nesting of an expression", "BadExpression", |depth| {
        iridium(format!(".const N = {}1{}\nhlt", "(".repeat(depth), ")".repeat(depth)))
    });
}

/// Yields `count` tokens or bytes: a thousand times a line that `fill` makes, and line ends.
fn yielding(count: usize, fill: &str) -> Outcome {
    let (line, uses) = (fill.repeat(count / 1000 - 1), "long\n".repeat(1000));
    let rest = "short\n".repeat(count % 1000);
    iridium(format!(".macro long\n{line}\n.endmacro\n.macro short\n\n.endmacro\n{uses}{rest}hlt"))
}

#[test]
fn what_the_preprocessor_yields() {
    both_sides("Preprocessor: Tokens yielded", "ExpansionTooLarge", |it| yielding(it, ".code "));
    both_sides("Preprocessor: Bytes yielded", "ExpansionTooLarge", |it| yielding(it, ";"));
}

#[test]
fn toy_expansions() {
    let repeats = |depth: usize, rounds: usize| {
        let (open, close) = (format!(".repeat 0d{rounds}\n").repeat(depth), ".endrepeat\n");
        with_file("build a.toy", format!("{open}{}_START: BRK", close.repeat(depth)))
    };
    let row = "Toy Assembly: Defines, macros and repeats inside one another";
    both_sides(row, "ExpansionTooDeep", |depth| repeats(depth, 1));
    let row = "Toy Assembly: Tokens taken from them, and rounds of repeats";
    both_sides(row, "ExpansionTooLarge", |rounds| repeats(1, rounds));
}

#[test]
fn ironarc_globals() {
    both_sides("IronArc: Globals", "globals", |bytes| {
        with_file("build a.iasm --emit symbols", format!("globals: {bytes}\nmov 1 eax"))
    });
}
