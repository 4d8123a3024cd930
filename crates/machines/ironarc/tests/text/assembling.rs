//! The bytes that sources give.

use smalliron_ironarc::asm::{AssembleOptions, chosen_format};
use smalliron_ironarc::format::Format;
use smalliron_ironarc::isa::{FORMS, Family, Form, decode};
use smalliron_source::SourceFile;

use crate::{build, build_with, bytes_of, hex};

/// Checks what follows the 20-byte header.
#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(bytes_of(text)[20..], hex(expected), "{text}");
}

#[test]
fn every_operand_form_has_its_encoding() {
    check("pop BYTE ECC", "0301 10 0D");
    check("pop WORD *eax", "0301 50 80");
    check("pop DWORD *eax+0", "0301 90 C0 00000000");
    check("pop *ebp-0x80000000", "0301 D0 C8 00000080");
    check("jmp ebx+4", "0200 10 41 04000000");
    check("pop mem:0x7FE", "0301 C0 FE07000000000000");
    check("pop *0x7FE", "0301 C0 FE07000000000080");
    check("pop *MEM:0X7fe", "0301 C0 FE07000000000080");
    check("incl BYTE 1 ebx", "1702 21 01 01");
    check("cmpl BYTE eax 5", "2302 1A 00 05 00");
    check("movln eax ebx 4", "0101 D6 00 01 04000000");
    check("ctxswitch 2", "0801 02000000");
    check("a: push BYTE b\n.bytes 0e FF\nb:", "0201 20 1A 0EFF");
}

#[test]
fn literals_reach_the_limits_of_their_width() {
    check("push BYTE 255\npush BYTE -128", "0201 20 FF 0201 20 80");
    check("push DWORD 18446744073709551615", "0201 A0 FFFFFFFF");
    check("push -0x8000000000000000", "0201 E0 0000000000000080");
    check("push single(1.5)", "0201 A0 0000C03F");
    check("push single(NaN)", "0201 A0 0000C07F");
    check("push double(-inf)", "0201 E0 000000000000F0FF");
    for text in ["BYTE 256", "BYTE -129", "-0x8000000000000001", "double(.5)", "double(-nan)"] {
        assert!(build(&format!("push {text}")).is_err(), "{text}");
    }
}

#[test]
fn sixteen_hex_digits_are_memory_only_beside_a_string_table() {
    check("globals: 0\npush BYTE 0x0000000000000007", "0201 20 07");
    check("globals: 0\npush BYTE 0x0000000000000007\nstrings:", "0201 00 0700000000000000");
}

#[test]
fn only_strings_spelled_alike_are_shared() {
    check(
        "globals: 0\npush BYTE \"#\"\npush BYTE \"\\u0023\"\npush BYTE \"#\"\nstrings:\n0: \"#\"",
        "0201 20 25 0201 20 2A 0201 20 25 01000000 23 01000000 23 01000000 23",
    );
}

#[test]
fn pasted_blanks_are_accepted() {
    check("\u{200B}push\u{A0}BYTE\u{2003}1\u{200B} // “fine”", "0201 20 01");
}

#[test]
fn each_format_has_its_layout() {
    let jump = |target| format!("0200 00 {target}00000000000000");
    for (format, expected) in [
        ("iexe2", "49455845 00000200 00000200 1400000000000000 0201 20 23 0200 20 1400000000000000 01000000 61".into()),
        ("ifb", format!("02000000 0201 30 00000000 {} 01000000 01000000 61", jump("00"))),
        (
            "iexe1",
            format!(
                "49455845 01000100 01000100 1C00000000000000 2E00000000000000 \
                 0201 30 00000000 {} 01000000 3A00000000000000 01000000 61",
                jump("1C")
            ),
        ),
    ] {
        assert_eq!(bytes_of(&format!(".format {format}\na: push BYTE \"a\"\njmp a")), hex(&expected));
    }
}

#[test]
fn the_format_follows_the_option_then_the_directive_then_the_content() {
    for (text, option, expected) in [
        (".format ifb\nend", Some(Format::Raw), Format::Raw),
        (".format IFB\nstackargs", None, Format::Ifb),
        ("a: StackArgs", None, Format::Iexe1),
        ("end\nstrings:", None, Format::Iexe1),
        ("globals: 0\nstackargs", None, Format::Iexe3),
        ("stackargs: jmp stackargs # strings:", None, Format::Iexe3),
    ] {
        let options = AssembleOptions { format: option, origin: 0 };
        assert_eq!(chosen_format(&SourceFile::new("a", text), &options), expected, "{text}");
    }
}

#[test]
fn the_origin_moves_strings_and_nothing_else() {
    let build_at = |origin| {
        build_with("a: push WORD a\npush WORD \"\"", AssembleOptions { format: None, origin })
    };
    assert_eq!(build_at(0x1000).unwrap().bytes[20..], hex("0201 60 1400 0201 60 1E10 00000000"));
    assert!(build_at(u64::MAX).is_err());
}

#[test]
fn debug_information_counts_from_the_image() {
    let debug = build(".format ifb\nnop\nlast: end # done").unwrap().debug;
    let smalliron_source::Location { file, span } = debug.place(3).unwrap();
    assert_eq!((file.slice(span), file.line_and_column(span)), ("end", (3, 7)));
    assert_eq!((debug.label_before(3), debug.image_start()), (Some(("last", 2)), 4));
}

#[test]
fn instructions_display_as_they_are_written() {
    for text in ["mov DWORD *ebp-8 *mem:0x10", "cmpl QWORD eax -1", "movln eax+4 0x20 8", "ret"] {
        let (instruction, _) = decode(&bytes_of(text)[20..], Family::New).unwrap();
        assert_eq!(instruction.to_string(), text);
    }
}

#[test]
fn every_form_is_found_by_its_mnemonic() {
    for form in FORMS {
        assert_eq!(Form::with_mnemonic(&form.mnemonic.to_uppercase()), Some(form));
    }
}
