use fastrand::Rng;
use smalliron_assembler::Toolchain;
use smalliron_iridium::IridiumToolchain;
use smalliron_iridium::bytecode::HEADER_BYTES;

use crate::{build, built};

/// The bytes after the header in hex, or else the names of the errors.
fn outcome(text: &str) -> String {
    let words: Vec<String> = match build(text) {
        Ok(it) => it.bytes[HEADER_BYTES..].iter().map(|byte| format!("{byte:02x}")).collect(),
        Err(errors) => {
            errors.iter().filter_map(|it| it.code.as_deref()).map(String::from).collect()
        }
    };
    words.join(" ")
}

#[test]
fn tokens_and_forms_at_their_edges() {
    for (text, expected) in [
        ("LOAD$ 01# - 0X2", "00 01 ff ff 27 01 ff fe"),
        ("load $1 #-0", "00 01 00 00"),
        ("load $1 #-2147483648", "00 01 80 00 27 01 00 00"),
        ("load $1 #-2147483649", "OutOfRange"),
        ("load $1 #99999999999999999999999", "OutOfRange"),
        ("inc $99999999999999999999999", "BadRegister"),
        ("inc $1.code hlt.DATA", "12 01 00 00 05 00 00 00"),
        ("cloop #1.code", "BadSyntax"),
        ("inc $1x", "BadSyntax"),
        ("loadf64 $1 #1e5", "BadSyntax"),
        ("loadf64 $1 #1.", "BadSyntax"),
        ("loadf64 $1 #.5", "BadSyntax"),
        ("loadf64 $1 #6.5535E+4", "16 01 ff ff"),
        ("loadf64 $1 #-0", "16 01 00 00"),
        ("loadf64 $1 #-0.0", "00 00 00 00 00 00 00 80 30 01 00 00"),
        ("loadf64 $1 #-1 loadf64 $2 #-1.0", "00 00 00 00 00 00 f0 bf 30 01 00 00 30 02 00 00"),
        ("loadf64 $1 #4294967296", "OutOfRange"),
        ("1é : loadf64 $1 @ 1é", "16 01 00 44"),
        ("shl $1 shl $1 $5 $6 shr $1 #768", "21 01 00 00 21 01 05 06 22 01 03 00"),
        ("shl $1 #3 $4", "BadOperands"),
        ("jmp #1 $2 jmpe #1 $2 igl $1 $2 $3", "31 00 01 02 14 00 01 02 64 01 02 03"),
        ("hlt $32", "BadRegister"),
        ("inc\n; comment\n$1", "12 01 00 00"),
        ("a: $1", "BadSyntax"),
        ("a: .integer @a", "BadOperands"),
        (".code $1", "BadOperands"),
        (".bytes", "BadOperands"),
        (".inst #-1", "ff ff ff ff"),
        (".integer #1 a: .header #69 .integer #2", "02 00 00 00"),
        (r#"a: .asciiz "\xfF\0\"" b: .asciiz '\n'"#, "ff 00 22 00 5c 6e 00"),
        (r#"a: .asciiz "\xf""#, "BadSyntax"),
        ("\u{200B}inc\u{A0}$1\u{200B}", "12 01 00 00"),
    ] {
        assert_eq!(outcome(text), expected, "{text}");
    }
}

#[test]
fn limits_from_both_sides() {
    let zeros = |count: usize| " #0".repeat(count);
    let check = |most: usize, error: &str, text: &dyn Fn(usize) -> String| {
        built(&text(most));
        assert_eq!(outcome(&text(most + 1)), error);
    };
    check(68, "BadOperands", &|n| format!(".header{}", zeros(n)));
    check(65535 - 68, "OutOfRange", &|n| format!(".bytes{} a: jmp @a", zeros(n)));
    check(65535, "OutOfRange", &|n| format!(".bytes{} a: .bytes #0 prts @a", zeros(n)));
    check(65535, "OutOfRange", &|n| format!(".bytes{} loadf64 $0 #0.5", zeros(n)));
}

#[test]
fn debug_information_keeps_data_labels_apart() {
    let debug = built(".header #69 #80 .header #69 go: loadf64 $1 #0.5 s: .asciiz 'a' end:").debug;
    let statements: Vec<String> =
        debug.statements().map(|it| format!("{:?} {}", it.bytes, it.place().text())).collect();
    let expected = [
        "0..1 .header #69",
        "1..2 .header #69 #80",
        "68..70 .asciiz 'a'",
        "70..78 #0.5",
        "78..82 loadf64 $1 #0.5",
    ];
    assert_eq!(statements, expected);
    assert_eq!(debug.labels().collect::<Vec<_>>(), [("go", 78), ("end", 82)]);
    assert_eq!(debug.data_labels().collect::<Vec<_>>(), [("s", 0)]);
}

#[test]
fn only_its_own_lines_resemble_it_strongly() {
    for (line, expected) in [
        ("again: ADD $1 $2 $3 ; sum", 2),
        ("call @print", 2),
        (".data", 2),
        ("hlt", 1),
        ("push DWORD 5", 1),
        ("ret # 5 bytes", 1),
        ("  JMP #4096", 1),
        ("JMP $0x10", 1),
        ("JMP @+", 1),
        ("LDA #$41", 0),
        ("; load $1 #1", 0),
    ] {
        assert_eq!(IridiumToolchain::default().resemblance(line), expected, "{line}");
    }
}

#[test]
fn any_text_is_built_or_refused_with_a_reason() {
    let pieces: Vec<&str> = "load loadf64 shl jmp hlt .asciiz .bytes .header .inst a a: @a @ $1 $ \
        # #1 #1.5 - . e 0x ' \" \\ \\x , : ; / é \u{200B} \u{2013} \u{2028} \n \t \0"
        .split(' ')
        .chain([" "; 12])
        .collect();
    let mut rng = Rng::with_seed(1);
    for _ in 0..20_000 {
        let text: String = (0..rng.u32(..10)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        assert!(IridiumToolchain::default().resemblance(&text) <= 2);
        match build(&text) {
            Ok(assembly) => assert!(assembly.bytes.len() >= HEADER_BYTES, "{text:?}"),
            Err(errors) => assert!(errors.to_string().contains("test.iasm:"), "{text:?}"),
        }
    }
}
