use super::{Dialect, fault, parse_as};

/// Each source, with the line of its fault and a part of the message.
fn check(table: &[(&str, usize, &str)]) {
    for &(text, line, part) in table {
        let found = fault(text);
        let is_right = found.as_ref().is_some_and(|it| it.0 == line && it.1.contains(part));
        assert!(is_right, "{text:?} gave {found:?}");
    }
}

#[test]
fn flawed_text() {
    check(&[
        (" x", 1, "indented by 1 space,"),
        ("if x:\n        y", 2, "8 spaces, and needs 4"),
        ("if x:\n    y\n  z", 3, "fits no open block"),
        ("if x:\n\ny", 3, "expected an indented block"),
        ("if x:\n    \ty", 2, "a tab"),
        ("if x:\n  \u{A0} y", 2, "NO-BREAK SPACE"),
        ("a\u{200B}b", 1, "ZERO WIDTH SPACE"),
        ("x # \0", 1, "NULL"),
        ("x = -2147483649", 1, "32 bits"),
        ("x = 1 - 2147483648", 1, "32 bits"),
        ("x = -2147483648 ** 1", 1, "32 bits"),
        ("x = 0xFFFFFFFFFFFFFFFFF", 1, "32 bits"),
        ("x = 017", 1, "start with 0"),
        ("x = 1__0", 1, "`1__0` is not a number"),
        ("x = 0b12", 1, "not a number"),
        ("'''\n\\x4'''", 2, "2 hexadecimal digits"),
        ("'\\U00110000'", 1, "beyond U+10FFFF"),
        ("x\n'''a\nb", 2, "never closed"),
        ("x \\ y", 1, "last on its line"),
        ("x)", 1, "closes nothing"),
        ("f'{}'", 1, "no expression"),
        ("f'}'", 1, "closes no field"),
        ("f'{a#}'", 1, "cannot hold `#`"),
        ("f'{a!x}'", 1, "`r` or `s`"),
        ("f'{a:{b:{c}}}'", 1, "one level"),
        ("f'''\n{a\nb}'''", 3, "expected `}`"),
    ]);
}

#[test]
fn what_is_left_out() {
    check(&[
        ("match (x):\n    case 1: pass", 1, "`match` statements are not supported in Palladium"),
        ("with a: pass", 1, "`with`"),
        ("def f():\n    x = yield", 2, "`yield`"),
        ("async def f(): pass", 1, "`async`"),
        ("await x", 1, "`await`"),
        ("try: a\nexcept* E: b", 2, "`except*`"),
        ("@a\ndef f(): pass", 1, "decorators"),
        ("from a import *", 1, "`import *`"),
        ("from . import a", 1, "relative imports"),
        ("{a for a in b}", 1, "set comprehensions"),
        ("if n := 1: pass", 1, "`:=`"),
        ("a @= b", 1, "`@`"),
        ("def f(): ...", 1, "`...`"),
        ("f(**a)", 1, "`**` in a call"),
        ("{1: 2,\n**a}", 2, "`**` in a dict"),
        ("a[1:2, 3]", 1, "slices in a tuple"),
        ("Rb''", 1, "bytes"),
        ("1j", 1, "complex"),
        ("'\\N{DASH}'", 1, "`\\N{...}`"),
        ("'\\ud800'", 1, "surrogate"),
        ("f'{a!a}'", 1, "`!a`"),
        ("f'{a = }'", 1, "`{x=}`"),
        ("café = 1", 1, "names beyond ASCII"),
        ("def f(*a, b=1): pass", 1, "keyword-only"),
        ("def f(a, /): pass", 1, "`/` among parameters"),
        ("lambda **a: 1", 1, "`**kwargs`"),
        ("class A(B, C): pass", 1, "more than one base"),
        ("class A(metaclass=B): pass", 1, "class keywords"),
        ("super(A, self)", 1, "`super` with arguments"),
        ("class A:\n    if x:\n        a, __slots__ = b", 3, "`__slots__`"),
        ("a.__dict__", 1, "`__dict__`"),
    ]);
}

#[test]
fn what_python_refuses_too() {
    check(&[
        ("def f():\n    class A:\n        return", 3, "`return` is outside a function"),
        ("while a:\n    def f(): break", 2, "`break` is outside a loop"),
        ("for a in b: pass\nelse: continue", 2, "`continue` is outside a loop"),
        ("nonlocal a", 1, "outside a function"),
        ("None = 1", 1, "cannot assign to `None`"),
        ("for a + 1 in b: pass", 1, "cannot assign to the result"),
        ("a, b += 1", 1, "cannot update a tuple"),
        ("a, b: int", 1, "cannot annotate a tuple"),
        ("del a, [f()]", 1, "cannot delete a call"),
        ("*a, *b = c", 1, "only one target"),
        ("a = *b", 1, "a starred expression must"),
        ("[*a for a in b]", 1, "cannot be starred"),
        ("class A:\n    def f(__a, _A__a): pass", 2, "`_A__a` is repeated"),
        ("def f(a=1, b): pass", 1, "without a default"),
        ("f(a=1,\na=2)", 2, "`a` is repeated"),
        ("f(a=1, 2)", 1, "positional argument"),
        ("f(a for a in b, 1)", 1, "needs parentheses"),
        ("try: a\nexcept: b\nexcept E: c", 2, "bare `except:`"),
        ("try: a\nb", 2, "`except` or `finally`"),
        ("from a import b,", 1, "expected a name"),
        ("x: 1 +", 1, "expected an expression"),
    ]);
}

#[test]
fn the_earliest_fault_is_the_one_reported() {
    check(&[
        ("a b\n'open", 1, "expected the end of the line"),
        ("a b\n\tc $ (", 1, "expected the end of the line"),
        ("a = [1,\nb = 2\nc = (3)", 1, "never closed"),
        ("f(\n1j) = 2", 1, "cannot assign to a call"),
        ("{\n1j, 2}", 1, "set literals"),
        ("f('a)\nb", 1, "string is not closed"),
    ]);
}

#[test]
fn the_prelude_may_do_a_little_more() {
    for text in ["def f(*a, b=1, **c): pass", "def f(*, b=1): a.__dict__", "class A: __x__ = 1"] {
        assert!(parse_as(text, Dialect::Prelude).is_ok() && fault(text).is_some(), "{text}");
    }
    for text in ["def f(*, b): pass", "def f(*,): pass", "def f(**a, b): pass", "{1}"] {
        assert!(parse_as(text, Dialect::Prelude).is_err(), "{text}");
    }
}
