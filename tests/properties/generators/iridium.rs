//! Iridium programs: a long loop of random pieces, which calls routines made of more.
//!
//! Every fault ends an Iridium program, so the pieces are safe, and mishaps wait until the loop is
//! hot. Pieces compute in `$0` to `$11`; the registers above have the jobs named below.

use fastrand::Rng;
use smalliron_vm::iridium::isa::{Action, FORMS, Field, Form};

use super::{Sample, one_of, percent};

const ROUTINES: usize = 3;
const SCRATCH: &str = "$20";
/// Keeps an address within the smallest heap limit.
const MASK: &str = "$21";
const ONE: &str = "$22";
const ROUNDS_LEFT: &str = "$23";
/// 0, until the last round makes it -1.
const DOOM: &str = "$24";
const ZERO: &str = "$31";
const INTEGERS: [i64; 10] = [0, 1, -1, 2, 7, 255, 65535, 65536, -0x8000_0000, 0x7FFF_FFFF];
const FLOATS: [&str; 9] =
    ["0", "-0.0", "1", "1.5", "-3", "1.0e308", "5.0e-324", "2.220446049250313e-16", "70000"];

struct Writer<'a> {
    rng: &'a mut Rng,
    lines: Vec<String>,
    labels: usize,
    /// The routine being written may call those after it.
    next_routine: usize,
}

pub fn generate(rng: &mut Rng) -> Sample {
    let options = vec![("memory", one_of(rng, &[0x4003, 0xF123, 0x10_0000]).to_string())];
    let mut writer = Writer { rng, lines: Vec::new(), labels: 0, next_routine: 0 };
    writer.program();
    Sample { machine: "iridium", file: "sample", source: writer.lines.join("\n"), options }
}

