//! What holds for all sources and all binaries.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use smalliron_ironarc::format::{Executable, Format};
use smalliron_ironarc::isa::{FORMS, Form, Role, Sizing};
use smalliron_source::characters::is_unprintable;

use crate::{build, bytes_of, checked_disassembly};

const NUMBERS: &[&str] = &["0", "-1", "127", "0x1C"];
const PLACES: &[&str] =
    &["eax", "ecc", "*esp", "*ebp-8", "*ehx+0", "mem:0x1C", "*mem:0x7FFFFFFFFFFFFFFF"];
const LABELS: &[&str] = &["first", "last"];
const STRINGS: &[&str] = &["str:0", r#""""#, r##""#é\"\0\u2028""##];

fn operands_for(role: Role, format: Format, is_wide: bool) -> Vec<&'static str> {
    let labels = if is_wide { LABELS } else { &[] };
    let strings = if is_wide && format != Format::Raw { STRINGS } else { &[] };
    match role {
        Role::Destination => PLACES.to_vec(),
        Role::Bare32 | Role::Bare64 => [NUMBERS, labels].concat(),
        Role::Address => [NUMBERS, PLACES, labels, strings, &["ebx+4", "double(-2.5)"]].concat(),
        _ => [NUMBERS, PLACES, labels, strings].concat(),
    }
}

fn instruction(form: &Form, size: Index, choices: [Index; 3], format: Format) -> String {
    let size = *size.get(match form.sizing {
        Sizing::None => &[""][..],
        Sizing::Any => &["", "BYTE", "WORD", "DWORD", "QWORD"],
        Sizing::Float => &["", "DWORD", "QWORD"],
    });
    let operand =
        |(&role, choice): (&Role, Index)| *choice.get(&operands_for(role, format, size != "BYTE"));
    let operands: Vec<_> = form.roles.iter().zip(choices).map(operand).collect();
    format!("{} {size} {}\n", form.mnemonic, operands.join(" "))
}

/// A valid source, and its format.
fn source() -> impl Strategy<Value = (String, Format)> {
    let lines = vec((0..FORMS.len(), any::<Index>(), any::<[Index; 3]>()), 1..12);
    let globals = select(&["", "globals: 0", "globals: 3"][..]);
    (select(&Format::ALL[..]), globals, lines).prop_map(|(format, globals, lines)| {
        let globals = if matches!(format, Format::Ifb | Format::Raw) { "" } else { globals };
        let code: String = lines
            .into_iter()
            .map(|(row, size, choices)| instruction(&FORMS[row], size, choices, format))
            .collect();
        (format!(".format {format}\n{globals}\nfirst:\n{code}last:\nstrings:\n0: \"a\""), format)
    })
}

/// Near-assembly, which gets further into the parser than random text does.
fn jumble() -> impl Strategy<Value = String> {
    let pieces = "mov |push |cmpl |add |jmp |BYTE |.bytes |.format |raw|globals: |strings:|0: |a:|a|eax|*|+|-\
        |mem:|str:|0x|0|99999999999999999999|single(|)|[|]|(|\"|\\|\\u|'|,|;|#|//|:|.| | |\n|\n|“|\u{200B}|é|\x1B";
    let known = select(pieces.split('|').collect::<Vec<_>>()).prop_map(String::from);
    let piece = prop_oneof![20 => known, 1 => any::<char>().prop_map(String::from)];
    vec(piece, 0..24).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn assembled_files_disassemble_in_their_own_format((text, format) in source()) {
        let file = bytes_of(&text);
        let source = checked_disassembly(&file, &Executable::parse(&file, Some(format)).unwrap());
        prop_assert!(source.starts_with(&format!(".format {format}\n")), "{source}");
        // Only the new formats leave the end of the code in doubt.
        prop_assert!(!source.contains(".bytes") || matches!(format, Format::Iexe2 | Format::Iexe3), "{source}");
    }

    #[test]
    fn damaged_files_are_refused_or_rebuilt(
        (text, _) in source(),
        changes in vec((any::<Index>(), prop_oneof![0..4_u8, any::<u8>()]), 1..4),
        cut in prop_oneof![3 => Just(0), 1 => 0..9_usize],
    ) {
        let mut file = bytes_of(&text);
        for (place, byte) in changes {
            *place.get_mut(&mut file) = byte;
        }
        file.truncate(file.len().saturating_sub(cut));
        if let Ok(executable) = Executable::parse(&file, None) {
            checked_disassembly(&file, &executable);
        }
    }

    #[test]
    fn any_bytes_are_rebuilt_as_raw_code(file in vec(prop_oneof![0..4_u8, any::<u8>()], 1..64)) {
        checked_disassembly(&file, &Executable::parse(&file, Some(Format::Raw)).unwrap());
    }

    #[test]
    fn any_text_is_built_or_refused_at_a_place(text in jumble()) {
        if let Err(errors) = build(&text) {
            let report = errors.to_string();
            prop_assert!(report.contains("--> test.iasm:"), "{report}");
            prop_assert!(!report.contains(|c| c != '\n' && is_unprintable(c)), "{report:?}");
        }
    }
}
