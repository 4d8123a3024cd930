use fastrand::Rng;
use insta::assert_snapshot;
use smalliron_assembler::Toolchain;
use smalliron_toy::ToyToolchain;

use crate::build;

fn said(text: &str) -> String {
    build(text, &[]).map_or_else(|why| why.to_string(), |(built, _)| built.warnings.to_string())
}

#[test]
fn tokens() {
    assert_snapshot!(said("top : JMP @+-\nLDA 0x100000000 \\\nSTA $0d65536\n.db 'open"));
}

#[test]
fn definitions() {
    assert_snapshot!(said(
        ".define A 0x1\n.define B\nNOP .define C 0x1\n.macro C\n.define D 0x1\n.repeat 0x2\n\
         .endmacro\n.endrepeat\n.repeat 0x1"
    ));
}

#[test]
fn habits_from_other_assemblers() {
    assert_snapshot!(said(
        "_start:\nlda 0x1\nLDA 12\nLDA #$FF\nLDA -1\nLDA $0x10, X\nRTS\nloop\nJMP loop\n\
         .db \u{201C}hi\u{201D}\nJMP _strat"
    ));
}

#[test]
fn operands_and_labels() {
    assert_snapshot!(said(
        "_START:\nSTA 0x10\nCMP A\nINC A INC A\n0x1\n.dw _START\nJMP @--\n_START: JSR _START\nend:"
    ));
}

#[test]
fn a_mistake_in_a_macro_is_shown_once_with_its_uses() {
    assert_snapshot!(said(
        ".macro INNER\ntop: LEA 0x1\n.endmacro\n.macro OUTER\nINNER\n.endmacro\n\
         .macro FIVE\n0x5 .endmacro\n_START:\nOUTER\nOUTER\nPUSH FIVE\nBRK"
    ));
}

#[test]
fn warnings() {
    assert_snapshot!(said(".define K 0x1\n.define K 0x1FF\n.db K 'a\\qb'\n_START: LDA $0x0 X"));
}

#[test]
fn any_text_is_built_or_refused_with_a_place() {
    let words: Vec<_> = "_START:|a:|@:|@+|@--|a|b|LDA|JSR|BRK|CMP|X|0x1|0x1FF|$0x2|.db|.dd|.define|\
        .macro|.endmacro|.repeat|.endrepeat|.romheader|'é\\é'|\"\"|'|;|\u{200B}|\u{2028}|\n|\n|\n|\n|\
        \n.macro a\n|\n.endmacro\n|\n.repeat 0x2\n|\n.endrepeat\n|\n.define b"
        .split('|')
        .collect();
    let rng = &mut Rng::with_seed(1);
    for _ in 0..5000 {
        let chosen: Vec<_> =
            (0..rng.usize(..12)).map(|_| words[rng.usize(..words.len())]).collect();
        let text = chosen.join(" ");
        if let Err(refusal) = build(&text, &[("debug-info", "")]) {
            assert!(refusal.to_string().contains("test.toy"), "{text:?}");
        }
    }
}

#[test]
fn only_lines_that_could_hardly_be_another_machines_score_two() {
    for (line, score) in [
        ("top: LDA 0d12 ; twelve", 2),
        ("  PUSH A", 2),
        (".define K 0x1", 2),
        ("  JMP top", 1),
        ("  LDA #65", 1),
        ("  INC $1", 1),
        ("  PUSH 0x10", 1),
        ("  push eax", 0),
        ("; LDA 0x1", 0),
    ] {
        assert_eq!(ToyToolchain.resemblance(line), score, "{line}");
    }
}
