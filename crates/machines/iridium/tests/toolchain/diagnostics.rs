use insta::assert_snapshot;

use crate::build;

fn report(lines: &[&str]) -> String {
    build(&lines.join("\n")).map_or_else(|errors| errors, |it| it.warnings).to_string()
}

#[test]
fn habits_from_other_assemblers() {
    assert_snapshot!(report(&[
        "add $1, $2, $3",
        "add r1 r2 r3",
        "load $1 100",
        "mov $1 $2",
        "top: jmp top",
        "jmp loop",
        "jmp #top",
        "inc $1 // one more",
        "# it's a comment",
        "n: .word #5",
    ]));
}

#[test]
fn misspellings() {
    assert_snapshot!(report(&[
        "start laod $1 #1",
        "Again: laod $1 #1",
        "jmpe @again",
        "jmp @start",
        "s: .ascii 'a'",
        "s: hlt",
    ]));
}

#[test]
fn operands_that_do_not_suit() {
    assert_snapshot!(report(&[
        "add $1 $2",
        "add $1 #2 $3",
        "load $1 #1.5",
        "jmpe 'there'",
        "not $1 $2 $3 $4",
        "inc\n#1",
        "lui $32 #-1",
        "load $x #12ab",
        "loadf64 $1 #1.0e999",
    ]));
}

#[test]
fn strings_and_pasted_characters() {
    assert_snapshot!(report(&[
        "a: .asciiz \u{2018}two words\u{2019}",
        "load $1 #\u{2212}5",
        "lo\u{200B}ad $1 #5",
        r#"b: .asciiz "a\qb""#,
        r#"c: .asciiz "open"#,
        ".integer #1",
        "d: .asciiz 'open",
    ]));
}
