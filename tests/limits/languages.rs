//! Cix and Palladium. Their own tests try more ways to reach each limit.

use crate::{Outcome, Sandbox, between, both_sides, each, iron, limit, script, with_file};

fn cix(declarations: &str, statements: &str) -> Outcome {
    with_file("build a.cix", format!("{declarations}\nvoid main() {{ {statements} }}"))
}

fn wrapped(depth: usize, [open, core, close]: [&str; 3]) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

#[test]
fn depths_in_cix() {
    both_sides("Cix: Nesting of statements and expressions", "TooDeep", |depth| {
        cix("", &wrapped(depth, ["{", "", "}"]))
    });
    both_sides("Cix: Stars, array sizes or `@funcptr`s in one type", "TooDeep", |depth| {
        cix(&format!("int{} p;", "*".repeat(depth)), "")
    });
    both_sides("Cix: Depth of macros", "TooDeep", |depth| {
        cix(&each(depth, |n| format!("#define M{n} M{}\n", n + 1)), "int M0;")
    });
    both_sides("Cix: Depth of includes", "TooDeep", |depth| {
        let sandbox = Sandbox::with(&format!("{depth}.cix"), "void main() {}");
        let link =
            |n: usize| sandbox.write(&format!("{n}.cix"), format!("#include <{}.cix>", n + 1));
        (0..depth).for_each(link);
        iron(&sandbox, "build 0.cix")
    });
}

#[test]
fn sizes_in_cix() {
    both_sides("Cix: Tokens that macros expand to", "TooLarge", |count| {
        let macros =
            format!("#define NONE\n#define ONE NONE\n#define MANY {}", "NONE ".repeat(1000));
        cix(&macros, &("MANY ".repeat(count / 1000) + &"ONE ".repeat(count % 1000)))
    });
    let row = "Cix: One array or struct, or all globals";
    both_sides(row, "TooLarge", |bytes| cix("", &format!("byte a[{bytes}];")));
    let largest = limit(row);
    both_sides("Cix: One function's locals, or its parameters", "TooLarge", |bytes| {
        let array = |n: usize| format!("byte a{n}[{}];", largest.min(bytes - n * largest));
        cix("", &each(bytes.div_ceil(largest), array))
    });
}

fn palladium(source: String) -> Outcome {
    with_file("run a.pd", source)
}

#[test]
fn what_palladium_compiles() {
    both_sides("Palladium: Registers that one function needs at once", "registers", |count| {
        // One holds the function, and one its result.
        palladium(format!("def f({}): pass\nf", each(count - 2, |n| format!("a{n},"))))
    });
    both_sides("Palladium: Nesting", "TooDeep", |depth| {
        palladium(format!("x = {}", wrapped(depth, ["(", "1", ")"])))
    });
    both_sides("Palladium: Height of an expression", "TooDeep", |height| {
        palladium(format!("x = 1\ny = x{}", " + x".repeat(height - 1)))
    });
}

#[test]
fn palladium_modules() {
    let (row, sandbox) = ("Palladium: Modules", Sandbox::new());
    (0..limit(row)).for_each(|n| sandbox.write(&format!("m{n}.pd"), ""));
    both_sides(row, "modules", |count| {
        sandbox.write("a.pd", each(count - 1, |n| format!("import m{n}\n")) + "x = 1");
        iron(&sandbox, "build a.pd")
    });
}

#[test]
fn palladium_in_the_shell() {
    const BUILT_INS: usize = 1000;
    let most = limit("Palladium: Names, or strings, typed into one shell");
    between([most - BUILT_INS, most + 1], &format!("only {most} different"), |count| {
        let line = format!("x = [{}]", each(count, |n| format!("'{n}',")));
        script(&Sandbox::new(), "", &format!("!language palladium\n{line}"))
    });
}

#[test]
fn palladium_calls() {
    const SPARE: usize = 10;
    let recurse = |setting: &'static str| {
        move |depth: usize| {
            palladium(format!("{setting}\ndef f(n):\n    return n > 1 and f(n - 1)\nf({depth})"))
        }
    };
    let usual = limit("Palladium: Nested calls, by default");
    between([usual, usual + SPARE + 1], "RecursionError", recurse(""));
    let most = limit("Palladium: Nested calls, with `sys.setrecursionlimit`");
    let highest = recurse("import sys\nsys.setrecursionlimit(2000000000)");
    between([most, most + SPARE + 1], "RecursionError", highest);
}

#[test]
fn palladium_values() {
    let nested = |depth: usize| format!("x = 1\nfor n in range({depth}):\n    x = (x,)\n");
    both_sides("Palladium: Depth of a tuple that is a key", "RecursionError", |depth| {
        palladium(nested(depth) + "{x: 1}")
    });
    both_sides("Palladium: Elements in such a tuple, in all", "RecursionError", |count| {
        palladium(format!("{{(0,) * {count}: 1}}"))
    });
    both_sides("Palladium: Nesting of a message", "ValueError", |depth| {
        palladium(nested(depth) + "import process\nprocess.send(process.own_id(), x)")
    });
    both_sides("Palladium: Parts of a tuple of classes, in all", "at most", |count| {
        palladium(format!("isinstance(1, (str,) * {count})"))
    });
    both_sides("Palladium: Classes above a class", "TypeError", |count| {
        palladium(format!("C = object\nfor n in range({count}):\n    class C(C):\n        pass"))
    });
}
