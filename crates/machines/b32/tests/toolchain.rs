//! What the conformance cases do not show: wording, limits, colours, and arbitrary input.

use std::sync::Arc;

use fastrand::Rng;
use smalliron_assembler::{Assembly, Options, Toolchain};
use smalliron_b32::B32Toolchain;
use smalliron_b32::asm::assemble;
use smalliron_b32::disasm::disassemble;
use smalliron_b32::format::{Executable, FormatError};
use smalliron_b32::isa::{FORMS, Form};
use smalliron_core::{Cell, Console, Run, Screen, Stop};
use smalliron_source::{Diagnostics, SourceFile};

fn file(text: &str) -> Arc<SourceFile> {
    Arc::new(SourceFile::new("test.asm", text))
}

fn build(text: &str) -> Result<Assembly, Diagnostics> {
    assemble(&file(text), None)
}

fn report(text: &str) -> Diagnostics {
    build(text).map_or_else(|errors| errors, |assembly| assembly.warnings)
}

fn run(text: &str) -> (Box<dyn Run>, Stop) {
    let (_, image) = B32Toolchain.build(&file(text), &Options::default()).unwrap();
    let mut machine = image.boot().unwrap();
    let stop = machine.run(&mut Console::new(), 100);
    (machine, stop)
}

#[track_caller]
fn checked_disassembly(binary: &[u8]) -> String {
    let text = disassemble(&Executable::parse(binary).unwrap());
    let rebuilt = build(&text).unwrap_or_else(|errors| panic!("{errors}"));
    assert!(rebuilt.bytes == binary && rebuilt.warnings.is_empty(), "{text}");
    text
}

#[test]
fn the_table_is_in_order_of_opcode() {
    assert!(FORMS.iter().all(|form| Form::of(form.opcode) == Some(form)));
}

#[test]
fn errors() {
    insta::assert_snapshot!(report(
        "Go:\n LDAA #1\n STB ,X\n LDA 65\n LDA #0x41\n LDA #'A'\n LDB #256\n LDB #\u{2212}1\n \
         LDX #Go+1\n LDX #A000\n STA ,Y\n LDY\n .org 5\n .byte 1 2\n JMP #Late\n END Go\nLate:"
    ));
}

#[test]
fn warnings() {
    insta::assert_snapshot!(report("// hi\nGo: LDAA #1\n INCX INCX\nINCZ\n END Go\n INCA\n INCB"));
}

#[test]
fn one_mistake_is_one_error() {
    for (text, code, line) in [
        ("", "MissingEnd", 1),
        ("Go:\n ENDD Go", "UnknownMnemonic", 2),
        ("Go:\n END", "BadOperand", 2),
        ("Go:\n INCA#1\n END Go", "BadOperand", 2),
        (" Again\n JMP #AGAIN\n .end 0", "UnknownMnemonic", 1),
        ("Go:\n IN\u{200B}CA\n END Go", "UnknownMnemonic", 2),
        (".org 1\n.org 1\n.end 0", "MisplacedOrigin", 2),
        (".byte 1,\n.end 0", "BadOperand", 1),
        (".org $FFFE\n.byte 1, 2\n INCA\n INCA\n.end 0", "ProgramTooLarge", 3),
    ] {
        let found: Vec<_> = (report(text).iter())
            .map(|it| (it.code.clone(), file(text).line_and_column(it.primary.location.span).0))
            .collect();
        assert_eq!(found, [(Some(code.into()), line)], "{text}");
    }
}

#[test]
fn a_label_after_the_last_byte_of_memory_is_zero() {
    let assembly = build(".org $FFFD\n JMP #Top\nTop:\n.end Top").unwrap();
    assert_eq!(assembly.bytes, b"B32\xFD\xFF\0\0\x0A\0\0");
}

#[test]
fn binaries_are_refused_by_name() {
    let too_large = FormatError::ProgramTooLarge { origin: 0xFFFF, length: 2 };
    for (binary, expected) in [
        (&b"B3"[..], Some(FormatError::BadMagic)),
        (b"B32\0\0\0", Some(FormatError::TruncatedHeader(6))),
        (b"B32\0\0\0\0", None),
        (b"B32\xFF\xFF\0\0\x04", None),
        (b"B32\xFF\xFF\0\0\x04\x04", Some(too_large)),
    ] {
        assert_eq!(Executable::parse(binary).err(), expected);
    }
}

