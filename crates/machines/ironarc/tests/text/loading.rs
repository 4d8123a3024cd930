//! What the loader makes of a file.

use smalliron_ironarc::format::Format::{self, Iexe1, Iexe2, Iexe3, Ifb, Raw};
use smalliron_ironarc::format::{Executable, FormatError};
use smalliron_ironarc::isa::DecodeError;

use crate::hex;

/// The format, the image's size, the entry and the strings.
type Loaded<'a> = (Format, usize, u64, &'a [u64]);

#[track_caller]
fn check(file: &str, forced: Option<Format>, expected: Result<Loaded<'_>, FormatError>) {
    let parsed = Executable::parse(&hex(file), forced);
    let found = parsed.as_ref().map(|e| (e.format, e.image.len(), e.entry, &e.strings[..]));
    assert_eq!(found.map_err(|&error| error), expected);
}

fn iexe(version: &str, entry: u8, rest: &str) -> String {
    format!("49455845 {version} 00000000 {entry:02X}00000000000000 {rest}")
}

#[test]
fn the_content_decides_the_format() {
    check(&iexe("00000300", 20, "0100"), None, Ok((Iexe3, 22, 20, &[])));
    check(&iexe("07000000", 21, "0100"), None, Ok((Iexe2, 22, 21, &[])));
    let table = "1E00000000000000 0100 01000000 2A00000000000000 00000000";
    check(&iexe("01000100", 28, table), None, Ok((Iexe1, 46, 28, &[42])));
    check("01000000 0100 01000000 01000000 61", None, Ok((Ifb, 11, 0, &[6])));
    check("0100 0000", None, Ok((Raw, 4, 0, &[])));
}

#[test]
fn a_forced_format_must_match_unless_it_is_raw() {
    let file = iexe("00000300", 20, "0100");
    check(&file, Some(Raw), Ok((Raw, 22, 0, &[])));
    check(&file, Some(Iexe2), Err(FormatError::OtherFormat { wanted: Iexe2, found: Iexe3 }));
    check("0100", Some(Iexe3), Err(FormatError::NoHeader { wanted: Iexe3 }));
    check("0100", Some(Ifb), Err(FormatError::IfbCount));
    check("", Some(Raw), Err(FormatError::Empty));
}

#[test]
fn damaged_files_are_refused() {
    use FormatError::*;
    check("49455845 00000300", None, Err(ShortHeader { length: 8, needed: 20 }));
    check(&iexe("01000300", 20, "0100"), None, Err(Version { major: 3, minor: 1 }));
    for entry in [19, 22] {
        let expected = Entry { entry: entry.into(), header: 20, length: 22 };
        check(&iexe("00000300", entry, "0100"), None, Err(expected));
    }
    let old = |rest| iexe("01000100", 28, rest);
    check(&old("FFFFFFFFFFFFFFFF 0100"), None, Err(TableOffset { table: u64::MAX, length: 30 }));
    check(
        &old("1E00000000000000 0100 FFFFFFFF"),
        None,
        Err(TableCount { table: 30, count: u32::MAX, room: 0 }),
    );
    check("01000000 0100 FFFFFFFF", None, Err(IfbStrings { offset: 10 }));
    check("01000000 0100 00000000 07", None, Err(IfbExcess { offset: 10 }));
    check("0000 FFFF", None, Err(NotABinary { offset: 2, cause: DecodeError::Opcode(0xFFFF) }));
}