impl Writer<'_> {
    fn program(&mut self) {
        let (padding, rounds) = ("!".repeat(self.rng.usize(..4)), self.rng.u32(1500..4000));
        self.lines.push(format!("text: .asciiz 'ab{padding}'\nunended: .bytes #1"));
        self.lines.push(format!("load {MASK} #0x3fff load {ONE} #1 load {ROUNDS_LEFT} #{rounds}"));
        for _ in 0..12 {
            let constant = self.constant();
            self.lines.push(constant);
        }
        self.lines.push(format!("round: dec {ROUNDS_LEFT}"));
        self.lines.push(format!("sub {ROUNDS_LEFT} {ONE} {DOOM} shr {DOOM} #31"));
        let (first, mishap, second) = (self.pieces(8, 2), self.mishap(), self.pieces(5, 2));
        self.lines.extend([first, mishap, second, format!("gt {ROUNDS_LEFT} {ZERO} jmpe @round")]);
        self.lines.push(one_of(self.rng, &["hlt", "jmp @end", "igl"]).into());
        for routine in 0..ROUTINES {
            self.next_routine = routine + 1;
            let body = self.pieces(4, 1);
            self.lines.push(format!("routine{routine}: {body}\nret"));
        }
        self.lines.push("end:".into());
    }

    fn register(&mut self) -> String {
        format!("${}", self.rng.u8(..12))
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    fn constant(&mut self) -> String {
        match (self.register(), self.rng.u8(..4)) {
            (a, 0) => format!("load {a} #{}", self.rng.i32(..)),
            (a, 1) => format!("load {a} #{}", one_of(self.rng, &INTEGERS)),
            (a, _) => format!("loadf64 {a} #{}", one_of(self.rng, &FLOATS)),
        }
    }

    /// Any instruction of the table whose action is wanted, with random operands.
    fn instruction(&mut self, wanted: fn(Action) -> bool) -> String {
        let forms: Vec<&Form> = FORMS.iter().filter(|form| wanted(form.action)).collect();
        let form = one_of(self.rng, &forms);
        form.fields.iter().fold(form.mnemonic.to_owned(), |text, &field| match field {
            Field::Count => format!("{text} #{}", self.rng.u16(..40) << one_of(self.rng, &[0, 8])),
            _ if field.is_register() => format!("{text} {}", self.register()),
            _ => format!("{text} #{}", self.rng.u16(..)),
        })
    }

    fn comparison(&mut self) -> String {
        use Action::*;
        self.instruction(|it| matches!(it, Compare(..) | FloatCompare(..) | CompareDistance(_)))
    }

    fn calculation(&mut self) -> String {
        use Action::*;
        self.instruction(|it| {
            matches!(
                it,
                Nop | ShiftIn | Arithmetic(_) | ByOne(_) | Shift(_) | Not | FloatArithmetic(_)
            )
        })
    }

    fn pieces(&mut self, most: usize, depth: u32) -> String {
        let count = self.rng.usize(1..=most);
        (0..count).map(|_| self.piece(depth)).collect::<Vec<_>>().join("\n")
    }

    fn piece(&mut self, depth: u32) -> String {
        let (a, b) = (self.register(), self.register());
        match self.rng.u32(..if depth == 0 { 16 } else { 26 }) {
            0 | 1 => self.constant(),
            2 => self.comparison(),
            3 => format!("or {a} {ONE} {SCRATCH} div {b} {SCRATCH} {a}"),
            4 | 5 => format!("and {a} {MASK} {SCRATCH} loadm {b} {SCRATCH}"),
            6 | 7 => format!("and {a} {MASK} {SCRATCH} setm {SCRATCH} {b}"),
            8 if percent(self.rng, 15) => "prts @text".into(),
            8 if percent(self.rng, 30) => {
                format!("load {SCRATCH} #-99 aloc {SCRATCH} load {SCRATCH} #99 aloc {SCRATCH}")
            }
            16 | 17 => format!("push {a}\n{}\npop {b}", self.pieces(3, depth - 1)),
            18 | 19 if self.next_routine < ROUTINES => {
                format!("call @routine{}", self.rng.usize(self.next_routine..ROUTINES))
            }
            20 => {
                let (label, count) = (self.label(), self.rng.u8(..5));
                format!("cloop #{count}\n{label}: {}\nloop @{label}", self.pieces(3, 0))
            }
            21.. => self.jump(depth - 1),
            _ => self.calculation(),
        }
    }

    fn jump(&mut self, depth: u32) -> String {
        let (label, a, test) = (self.label(), self.register(), self.comparison());
        let zero_or_four = format!("and {a} {ONE} {SCRATCH} shl {SCRATCH} #2");
        let two_or_six = format!("{zero_or_four} inc {SCRATCH} inc {SCRATCH}");
        let jump = match self.rng.u32(..9) {
            0 => format!("jmp @{label}"),
            1 => format!("{test} load {SCRATCH} @{label} jmpe {SCRATCH}"),
            2 => format!("{zero_or_four} load {a} @{label} add {a} {SCRATCH} {a} jmp {a}"),
            3 => format!("{two_or_six} jmpf {SCRATCH} inc {a}"),
            4 => format!("{two_or_six} sub {ZERO} {SCRATCH} {SCRATCH} jmpb {SCRATCH} inc {a}"),
            5 => format!("load {SCRATCH} @{label} push {SCRATCH} ret"),
            _ => format!("{test} djmpe @{label}"),
        };
        format!("{jump}\n{}\n{label}: {}", self.pieces(3, depth), self.calculation())
    }

    /// Code that is harmless until the last round, or that uses something up.
    fn mishap(&mut self) -> String {
        let (label, s) = (self.label(), SCRATCH);
        let astray = format!("load {s} @{label} add {s} {DOOM} {s}");
        let at_last = format!("neq {DOOM} {ZERO}");
        let code = match self.rng.u32(..20) {
            0 => format!("not {DOOM} {s} div $1 {s} $2"),
            1 => format!("loadm $1 {DOOM}"),
            2 => format!("load {s} #0x7ffffffe and {s} {DOOM} {s} setm {s} $1"),
            3 => format!("{astray} jmp {s}"),
            4 => format!("{astray} push {s} ret"),
            5 => format!("{at_last} djmpe #3"),
            6 => format!("{at_last} djmpe @routine{}", ROUTINES - 1),
            7 => format!("load {s} #11 aloc {s}"),
            8 => format!("load {s} #-1 aloc {s}"),
            9 => {
                let faults = ["pop $1", ".inst #0x12200000", ".inst #0x3000ffff", "prts #999"];
                format!("eq {DOOM} {ZERO} djmpe @{label} {}", one_of(self.rng, &faults))
            }
            10 => "push $1".into(),
            _ => String::new(),
        };
        format!("{code}\n{label}: nop")
    }
}
