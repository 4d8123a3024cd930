//! What is said of mistakes, and where.

use crate::{Files, build, errors};

#[test]
fn each_is_reported_once_at_its_own_text() {
    for (source, expected) in [
        (".include", "BadDirective a:1 .include"),
        (".include lib.s", "BadDirective a:1 lib.s"),
        (".include \"\"", "BadDirective a:1 \"\""),
        (".include “lib”", "UnexpectedCharacter a:1 “lib”"),
        (".include \"missing\" ; why", "MissingFile a:1 missing"),
        (".include \"a\"", "IncludeCycle a:1 a"),
        (".const", "BadDirective a:1 .const"),
        (".const N = 1 ; one\u{2028}hlt", "UnexpectedCharacter a:1"),
        (".const 1 = 1", "BadDirective a:1 1"),
        (".const N 1\nload $0 #N", "BadExpression a:1 1"),
        (".const N = 1\n.const N = 1", "DuplicateName a:2 N"),
        (".const N = 1\nN: hlt", "DuplicateName a:2 N"),
        (".const A = B\n.const B = A\n.const C = A", "CircularConstant a:2 A"),
        (".macro\n.endmacro", "BadDirective a:1 .macro"),
        (".macro m(x)\n.endmacro", "BadDirective a:1 ("),
        (".macro m\nhlt", "BadDirective a:1 .macro"),
        (".macro m\n.endmacro m", "BadDirective a:2 m"),
        (".endmacro", "BadDirective a:1 .endmacro"),
        (".macro m\n.macro n\n.endmacro\n.endmacro", "BadDirective a:2 .macro"),
        (".macro m\n.macro n\n.endmacro", "BadDirective a:2 .macro"),
        (".macro LOAD\n.endmacro\nload $0 #1", "ReservedName a:1 LOAD"),
        (".macro m inc\n.endmacro", "ReservedName a:1 inc"),
        (".macro m x x\n.endmacro", "DuplicateName a:1 x"),
        (".macro m\n.endmacro\n.macro M\n.endmacro", "DuplicateName a:3 M"),
        (".macro m x\n.endmacro\nm", "BadArguments a:3 m"),
        (".macro m x\n.endmacro\nm 1,2", "BadArguments a:3 m"),
        ("m\n.macro m\n.endmacro", "UndefinedMacro a:1 m"),
        (".macro m\nm\nm\n.endmacro\nm", "ExpansionTooDeep a:2 m"),
        (".macro m\n.const N = 1 / 0\n.endmacro\nm\nm", "BadExpression a:2 /"),
        (".macro m\nhtl\n.endmacro\nm\nm", "UnknownMnemonic a:2 htl"),
    ] {
        assert_eq!(errors("iridium", &[("a", source)]), [expected], "{source}");
    }
}

fn report(machine: &str, files: Files) -> String {
    build(machine, files).map_or_else(|errors| errors.to_string(), |it| it.warnings().to_string())
}

#[test]
fn advice_knows_of_the_preprocessor() {
    for (machine, source, advice) in [
        ("ironarc", ".const SIZE = 1\npush SIZ", "did you mean `SIZE`?"),
        ("iridium", ".const SIZE = 1\nload $0 #size", "did you mean `SIZE`?"),
        ("ironarc", ".macro print\n.endm\nprnit", "did you mean `print`?"),
        ("ironarc", ".const N = 1\npush N+1", "in another `.const`"),
        ("iridium", ".const N = 1\nload $0 #N*2", "in another `.const`"),
        ("b32", ".const N = 1\nS: LDA #N-1\n END S", "in another `.const`"),
        ("ironarc", ".equ N 1", "did you mean `.const NAME = EXPRESSION`?"),
        ("b32", ".incldue \"a\"", "did you mean `.include \"FILE\"`?"),
        ("toy", ".CONST N = 1", "did you mean `.const NAME = EXPRESSION`?"),
        ("iridium", "hlt .include \"a\"", "`.include` must begin a line"),
    ] {
        let report = report(machine, &[("a", source)]);
        assert!(report.contains(advice), "{report}");
    }
}

#[test]
fn reports_show_the_chain_of_use() {
    let macros = "\
.macro store value
    mov BYTE value eax
.endmacro
.macro store_twice it
    store it
    jmp nowhere
.endmacro
";
    let main = ".include \"macros.s\"\n.const BIG = 100 * 3\n.include \"code.s\"\n";
    let code = "    store_twice BIG\n    store 1 # fine\n";
    let reports = [
        report("ironarc", &[("main.s", main), ("macros.s", macros), ("code.s", code)]),
        report("iridium", &[("a", ".macro set n\n  cloop #n\n.endmacro\nset 70000\nhlt set 1")]),
        report("iridium", &[("a", ".include \"b\"\n.include \"b\""), ("b", "start: hlt")]),
        report("iridium", &[("a", ".include \"b\""), ("b", "\n.include \"a\"")]),
        report("iridium", &[("a", ".macro m\nx:\nx:\n.endmacro\nm\nm")]),
        report("iridium", &[("a", ".macro m x, y\n.endmacro\nm 1")]),
        report("iridium", &[("a", ".macro m\n  m\n.endmacro\nm")]),
        report("b32", &[("a", ".macro m\n INCA twice\n.endmacro\nS: m\n m\n END S")]),
        report("b32", &[("a", ".include \"b\"\n; the last line\n"), ("b", " INCA\n")]),
        report(
            "toy",
            &[
                ("a", ".include \"macros\"\n_START:\n.include \"code\""),
                ("macros", ".macro LOAD\n  LDA 12\n.endmacro"),
                ("code", "LOAD\nBRK"),
            ],
        ),
    ];
    insta::assert_snapshot!(reports.join("\n\n"));
}
