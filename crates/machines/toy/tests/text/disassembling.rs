use fastrand::Rng;
use insta::assert_snapshot;
use smalliron_assembler::{Options, Toolchain};
use smalliron_toy::ToyToolchain;

use crate::build;

const PROGRAM: &str = "text: .db \"it's \\\"one\\\"\\n\" 0x1 0x2\nshow: LEX text\nSYSCALL\nRET\n\
    _START: LDY 0x2\nagain: JSR show\nDEC Y\nBEQ @+\nJMP again\n@: BRK\nunused: INC $0x10\nRET";

#[test]
fn code_data_and_recorded_names_are_shown() {
    let (assembly, image) = build(PROGRAM, &[("debug-info", "")]).unwrap();
    assert_snapshot!(image.disassemble(&assembly.bytes));
}

#[test]
fn records_give_a_rom_its_labels() {
    let (assembly, image) = build(PROGRAM, &[("debug-info", "")]).unwrap();
    let labels = image.labels();
    let names: Vec<_> = labels.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["_START", "again", "ANON_LABEL_0", "unused"]);
    assert_eq!(Some(labels[3].1), assembly.debug.label("unused"));
    assert_eq!(build(PROGRAM, &[]).unwrap().1.labels(), []);
}

#[test]
fn every_rom_rebuilds() {
    let scraps: [&[u8]; 10] = [
        b"\xFF\0a\xFF",
        b"\xFF\0_START\xFF",
        b"\xFF\0LDA\xFF",
        b"\xFF\0@a\xFF",
        b"\xFF\0at_0010\xFF",
        b"\xFF\0\xFF",
        b"\x1D\x10\0",
        b"\x2C\x14\0",
        b"\x17\x18\0",
        b"a'\"\\;\n\0",
    ];
    let rng = &mut Rng::with_seed(1);
    for round in 0..3000 {
        let mut file = vec![0x69, 1, rng.u8(12..24), 0];
        file.extend([0xCC; 11].into_iter().chain([rng.u8(..2)]));
        for _ in 0..if round < 3 { 50_000 } else { rng.usize(..12) } {
            match rng.u8(..3) {
                0 => file.extend(scraps[rng.usize(..scraps.len())]),
                1 => file.push(rng.u8(..0x48)),
                _ => file.push(rng.u8(..)),
            }
        }
        file.truncate(1 << 16);
        let text = ToyToolchain.open(&file, &Options::default()).unwrap().disassemble(&file);
        let (rebuilt, _) = build(&text, &[]).unwrap_or_else(|why| panic!("{why}"));
        assert_eq!(rebuilt.bytes, file, "{text}");
    }
}

#[test]
fn the_loader_checks_sizes_first() {
    let file = |start: &[u8], length| [start, &vec![0; length - start.len()]].concat();
    for (file, refusal) in [
        (file(&[], 15), Some("TruncatedHeader")),
        (file(&[], 65_537), Some("RomTooLarge")),
        (file(&[0x68, 2], 16), Some("BadMagic")),
        (file(&[0x69, 2], 16), Some("UnsupportedVersion")),
        (file(&[0x69, 1], 16), None),
        (file(&[0x69, 1], 65_536), None),
    ] {
        let said = ToyToolchain.open(&file, &Options::default()).err().map(|it| it.to_string());
        assert_eq!(said.as_ref().and_then(|it| it.split(':').next()), refusal);
    }
}

#[test]
fn a_header_that_cannot_load_still_builds() {
    let (assembly, image) = build(&format!(".romheader{}\nBRK", " 0x0".repeat(16)), &[]).unwrap();
    assert!(image.boot().is_err_and(|why| why.to_string().starts_with("BadMagic")));
    assert_eq!(build(&image.disassemble(&assembly.bytes), &[]).unwrap().0.bytes, assembly.bytes);
}
