use super::{Dialect, fault, parse_as};
use crate::syntax::{Expr, ExprKind, Piece, StatementKind};

fn expression(text: &str) -> Expr {
    match parse_as(text, Dialect::Program).unwrap().remove(0).kind {
        StatementKind::Evaluate(value) => value,
        other => panic!("{text} is {other:?}"),
    }
}

/// A program's tree as text, without its spans.
fn shape(text: &str, dialect: Dialect) -> String {
    let tree = format!("{:?}", parse_as(text, dialect).unwrap());
    let mut parts = tree.split("Span {");
    let first = parts.next().into_iter();
    first.chain(parts.filter_map(|part| Some(part.split_once('}')?.1))).collect()
}

#[test]
fn spellings_of_one_program_give_one_tree() {
    let pairs = [
        ("a - b - c * d // e", "(a - b) - ((c * d) // e)"),
        ("a | b ^ c & d << e + f", "a | (b ^ (c & (d << (e + f))))"),
        ("-2 ** -a ** b * c", "(-(2 ** (-(a ** b)))) * c"),
        ("not a in b or c and d", "(not (a in b)) or (c and d)"),
        ("lambda: a if b else c if d else e", "lambda: (a if b else (c if d else e))"),
        ("a[b, c]; a[*b]; a[b::]", "a[(b, c)]; a[(*b,)]; a[b:]"),
        ("a: {1, ...} @ b.__c__[1:2, 1j] = 1", "a = 1"),
        ("def f(a: b'', *b: *T) -> (lambda c, /, *, d, **e: 1): pass", "def f(a, *b): pass"),
        ("del (a, [b]), c", "del a, b, c"),
        ("if a: b; c;\n\t# d\n\t\nelse: \\\n  e", "if a:\n    b\n    c\nelse:\n    e\n"),
        ("from a . b import (c as d,\n e,)", "from a.b import c as d, e"),
        ("f'a' \"{\" f'{{{b}' 'c' f'}}'", "f'a{{{{{b}c}}'"),
        ("class _A:\n    def __f(__a): __a.__b", "class _A:\n    def _A__f(_A__a): _A__a._A__b"),
    ];
    for (text, plain) in pairs {
        assert_eq!(shape(text, Dialect::Program), shape(plain, Dialect::Program), "{text}");
    }
}

#[test]
fn some_names_are_not_private() {
    for text in ["__a", "class A(__b): f(__c=1, d=__e__)", "class __: __a"] {
        assert_eq!(shape(text, Dialect::Program), shape(text, Dialect::Prelude), "{text}");
    }
    assert!(shape("class A: __b", Dialect::Prelude).contains("\"__b\""));
}

#[test]
fn literals_have_their_values() {
    let table = [
        ("-2147483648", "Int(-2147483648)"),
        ("-(0x8000_0000)", "Int(-2147483648)"),
        ("2147483647", "Int(2147483647)"),
        ("0_0", "Int(0)"),
        ("0O_17", "Int(15)"),
        ("0x1e", "Int(30)"),
        ("-0.", "Float(-0.0)"),
        ("01_0.5E-1", "Float(1.05)"),
        ("1e999", "Float(inf)"),
        ("'\\1011\\x41\\u00e9\\q\\\n\\''", r#"String("A1Aé\\q'")"#),
        (r"R'\'\n' f'\{{'", r#"String("\\'\\n\\{")"#),
    ];
    for (text, value) in table {
        assert_eq!(format!("{:?}", expression(text).kind), value);
    }
}

#[test]
fn spans_point_into_the_file() {
    let text = "f'é{(a) != b!r:>{w}}'";
    let ExprKind::Formatted(pieces) = *expression(text).kind else { panic!() };
    let [_, Piece::Field { value, conversion: Some(_), spec }] = &pieces[..] else { panic!() };
    let [_, Piece::Field { value: width, .. }] = &spec[..] else { panic!() };
    assert_eq!((&text[value.span.range()], &text[width.span.range()]), ("(a) != b", "w"));

    let text = "while (a) :\n    b";
    assert_eq!(&text[parse_as(text, Dialect::Program).unwrap()[0].span.range()], "while (a)");
}

#[test]
fn odd_but_lawful_programs_are_accepted() {
    let sources = [
        "",
        "match = match(match)[1:]; match: int",
        "1if a else 2",
        "() = [] = a",
        "for *a, b.c in *d, e: pass",
        "f(a=1, *b)",
        "class A:\n    a = [1 for __b__ in c]\n    def f(__b__): __c__ = 1",
        "f'{a, b}{\"}\"}{ {1: 2}[1] }{(lambda: 1)():=5}'",
    ];
    for text in sources {
        assert_eq!(fault(text), None, "{text}");
    }
}
