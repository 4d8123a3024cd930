//! What the compiler says of mistakes.

use std::sync::Arc;

use smalliron_vm::source::SourceFile;
use smalliron_vm::{Error, Included, Loader, Program};

use crate::refusal;

#[test]
fn types() {
    insta::assert_snapshot!(refusal(
        "#include <std.cix>
struct Point { int x; int y; }
int twice(int n);
long twice(int n) { return n * 2; }
void main() {
    int* p; byte a = 200, b = 100; Point q = 3;
    print_int(a + b);
    q.z = prnt_int(twice(1));
    twice(1, 2);
    p = p + 1.5;
    print(p);
    int v[2] = { 1, 2, 3 };
    switch (a) { case 1: case 2 - 1: continue; }
}"
    ));
}

#[test]
fn syntax_and_habits_from_c() {
    insta::assert_snapshot!(refusal(
        "static int n;
enum Colour { RED, GREEN };
struct Flags { int ready : 1; }
int main() {
    int a = 1
    if (a) { goto end; }
    for (int i = 0; i < 3; i++ { a = 2; }
    int (*f)(int);
    return (unsigned int)a;
"
    ));
}

#[test]
fn tokens_and_directives() {
    insta::assert_snapshot!(refusal(
        "#include <stdio.h>\n#defin X\n#if 1\n#endif\n#ifdef NO\n don't mind\n#endif
void main() { f(\"\\q\", 'ab', 12ab, 1 \u{2013} 2); }\n#ifndef OPEN"
    ));
}

#[test]
fn a_mistake_shows_its_macros_and_includes() {
    let included = |from: &str, path: &str, text| Included {
        from: from.into(),
        path: path.into(),
        file: Arc::new(SourceFile::new(path, text)),
    };
    let loader = Loader::new().including(vec![
        included("a.cix", "b.cix", "#define OUTER (1 + INNER)\n#include \"c.cix\""),
        included("b.cix", "c.cix", "int f() { return OUTER; }"),
    ]);
    let source = "#define INNER missing\n#include \"b.cix\"\nvoid main() {}";
    insta::assert_snapshot!(loader.source("a.cix", source).unwrap_err());
}

#[test]
fn each_word_that_cix_lacks_has_a_hint() {
    for (word, line) in [
        ("goto", "void f() { goto out; }"),
        ("enum", "enum { A };"),
        ("union", "union U { int a; };"),
        ("typedef", "typedef int number;"),
        ("const", "void f(const byte* s) {}"),
        ("static", "void f() { static int n; }"),
        ("extern", "extern int n;"),
        ("unsigned", "void f() { unsigned n; }"),
        ("signed", "int n = (signed)1;"),
        ("char", "void f() { char* s = 0; }"),
        ("bool", "int n = sizeof(bool);"),
    ] {
        let report = refusal(&format!("{line}\nvoid main() {{}}"));
        assert!(report.contains(&format!("C has `{word}`")), "{report}");
    }
    let as_names = "struct char { int goto; } void main() { char enum; int const = enum.goto; }";
    assert!(Program::from_source("a.cix", as_names).is_ok());
}

#[test]
fn an_old_format_is_refused() {
    let built = Loader::new().option("format", "iexe1").source("a.cix", "void main() {}");
    assert!(built.unwrap_err().to_string().contains("only to iexe3 and iexe2"));
}

#[test]
fn a_damaged_program_gives_diagnostics_or_code_that_assembles() {
    const TEXTS: [&str; 3] = [
        include_str!("../../examples/cix/hello.cix"),
        include_str!("../../examples/cix/breakout.cix"),
        include_str!("../../examples/cix/raytracer.cix"),
    ];
    let (mut rng, mut built) = (fastrand::Rng::with_seed(1), 0);
    let rounds = std::env::var("IRON_ROUNDS").map_or(600, |it| it.parse().unwrap());
    for round in 0..rounds {
        let is_edge = |it: char| !it.is_alphanumeric();
        let mut pieces: Vec<&str> = TEXTS[round % 3].split_inclusive(is_edge).collect();
        for _ in 0..rng.usize(1..4) {
            let [at, other] = [(); 2].map(|()| rng.usize(..pieces.len()));
            match rng.u8(..3) {
                0 => _ = pieces.remove(at),
                1 => pieces.insert(at, pieces[other]),
                _ => pieces.swap(at, other),
            }
        }
        match Program::from_source("a.cix", &pieces.concat()) {
            Ok(_) => built += 1,
            Err(Error::Source(report)) => {
                assert!(!report.to_string().contains("as assembly"), "{report}")
            }
            Err(other) => panic!("{other}"),
        }
    }
    assert!(built > rounds / 20, "only {built} reached the code generator");
}

#[test]
fn what_lies_within_a_calls_result_can_only_be_read() {
    let program = |statement: &str| {
        format!(
            "#include <std.cix>
            struct P {{ int x; }}
            struct S {{ int a[2]; int grid[2][2]; P parts[2]; int* p; int* ps[1]; }}
            int g;
            S f() {{ S s; s.a[1] = 5; s.p = &g; s.ps[0] = &g; return s; }}
            void main() {{ S s; {statement}; print_int(g); }}"
        )
    };
    for target in [
        "f().a[0]",
        "0[f().a]",
        "*f().a",
        "*(f().a + 1)",
        "f().grid[1][0]",
        "f().parts[1].x",
        "f().parts->x",
        "(s = f()).a[0]",
    ] {
        for statement in [format!("{target} = 1"), format!("({target})++"), format!("&{target}")] {
            let refusal = crate::refusal(&program(&statement));
            assert!(refusal.contains("NotAnObject") && refusal.contains("result"), "{refusal}");
        }
    }
    for statement in ["g = f().a[1]", "f().p[0] = 5", "*f().ps[0] = 5", "(f().a, &g)[0] = 5"] {
        assert_eq!(crate::output(&program(statement)), "5", "{statement}");
    }
}
