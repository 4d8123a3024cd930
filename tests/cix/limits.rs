//! Each limit, from both sides.

use std::sync::Arc;

use smalliron_vm::cix::limits::*;
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Included, Loader, Program};

use crate::{output, refusal};

fn printing(declarations: &str, statements: &str) -> String {
    format!(
        "#include <std.cix>\n{declarations}\nvoid main() {{ int x = 1; {statements} print_int(x); }}"
    )
}

#[test]
fn nesting() {
    for (open, core, close, value) in [
        ("(", "x = 7", ")", "7"),
        ("{", "x = 7;", "}", "7"),
        ("x = ", "7", "", "7"),
        ("!", "x", "", "1"),
        ("x && ", "x", "", "1"),
        ("", "x = x", " - 0 * x", "1"),
        ("x ? ", "x++", " : 0", "2"),
        ("if (x) ", "x = 7", "", "7"),
        ("id(", "x++", ")", "2"),
        ("(long)", "x++", "", "2"),
    ] {
        let nested = |depth| {
            let statement = format!("{}{core}{};", open.repeat(depth), close.repeat(depth));
            printing("int id(int n) { return n; }", &statement)
        };
        assert_eq!(output(&nested(MOST_NESTING - 4)), value, "{open}{close}");
        for depth in [MOST_NESTING + 1, MOST_NESTING * 20] {
            assert!(refusal(&nested(depth)).contains("TooDeep"), "{open}{close}");
        }
    }
}

#[test]
fn a_chain_of_else_if_has_no_limit() {
    let arms: String =
        (2..2 * MOST_NESTING).map(|n| format!("if (x == {n}) x = 0; else ")).collect();
    assert_eq!(output(&printing("", &(arms + "x = 7;"))), "7");
}

#[test]
fn structs_within_structs() {
    let chain = |count: usize| {
        let links = (0..count).map(|n| format!("struct S{n} {{ S{} inner; }}\n", n + 1));
        printing(
            &(links.collect::<String>() + &format!("struct S{count} {{ long n; }}")),
            "x = sizeof(S0);",
        )
    };
    assert_eq!(output(&chain(MOST_NESTING - 1)), "8");
    assert!(refusal(&chain(MOST_NESTING + 1)).contains("TooDeep"));
}

#[test]
fn types() {
    for (open, core, close) in [("", "int", "*"), ("", "int", "[1]"), ("@funcptr<", "int", ">")] {
        let nested = |depth| {
            printing(&format!("{}{core}{} v;", open.repeat(depth), close.repeat(depth)), "")
        };
        assert_eq!(output(&nested(MOST_TYPE_NESTING)), "1");
        assert!(refusal(&nested(MOST_TYPE_NESTING + 1)).contains("TooDeep"));
    }
}

#[test]
fn macros() {
    let chain = |count: usize, copies: usize, last: &str| {
        let lines =
            (1..count).map(|n| format!("#define M{n}{}\n", format!(" M{}", n + 1).repeat(copies)));
        printing(&(lines.collect::<String>() + &format!("#define M{count} {last}")), "M1")
    };
    assert_eq!(output(&chain(MOST_MACRO_DEPTH, 1, "x++;")), "2");
    assert!(refusal(&chain(MOST_MACRO_DEPTH + 1, 1, "")).contains("TooDeep"));
    assert_eq!(output(&chain(21, 2, "")), "1");
    assert!(refusal(&chain(100, 2, "")).contains("TooLarge"));
}

#[test]
fn includes() {
    let build = |depth: usize| {
        let file = |n: usize| {
            let text =
                if n < depth { format!("#include \"{}.cix\"", n + 1) } else { String::new() };
            let path = format!("{n}.cix");
            let file = Arc::new(SourceFile::new(&path, &text));
            Included { from: format!("{}.cix", n - 1), path, file }
        };
        let loader = Loader::new().including((1..=depth).map(file).collect());
        loader.source("0.cix", "#include \"1.cix\"\nvoid main() {}")
    };
    assert!(build(MOST_INCLUDE_DEPTH).is_ok());
    assert!(build(MOST_INCLUDE_DEPTH + 1).unwrap_err().to_string().contains("TooDeep"));
}

#[test]
fn sizes() {
    let locals = |count: usize, bytes: u64| {
        let arrays: String = (0..count).map(|n| format!("byte a{n}[{bytes}];")).collect();
        format!("void main() {{ {arrays} }}")
    };
    assert!(Program::from_source("a.cix", &locals(4, MOST_OBJECT_BYTES)).is_ok());
    for source in [
        locals(1, MOST_OBJECT_BYTES + 1),
        locals(5, MOST_OBJECT_BYTES),
        "long a[0x7FFFFFFFFFFFFFFF][4]; void main() {}".into(),
        format!("byte a[{MOST_OBJECT_BYTES}], b; void main() {{}}"),
    ] {
        assert!(refusal(&source).contains("TooLarge"), "{source}");
    }
}

#[test]
fn the_initialisers_of_globals_have_a_frame_like_any_other() {
    let sum = ["f().a[0]"; 10].join(" + ");
    let source = format!(
        "struct S {{ byte a[{MOST_OBJECT_BYTES}]; }} S f() {{ S s; return s; }}\nint x = {sum};\nvoid main() {{}}"
    );
    let said = refusal(&source);
    assert!(said.contains("TooLarge") && said.contains("a.cix:2:"), "{said}");
}
