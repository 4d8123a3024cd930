//! Typing Palladium into the shell.

use super::shell;
use crate::sandbox::Sandbox;

/// What the lines print after `!language palladium`, and what is complained of.
fn typed(sandbox: &Sandbox, lines: &str) -> (String, String) {
    let outcome = shell(sandbox, "", format!("!language palladium\n{lines}"));
    assert_eq!(outcome.exit, Some(0));
    (outcome.text().into(), outcome.stderr.clone())
}

#[track_caller]
fn check(lines: &str, printed: &str) {
    assert_eq!(typed(&Sandbox::new(), lines), (printed.into(), String::new()));
}

#[test]
fn names_last_and_values_are_echoed() {
    check("x = 6\nx * 7\n'a' + 'b'\nNone\nprint(x / 4)\n!print x", "42\n'ab'\n1.5\n6 (int)\n");
    check("class A:\n    def swapcase(self): return 1\n\nA().swapcase()", "1\n");
    check("xs = [1,\n  2]\nxs.append(3)\n!variables", "list xs = [1, 2, 3]\n");
}

#[test]
fn a_blank_line_or_the_end_of_the_input_ends_a_block() {
    check("def f(n):\n    if n:\n        return g(n)\n\ng = str\nf(1)", "'1'\n");
    check(
        "class P:\n    def size(self): return 2\n\nP().size()\nfor i in 'ab':\n    i",
        "2\n'a'\n'b'\n",
    );
}

#[test]
fn names_outlast_mistakes_and_exceptions() {
    let (printed, complaints) = typed(&Sandbox::new(), "x = 1\nx +\nx = 2; 1 / 0\ny\nx");
    assert_eq!(
        printed,
        "ZeroDivisionError: division by zero\nNameError: name 'y' is not defined\n2\n"
    );
    assert!(complaints.contains("x +"), "{complaints}");
    check(
        "def f(): f()\n\nf()\nf()\n1",
        &("RecursionError: maximum recursion depth exceeded\n".repeat(2) + "1\n"),
    );
}

#[test]
fn assembly_can_be_typed_in_between() {
    let lines = "x = 5\n!language asm\nload $0 #6\n!print r0\n!language\n!language palladium\nx";
    check(lines, "6 (0x6)\nasm (in use)\npalladium\n5\n");
    assert!(typed(&Sandbox::new(), "!language cix").1.contains("`!language` lists them"));
}

#[test]
fn a_module_is_imported_once() {
    let sandbox = Sandbox::with("tools.pd", "print('loaded')\nsize = 3\n");
    let (printed, _) = typed(&sandbox, "import tools, math\nimport tools\nmath.gcd(tools.size, 6)");
    assert_eq!(printed, "loaded\n3\n");
}

#[test]
fn a_statement_that_is_left_unfinished_is_undone() {
    let (printed, _) = typed(&Sandbox::new(), "x = 1\nx = 2; y = input()\nx\ninput()\n!input hi");
    assert!(printed.contains("has been undone\n1\n") && printed.ends_with("'hi'\n"), "{printed}");
    let (printed, _) = typed(&Sandbox::new(), "x = 1\nx = 'two'\n!back\nx, 'two'\n!reset\nx");
    assert!(printed.contains("(1, 'two')\n") && printed.contains("NameError"), "{printed}");
}

#[test]
fn a_refused_statement_leaves_nothing_half_set_up() {
    let using = "print(sorted(['b', 'upper']), 'upper'.upper())";
    let (printed, said) = typed(&Sandbox::new(), &format!("'upper'\n{using}; set()\n{using}\n"));
    assert!(said.contains("not supported"), "{said}");
    assert_eq!(printed, "'upper'\n['b', 'upper'] UPPER\n");
}
