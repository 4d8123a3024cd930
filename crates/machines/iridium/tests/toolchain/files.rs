use fastrand::Rng;
use insta::assert_snapshot;
use smalliron_assembler::{Options, Toolchain};
use smalliron_iridium::IridiumToolchain;
use smalliron_iridium::bytecode::{Bytecode, LoadError, header};
use smalliron_iridium::disasm::disassemble;

use crate::{built, source};

fn file(data: u32, body: usize) -> Vec<u8> {
    [&header(data)[..], &vec![0; body]].concat()
}

/// The disassembly of a file, once it is seen to rebuild that file without a warning.
#[track_caller]
fn checked_disassembly(file: &[u8]) -> String {
    let text = disassemble(&Bytecode::parse(file).unwrap());
    let rebuilt = built(&text);
    assert_eq!((&*rebuilt.bytes, &*rebuilt.warnings.to_string()), (file, ""), "{text}");
    text
}

#[test]
fn lengths_tell_whole_files_from_stripped_ones() {
    for (data, body, expected) in [
        (0, 0, Ok((68, None))),
        (3, 7, Ok((71, None))),
        (4, 4, Ok((72, None))),
        (3, 8, Ok((68, Some(3)))),
        (65536, 4, Ok((68, Some(65536)))),
        (65537, 4, Err(LoadError::BadLength { body: 4, data: 65537 })),
        (0, 5, Err(LoadError::BadLength { body: 5, data: 0 })),
        (u32::MAX, 3, Err(LoadError::BadLength { body: 3, data: u32::MAX })),
    ] {
        let loaded = Bytecode::parse(&file(data, body));
        assert_eq!(loaded.map(|it| (it.code_start(), it.missing_data())), expected);
    }
    assert_eq!(Bytecode::parse(&[0; 67]).err(), Some(LoadError::TooShort(67)));
    assert_eq!(Bytecode::parse(&[0; 69]).err(), Some(LoadError::BadMagic([0; 4])));
}

#[test]
fn only_a_stripped_file_draws_a_warning() {
    let warnings = |file: &[u8]| {
        IridiumToolchain::default().open(file, &Options::default()).unwrap().warnings()
    };
    assert!(warnings(&file(3, 7)).is_empty());
    assert!(warnings(&file(3, 8)).concat().contains("rebuild it from its source"));
}

#[test]
fn a_spoiled_header_builds_but_does_not_run() {
    let (assembly, image) =
        IridiumToolchain::default().build(&source(".header #0"), &Options::default()).unwrap();
    assert!(assembly.bytes.starts_with(b"\0PIE"));
    assert!(image.boot().err().unwrap().to_string().starts_with("BadMagic"));
}

#[test]
fn labels_strings_and_floats_are_shown() {
    let text = r#"
        n: .integer #258  s: .asciiz "é\n\x01"  unused: .asciiz 'never printed'
        top: prts @s  loadf64 $1 #1.0e300  load $2 @end  jmpe $2  gt $1 $2 $3  call @top
        jmp #1  .inst #0x05ff0000  .inst #0x12200000  .inst #0xff000000  end:
    "#;
    assert_snapshot!(checked_disassembly(&built(text).bytes));
}

#[test]
fn every_file_that_loads_is_rebuilt() {
    let mut rng = Rng::with_seed(1);
    let floats = [0.5, -0.0, 1.0, 1e-7, f64::NAN, f64::INFINITY].map(f64::to_le_bytes);
    let texts: [&[u8]; 6] = [b"\0", b"text", b"\r\"\\", b"\xff", "é\u{2028}".as_bytes(), b"\x1a"];
    for _ in 0..5000 {
        let mut body = Vec::new();
        (0..rng.u32(..5)).for_each(|_| body.extend(rng.choice(texts).unwrap()));
        let pool = body.len() as u8;
        (0..rng.u32(..3)).for_each(|_| body.extend(rng.choice(floats).unwrap()));
        let mut file = [&header(body.len() as u32)[..], &body].concat();
        for _ in 0..rng.u32(..6) {
            file.extend(match rng.u32(..5) {
                0 => [48, 1, 0, pool + 8 * rng.u8(..2)],
                1 => [21, 0, rng.u8(..20), 0],
                2 => [rng.choice([20, 46, 49]).unwrap(), 0, rng.u8(60..120), rng.u8(..2)],
                _ => [rng.u8(..52), rng.u8(..36), rng.u8(..36), rng.u8(..36)],
            });
        }
        if rng.u32(..4) == 0 {
            file[rng.usize(56..68)] = rng.u8(..40);
        }
        if Bytecode::parse(&file).is_ok() {
            checked_disassembly(&file);
        }
    }
}