#[test]
fn the_second_screen_needs_room() {
    let accepts = |devices: &str| {
        let mut options = Options::default();
        devices.split(' ').for_each(|device| options.push("device", device));
        B32Toolchain.open(b"B32\0\0\0\0", &options).is_ok()
    };
    for good in ["screen=0", "screen=0x9060", "screen=0xAFA0", "screen=0xF060"] {
        assert!(accepts(good), "{good}");
    }
    let misplaced = ["screen=0x9061", "screen=0xAF9F", "screen=0xF061", "screen=0x10000"];
    for bad in misplaced.into_iter().chain(["screen", "timer", "screen=0 screen=0xB000"]) {
        assert!(!accepts(bad), "{bad}");
    }
}

#[test]
fn attributes_choose_colours_and_bit_seven_does_nothing() {
    let (machine, _) = run(".org $A000\n.byte 65, $9E\n.end 0");
    let [Screen::Text(cells)] = &machine.machine().screens()[..] else { panic!("one text screen") };
    let yellow_on_blue =
        Cell { character: 'A', foreground: [255, 255, 0], background: [0, 0, 255] };
    let blank = Cell { character: ' ', foreground: [128; 3], background: [0; 3] };
    assert_eq!((cells.width(), cells.height()), (80, 25));
    assert_eq!(cells.rows().next().unwrap()[..2], [yellow_on_blue, blank]);
}

#[test]
fn registers_read_as_they_were_written() {
    let (mut machine, _) = run("Go: END Go");
    let machine = machine.machine_mut();
    let compares = [1, 6, 10, 0].map(|value| ("compare", value, value));
    let others = [("d", 0x1_1234, 0x1234), ("a", 0x1FF, 0xFF), ("flags", 6, 2), ("ip", 9, 9)];
    for (name, written, read) in compares.into_iter().chain(others) {
        assert!(machine.set_register(name, written));
        assert_eq!(machine.registers().iter().find(|it| it.name == name).unwrap().value, read);
    }
    assert!(!machine.set_register("compare", 3) && !machine.set_register("z", 0));
}

#[test]
fn a_fault_suggests_its_cause() {
    for (text, cause) in [
        ("Go: JMP #5\n END Go", "$00 at $0005 is not an instruction; it lies outside"),
        ("Go: LDX #Out\n STA ,X\nOut: END Go", "overwritten"),
        ("Go: ADDA #1\n.byte 0\n END Go", "stray $00"),
        ("Go: .byte $24\n END Go", "run into data"),
    ] {
        let (_, Stop::Faulted(fault)) = run(text) else { panic!("{text} does not fault") };
        assert!(fault.message.contains(cause), "{fault}");
    }
}

#[test]
fn resemblance_is_highest_for_what_only_b32_writes() {
    for (line, score) in [
        ("Go: ldx #$A000 ; corner", 2),
        (" STA ,X", 2),
        ("LDA 0x10", 1),
        ("jmp $3", 1),
        (".org 5", 1),
        ("load $0 #5", 0),
        ("; LDA #1", 0),
    ] {
        assert_eq!(B32Toolchain.resemblance(line), score, "{line}");
    }
}

#[test]
fn disassembly_shows_labels_data_and_halts() {
    let text = "Go: JMP #On\n.byte $FF, 2\nOn: LDA #7\n JEQ #Go\n.byte 4\n STA ,X\n END Go";
    insta::assert_snapshot!(checked_disassembly(&build(text).unwrap().bytes));
}

#[test]
fn any_image_disassembles_to_itself() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..2000 {
        let length = rng.u16(..40);
        let origin = rng.choice([0, 0x1000, 0_u16.wrapping_sub(length)]).unwrap();
        let entry = origin.wrapping_add(rng.u16(..50));
        let image: Vec<u8> = (0..length).map(|_| rng.u8(..0x28) * rng.u8(..4).min(1)).collect();
        let header = [&b"B32"[..], &origin.to_le_bytes(), &entry.to_le_bytes()].concat();
        checked_disassembly(&[header, image].concat());
    }
}

#[test]
fn any_text_is_built_or_explained() {
    let pieces: Vec<&str> =
        "LDA|JMP|STA|INCX|END|.org|.byte|.end|Go|é|X|#|$|\\|,|:|;|7|65535| | | \
                             |\n|\n|\t|\u{200B}|\u{2028}|\u{201C}|\0"
            .split('|')
            .collect();
    let mut rng = Rng::with_seed(2);
    for _ in 0..3000 {
        let text: String = (0..rng.u32(..20)).map(|_| *rng.choice(&pieces).unwrap()).collect();
        match build(&(text.clone() + "\nGo: END Go")) {
            Ok(assembly) => drop(checked_disassembly(&assembly.bytes)),
            Err(errors) => assert!(errors.to_string().contains("error"), "{text:?}"),
        }
    }
}
