//! Toy Assembly programs: a long loop of random instructions, with branches, calls and the stack.

use fastrand::Rng;
use smalliron_vm::toy::isa::{Action, FORMS, Form, Operand};

use super::{Sample, one_of, percent};

const ROUTINES: usize = 3;
/// The main loop's counter. No generated store reaches it.
const COUNTER: &str = "$0x4000";
const EDGES: [u32; 9] = [0, 1, 2, 0xFF, 0xFFFF, 0x7FFF_FFFF, 1 << 31, u32::MAX - 1, u32::MAX];

/// Endings that fault, each in its own way.
const FAULTS: [&str; 8] = [
    "ERROR",
    ".db 0x48",
    ".db 0xFF 0x1",
    "POP X",
    "RET",
    "LDA 0x6\nSYSCALL",
    "@: PUSH A\nJMP @-",
    "@: INC X\nJSR @-",
];

pub fn generate(rng: &mut Rng) -> Sample {
    let mut options = Vec::new();
    if percent(rng, 30) {
        options.push(("debug-info", String::new()));
    }
    if percent(rng, 30) {
        options.push(("stack-size", one_of(rng, &[7, 33, 255, 1023, 65535]).to_string()));
    }
    if percent(rng, 10) {
        options.push(("nop-delay", "1".into()));
    }
    let mut writer = Writer { rng, lines: Vec::new(), labels: 0 };
    writer.program();
    Sample { machine: "toy", file: "sample", source: writer.lines.join("\n"), options }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    lines: Vec<String>,
    labels: usize,
}

impl Writer<'_> {
    fn line(&mut self, text: impl Into<String>) {
        self.lines.push(text.into());
    }

    fn new_label(&mut self) -> String {
        self.labels += 1;
        format!("place{}", self.labels)
    }

    fn program(&mut self) {
        let rounds = self.rng.u32(3000..6000);
        self.line(format!("text: .db \"text\\n\"\n_START: LDA 0d{rounds}\nSTA {COUNTER}\nagain:"));
        self.block(20, ROUTINES);
        self.line(format!("DEC {COUNTER}\nBNE again"));
        if percent(self.rng, 30) {
            let fault = one_of(self.rng, &FAULTS);
            self.line(fault);
        }
        self.line("BRK");
        for routine in 0..ROUTINES {
            self.line(format!("routine{routine}:"));
            self.block(5, routine);
            self.line("RET");
        }
        // Calls itself as many times as `y` says.
        self.line("descend: PUSH A\nDEC Y\nBCS @+\nJSR descend\n@: POP X\nADD X\nRET");
    }

    /// Code that leaves the stack as it was, and calls only the first `callable` routines.
    fn block(&mut self, most: usize, callable: usize) {
        for _ in 0..self.rng.usize(most / 3..=most) {
            let form = &FORMS[self.rng.usize(..FORMS.len())];
            self.use_of(form, most / 3, callable);
        }
    }

    fn use_of(&mut self, form: &Form, most: usize, callable: usize) {
        match form.action {
            Action::Jump | Action::Branch(..) => {
                let label = self.new_label();
                self.line(format!("{} {label}", form.mnemonic));
                self.block(most, callable);
                self.line(format!("{label}:"));
            }
            Action::Push(_) | Action::Pop(_) => {
                let [pushed, popped] = [(); 2].map(|()| one_of(self.rng, &["A", "X", "Y"]));
                self.line(format!("PUSH {pushed}"));
                self.block(most, callable);
                self.line(format!("POP {popped}"));
            }
            Action::Call | Action::Halt if callable > 0 => {
                let routine = self.rng.usize(..callable);
                self.line(format!("JSR routine{routine}"));
            }
            Action::Call | Action::Halt | Action::Panic => {
                let depth = self.rng.u32(..5);
                self.line(format!("LDY 0d{depth}\nJSR descend"));
            }
            // Two computed jumps. Each leaves half a word behind, and one pop takes both.
            Action::Return => {
                let (first, second) = (self.new_label(), self.new_label());
                self.line(format!("LEA {first}\nPUSH A\nRET\n{first}:"));
                self.line(format!("LEA {second}\nPUSH A\nRET\n{second}: POP Y"));
            }
            Action::Syscall => {
                let code = self.rng.u32(..6);
                self.line(format!("LDA 0d{code}\nSYSCALL"));
            }
            _ => {
                let operands: Vec<_> = form.operands.iter().map(|&it| self.operand(it)).collect();
                self.line(format!("{} {}", form.mnemonic, operands.join(" ")));
            }
        }
    }

    fn operand(&mut self, operand: Operand) -> String {
        let rng = &mut *self.rng;
        match operand {
            Operand::Register(register) => format!("{register:?}"),
            Operand::Byte => format!("0d{}", one_of(rng, &[0, 1, 4, 4, 255])),
            Operand::Literal if percent(rng, 70) => format!("{:#x}", one_of(rng, &EDGES)),
            Operand::Literal => format!("{:#x}", rng.u32(..)),
            // Words overlap one another, and some wrap.
            Operand::Address if percent(rng, 10) => format!("${:#x}", rng.u16(0xFFFA..)),
            Operand::Address => format!("${:#x}", rng.u16(..12)),
        }
    }
}
