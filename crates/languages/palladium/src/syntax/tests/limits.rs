use std::sync::Arc;

use smalliron_assembler::on_large_stack;
use smalliron_source::{Diagnostics, SourceFile};

use super::{Dialect, fault, is_unfinished, parse_as};
use crate::syntax::height::MOST_HEIGHT;
use crate::syntax::parser::MOST_NESTING;

fn deep_fault(text: &str) -> Option<String> {
    let file = Arc::new(SourceFile::new("test.pd", ""));
    on_large_stack(&file, || Ok(fault(text).map(|(_, message)| message))).unwrap()
}

fn check_limit(most: usize, complaint: &str, program: impl Fn(usize) -> String) {
    assert_eq!(deep_fault(&program(most)), None, "{}", program(2));
    let message = deep_fault(&program(most + 1)).unwrap_or_default();
    assert!(message.contains(complaint), "{} gave {message:?}", program(2));
}

#[test]
fn nesting_is_bounded() {
    let wrappers = [
        ("(", ")"),
        ("[", "]"),
        ("{1:", "}"),
        ("f(", ")"),
        ("a[", "]"),
        ("-", ""),
        ("not ", ""),
        ("lambda:", ""),
        ("lambda a=", ":1"),
        ("a**", ""),
        ("a if b else ", ""),
    ];
    for (before, after) in wrappers {
        check_limit(MOST_NESTING, "nested", |n| before.repeat(n) + "x" + &after.repeat(n));
    }
    check_limit(MOST_NESTING, "nested", |n| format!("f'{{{}x}}'", "-".repeat(n - 1)));
    check_limit(MOST_NESTING, "nested", |n| {
        (0..n).map(|depth| "    ".repeat(depth) + "if a:\n").collect::<String>()
            + &"    ".repeat(n)
            + "b"
    });
}

#[test]
fn height_is_bounded() {
    for link in ["+a", ".a", "()", "[0]"] {
        check_limit(MOST_HEIGHT, "operations deep", |n| format!("a{}", link.repeat(n - 1)));
    }
    check_limit(MOST_HEIGHT, "operations deep", |n| format!("lambda: a{}", "+a".repeat(n - 2)));
    check_limit(MOST_HEIGHT, "operations deep", |n| {
        format!("[a for a in a{}]", " if a".repeat(n - 3))
    });
}

#[test]
fn breadth_is_not_bounded() {
    const COUNT: usize = 100_000;
    for link in ["-(1),", "a or ", "a<", "match;", "a=", "f'{a}'", "'a' "] {
        assert_eq!(fault(&(link.repeat(COUNT) + "'a'")), None, "{link}");
    }
    assert_eq!(fault(&format!("if a: b\n{}", "elif a: b\n".repeat(COUNT))), None);
    let parameters: String = (0..COUNT).map(|index| format!("a{index}=1,")).collect();
    assert_eq!(fault(&format!("def f({parameters}): f({parameters})")), None);
}

#[test]
fn no_mutation_causes_a_panic() {
    const PROGRAM: &str = r#"from a.b import (c as d)
class A(B):
    def __f(self, a: {1} = -0x1F, *b) -> None:
        try: x, *y = [i for i in a[1::] if not i], {1.5e3: 'é\x41\101'}
        except E as e: print(rf"\{a!r:>{w}} {{", f'''{f"{b}"}''', end=lambda: 1)  # é
"#;
    let alphabet: Vec<char> =
        PROGRAM.chars().chain("\t\0\x0C\u{A0}\u{2028}NUuj@".chars()).collect();
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    assert_eq!(fault(PROGRAM), None);
    for round in 0..20_000 {
        let mut characters: Vec<char> = PROGRAM.chars().collect();
        for _ in 0..=below(3) {
            let (place, character) = (below(characters.len()), alphabet[below(alphabet.len())]);
            match below(8) {
                0 => characters.truncate(place + 4),
                1..=3 => characters[place] = character,
                4 | 5 => characters.insert(place, character),
                _ => drop(characters.remove(place)),
            }
        }
        let text: String = characters.into_iter().collect();
        is_unfinished(&text);
        if let Err(fault) = parse_as(&text, [Dialect::Program, Dialect::Prelude][round % 2]) {
            let at = &fault.primary.location;
            assert!(at.file.text().get(at.span.range()).is_some(), "{text:?}");
            assert!(!Diagnostics::from(*fault).to_string().is_empty());
        }
    }
}
