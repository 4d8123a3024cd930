//! B32 programs: a long loop of random instructions, which may rewrite itself, fault, or lie across
//! the end of memory.

use fastrand::Rng;
use smalliron_vm::b32::isa::{Action, FORMS, Operand};

use super::{Sample, one_of, percent};

/// Stores `JMP #$100E` at `$FFFF`. At the origin `$1000`, that is the address after these lines.
const LAY_WRAPPING_JUMP: &str =
    " LDX #$FFFF\n LDA #$0A\n STA ,X\n INCX\n LDA #$0E\n STA ,X\n INCX\n LDA #$10\n STA ,X\n";

pub fn generate(rng: &mut Rng) -> Sample {
    let count = rng.usize(8..40);
    let (rewrites, is_wild, wraps) = (percent(rng, 40), percent(rng, 12), percent(rng, 15));
    let mut source = String::from("Start:\n");
    if wraps {
        source += LAY_WRAPPING_JUMP;
    }
    for index in 0..count {
        let statement = match rng.u32(..12) {
            0 if rewrites => rewrite(rng, index),
            1 if is_wild => format!("LDX #L{}\n STA ,X", rng.usize(..count)),
            _ => instruction(rng, index, count),
        };
        source += &format!("L{index}: {statement}\n");
    }
    // No other instruction changes `y` for long, so it can count the rounds.
    source += &format!("L{count}: INCY\n CMPY #{}\n JEQ #Out\n", rng.u16(3000..9000));
    source += if wraps { " JMP #$FFFF\n" } else { " JMP #L0\n" };
    source += one_of(rng, &["Out:\n", "Out:\n", "Out: .byte $24\n", "Out: JMP #$0800\n"]);
    source += " END Start\n";

    let origin = if wraps { 0x1000 } else { one_of(rng, &[0, 0x1000, 0x10F0, 0xAF80]) };
    let mut options = vec![("origin", origin.to_string())];
    if percent(rng, 20) {
        options.push(("device", "screen=0xB001".into()));
    }
    Sample { machine: "b32", file: "sample", source, options }
}

/// Stores into the operand or the opcode of the next instruction, always or now and then.
fn rewrite(rng: &mut Rng, index: usize) -> String {
    let guard = match rng.bool() {
        true => format!("CMPY #{}\n JNE #P{index}\n ", rng.u16(1000..3000)),
        false => String::new(),
    };
    let aim = match rng.bool() {
        true => "INCX".to_owned(),
        false => format!("LDA #{}", one_of(rng, &[0x01, 0x05, 0x06, 0x1F, 0x22])),
    };
    format!("{guard}LDX #P{index}\n {aim}\n STA ,X\nP{index}: ADDB #1")
}

fn instruction(rng: &mut Rng, index: usize, count: usize) -> String {
    let form = &FORMS[rng.usize(..FORMS.len())];
    let name = form.mnemonic;
    let number = rng.u16(..);
    let number = one_of(rng, &[0, 1, 0x7F, 0x80, 0xFF, 0x100, 0x8000, 0xFFFF, number, number]);
    match (form.action, form.operand) {
        (Action::Jump | Action::JumpIf(_), _) => {
            format!("{name} #L{}", rng.usize(index + 1..=count.min(index + 3)))
        }
        (Action::Store, _) => {
            let next = index + 1;
            format!("CMPX #$C000\n JLT #L{next}\n CMPX #$FF00\n JGT #L{next}\n STA ,X")
        }
        // The only `END` is the last line, so its turn goes to a store on the screen.
        (Action::Halt, _) => format!("LDX #{}\n STA ,X", rng.u16(0xA000..0xAF00)),
        _ if name == "LDY" => format!("CMPY #$2000\n JLT #L{}\n LDY #0", index + 1),
        _ if name == "INCY" || name == "DECY" => "DECY\n INCY".into(),
        (_, Operand::Byte) => format!("{name} #{}", number as u8),
        (_, Operand::Word) => format!("{name} #${number:X}"),
        _ => name.into(),
    }
}
