//! Every way of storing a text gives the same text, or an error that says where and why.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use smalliron_source::{SourceFile, Span, Unreadable, is_text};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[track_caller]
fn check(bytes: &[u8], expected: Result<&str, (usize, usize, Unreadable)>) {
    let file = SourceFile::decode("a", bytes);
    let found = file.as_ref().map(SourceFile::text).map_err(|e| (e.line, e.column, e.cause));
    assert_eq!(found, expected, "{bytes:02X?}");
}

#[test]
fn unicode_reads_alike_however_it_is_stored() {
    for text in ["end", "push \"é😀\"\nend\n", "# 这是一个很长很长很长很长很长很长的注释\nend\n"]
    {
        for line_end in ["\n", "\r\n", "\r"] {
            for (mark, ctrl_z) in
                [("", ""), ("\u{FEFF}", ""), ("", "\x1A"), ("\u{FEFF}", "\x1A\r\n")]
            {
                let stored = format!("{mark}{}{ctrl_z}", text.replace('\n', line_end));
                for bytes in [
                    utf16(&stored, u16::to_le_bytes),
                    utf16(&stored, u16::to_be_bytes),
                    stored.into(),
                ] {
                    check(&bytes, Ok(text));
                    assert!(is_text(&bytes));
                }
            }
        }
    }
}

#[test]
fn other_bytes_are_windows_1252() {
    check(b"caf\xE9 \x80", Ok("café €"));
    check(b"\x84Gru\xDF\x93", Ok("„Gruß“"));
}

#[test]
fn what_could_be_misread_is_refused() {
    check(b"\xC3\xA9\r\nab\xE9", Err((2, 3, Unreadable::BrokenUtf8 { byte: 0xE9, offset: 6 })));
    check(b"\xEF\xBB\xBFa\xE9", Err((1, 2, Unreadable::BrokenUtf8 { byte: 0xE9, offset: 4 })));
    check(b"a\n\x81\x40", Err((2, 1, Unreadable::UnknownEncoding { byte: 0x81, offset: 2 })));
    check(b"\xFF\xFEa\0\0\xD8b\0", Err((1, 2, Unreadable::BrokenUtf16 { offset: 4 })));
    check(b"a\0\n\0b", Err((2, 1, Unreadable::BrokenUtf16 { offset: 4 })));
    check(b"\xFF\xFE\0\0a\0\0\0", Err((1, 1, Unreadable::Utf32)));
    check(b"\0\0\0a\0\0\0b", Err((1, 1, Unreadable::Utf32)));
}

#[test]
fn binaries_are_not_text() {
    for bytes in
        [&b"\x01\0"[..], b"\0\0\x01\0", b"IEXE\0\0\x03\0", b"\x02\x01\x20\x07", b"\r\0\x04\0"]
    {
        assert!(!is_text(bytes), "{bytes:02X?}");
    }
}

#[test]
fn lines_and_columns_count_from_one() {
    let file = SourceFile::new("a", "one\r\n\réé x\n");
    assert_eq!(
        [0, 1, 2, 3, 4].map(|n| file.line(n)),
        [None, Some("one"), Some(""), Some("éé x"), None]
    );
    assert_eq!(file.line_and_column(Span::new(10, 11)), (3, 4));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_give_lf_text_or_a_place(
        bytes in prop::collection::vec(prop_oneof![any::<u8>(), prop::sample::select(&b"\0\r\n\x1Aa\xFE\xFF"[..])], 0..24),
    ) {
        match SourceFile::decode("a", &bytes) {
            Ok(file) => prop_assert!(!file.text().contains('\r')),
            Err(error) => prop_assert!(error.line + error.column <= bytes.len() + 2),
        }
    }
}
