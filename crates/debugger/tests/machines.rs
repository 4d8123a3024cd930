//! Every machine under the debugger, put through the same checks.

use std::sync::Arc;

use smalliron_debugger::{
    Edit, Error, Motion, Number, Outcome, Place, Session, StopperKind, Watched,
};
use smalliron_vm::core::RegisterKind;
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Loader, MACHINES, RegisterValue, Stop, Toolchain};

/// Lines to type, and then a register with the value that they leave in it.
type Typing = (&'static [&'static str], &'static str, u64);

struct Sample {
    machine: &'static str,
    /// Leaves 3 in `result`, having counted up at `bump`; by recursion, if the machine has calls.
    program: &'static str,
    result: &'static str,
    /// Makes `bump` count nothing.
    patch: &'static str,
    on_blank: &'static [Typing],
    on_loaded: &'static [Typing],
    mistakes: &'static [&'static str],
    areas: &'static [&'static str],
}

const IRONARC: Sample = Sample {
    machine: "ironarc",
    program: "call down\n end\n down: incl mem:0x8100 mem:0x8100\n cmpl mem:0x8100 3\n \
              je bump\n inner: call down\n bump: incl mem:0x8000 mem:0x8000\n ret",
    result: "",
    patch: "incl mem:0x9000 mem:0x9000",
    on_blank: &[(&["mov QWORD 7 eax", "incl eax eax"], "eax", 8)],
    on_loaded: &[(&["mov QWORD 9 ecx"], "ecx", 9)],
    mistakes: &["frob", "jmp nowhere", "mov QWORD 1"],
    areas: &["memory"],
};

const IRIDIUM: Sample = Sample {
    machine: "iridium",
    program: "hi: .asciiz 'Hi'\n load $1 #3\n loadf64 $9 #2.5\n call @down\n hlt\n\
              down: dec $1\n eq $1 $2\n jmpe @bump\n inner: call @down\n bump: inc $0\n ret",
    result: "r0",
    patch: "loadf64 $9 #2.5",
    on_blank: &[
        (&["load $0 #100000"], "r0", 100_000),
        (&["loadf64 $0 #1.5", "loadf64 $1 #0.25 addf64 $0 $1 $2"], "f2", 1.75_f64.to_bits()),
        (&["hlt", "inc $3"], "r3", 1),
        (&["inc $0", "jmp #76"], "pc", 76),
        (&["cloop #4", "again: inc $0 loop @again"], "r0", 5),
    ],
    on_loaded: &[
        (&["load $1 #2", "call @down"], "r0", 2),
        (&["loadf64 $0 #2.5", "loadf64 $1 #0.5", "addf64 $0 $1 $2"], "f2", 3_f64.to_bits()),
        (&["load $4 @hi", "inc $4"], "r4", 1),
    ],
    mistakes: &["frob", "call @nowhere", "load $32 #1", "load $0", "a: .asciiz 'x'"],
    areas: &["heap", "code", "data", "stack"],
};

const B32: Sample = Sample {
    machine: "b32",
    program: "Start:\n LDB #3\nagain:\n DECB\nbump:\n INCA\n CMPB #0\n JNE #again\n END Start",
    result: "a",
    patch: "INCY",
    on_blank: &[(&["LDA #1", "ldb #$02"], "d", 0x102), (&["END", "INCX"], "x", 1)],
    on_loaded: &[(&["LDX #BUMP"], "x", 0x1003), (&["here: LDY #here"], "y", 0xF000)],
    mistakes: &["frob", " frob", "a: frob", "INCA frob", "JMP #nowhere", "LDA #256", "42"],
    areas: &["memory"],
};

const TOY: Sample = Sample {
    machine: "toy",
    program: "_START:\n LDX 0d3\n JSR down\n BRK\n down: DEC X\n BEQ bump\n\
              inner: JSR down\n bump: INC A\n RET",
    result: "a",
    patch: "INC Y",
    on_blank: &[(&["LDA 0d7", "INC A"], "a", 8), (&["BRK", "here: LEX here"], "x", 0xF001)],
    on_loaded: &[(&["LDX 0d2", "JSR down"], "a", 2), (&["LEY _START"], "y", 16)],
    mistakes: &["frob", "JMP nowhere", "LDA", "down"],
    areas: &["wram", "rom", "stack"],
};

const SAMPLES: [Sample; 4] = [IRONARC, IRIDIUM, B32, TOY];
const HALTED: Outcome = Outcome::Ended(Stop::Halted);

impl Sample {
    fn toolchain(&self) -> &'static dyn Toolchain {
        *MACHINES.iter().find(|it| it.about().name == self.machine).unwrap()
    }

    fn blank(&self) -> Session {
        Session::blank(Loader::new(), self.toolchain()).unwrap()
    }

    fn loaded(&self) -> Session {
        let loader = Loader::new().machine(self.toolchain());
        Session::new(loader.source("sample", self.program).unwrap()).unwrap()
    }

    /// An empty `result` is the byte at 0x8000, for a machine whose calls restore its registers.
    fn result(&self, session: &Session) -> u64 {
        let in_memory = || session.vm().memory().read(0x8000, 1).unwrap()[0].into();
        session.vm().register(self.result).unwrap_or_else(in_memory)
    }
}

fn type_in(session: &mut Session, line: &str) -> Outcome {
    session.begin_line(line).unwrap_or_else(|error| panic!("{line}: {error}"));
    session.finish()
}

fn place(session: &Session, label: &str) -> Place {
    Place::find(label, session.vm()).unwrap()
}

fn address(session: &Session, label: &str) -> u64 {
    place(session, label).addresses[0]
}

fn run_to(session: &mut Session, label: &str) {
    assert_eq!(session.go(Motion::RunTo(place(session, label))).unwrap(), Outcome::Arrived);
}

fn check_typing(session: &mut Session, &(lines, register, value): &Typing) {
    for line in lines {
        let outcome = type_in(session, line);
        let halts = ["hlt", "END", "BRK"].contains(line);
        assert_eq!(outcome, if halts { HALTED } else { Outcome::Arrived }, "{line}");
    }
    assert_eq!(session.vm().register(register), Some(value), "{lines:?}");
    let (registers, step) = (session.vm().registers(), session.vm().steps());
    session.go(Motion::Goto(0)).unwrap();
    session.go(Motion::Goto(step)).unwrap();
    let data = |all: Vec<RegisterValue>| all.into_iter().filter(|it| it.kind != RegisterKind::Pc);
    assert!(data(session.vm().registers()).eq(data(registers)), "{lines:?} again");
}

#[test]
fn lines_run_on_a_blank_machine() {
    for sample in SAMPLES {
        sample.on_blank.iter().for_each(|typing| check_typing(&mut sample.blank(), typing));
        assert!(sample.toolchain().mnemonics().len() > 20);
    }
}

#[test]
fn lines_run_beside_a_program_and_return_to_it() {
    for sample in SAMPLES {
        for typing in sample.on_loaded {
            let mut session = sample.loaded();
            let home = session.vm().pc();
            typing.0.iter().for_each(|line| _ = type_in(&mut session, line));
            assert_eq!(session.vm().pc(), home, "{typing:?}");
            assert_eq!(session.go(Motion::Continue).unwrap(), HALTED, "{typing:?}");
            check_typing(&mut sample.loaded(), typing);
        }
    }
}

#[test]
fn mistakes_and_empty_lines_change_nothing() {
    for sample in SAMPLES {
        let mut session = sample.loaded();
        let look = |it: &Session| (it.vm().registers(), it.vm().inspect().spare_code_address());
        let before = look(&session);
        for line in sample.mistakes {
            assert!(session.begin_line(line).is_err(), "{}: {line}", sample.machine);
        }
        for line in ["", "  ", if sample.machine == "ironarc" { "# so" } else { "; so" }] {
            assert_eq!(type_in(&mut session, line), Outcome::Arrived);
        }
        assert_eq!((look(&session), session.typed_lines()), (before, &[][..]));
    }
}

#[test]
fn iridium_keeps_typed_code_apart_from_the_program() {
    let mut session = Sample { program: "hi: .asciiz 'Hi'\n inc $0", ..IRIDIUM }.loaded();
    for line in ["loadf64 $0 #1.5", "prts @hi", "inc $1"] {
        type_in(&mut session, line);
    }
    let first = session.typed_lines()[0].address;
    assert_eq!(session.vm().inspect().disassemble(first).unwrap().0, "loadf64 $0 #1.5");
    assert_eq!(session.go(Motion::Continue).unwrap(), HALTED);
    let end = session.vm().pc();
    assert_eq!((type_in(&mut session, "inc $1"), session.vm().pc()), (Outcome::Arrived, end));

    session.set_register("pc", Number::Integer(first.into())).unwrap();
    let outcome = session.go(Motion::Continue).unwrap();
    assert!(session.explain(&outcome).unwrap().contains("typed code ends here"));
    assert_eq!((session.vm().register("r1"), session.latest_output()), (Some(4), &b"HiHi"[..]));
    assert!(session.patch(end - 4, "loadf64 $0 #1.5").is_err());
}

#[test]
fn a_patch_holds_from_its_step_on() {
    for sample in SAMPLES {
        let source = Arc::new(SourceFile::new("patch", sample.patch));
        let snippet = sample.loaded().program().assemble_snippet(&source, 0).unwrap();
        let hex: String = snippet.bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
        for patch in [sample.patch, &hex] {
            let mut session = sample.loaded();
            let bump = address(&session, "bump");
            let text = |it: &Session| it.vm().inspect().disassemble(bump).unwrap().0;
            let original = text(&session);
            run_to(&mut session, "bump");
            session.go(Motion::Step(1)).unwrap();
            session.patch(bump, patch).unwrap_or_else(|error| panic!("{patch}: {error}"));
            assert!(matches!(
                session.patch(bump, &"00".repeat(40)),
                Err(Error::PatchLength { .. })
            ));
            for _ in 0..2 {
                assert_eq!(session.go(Motion::Continue).unwrap(), HALTED);
                assert_eq!(sample.result(&session), 1, "{patch}");
                assert_ne!(text(&session), original);
                session.go(Motion::Goto(0)).unwrap();
                assert_eq!(text(&session), original);
            }
        }
    }
}

#[test]
fn stepping_over_and_out_follows_recursion() {
    for sample in [IRONARC, IRIDIUM, TOY] {
        let mut session = sample.loaded();
        run_to(&mut session, "inner");
        let depth = session.vm().inspect().stack_depth();
        let look =
            |it: &Session| (it.vm().pc(), it.vm().inspect().stack_depth(), sample.result(it));
        let (back, step) = ((address(&session, "bump"), depth, 2), session.vm().steps());
        session.go(Motion::Over).unwrap();
        assert_eq!(look(&session), back, "{}", sample.machine);

        session.go(Motion::Goto(step + 1)).unwrap();
        assert_eq!(session.vm().inspect().callers().len(), 2);
        session.go(Motion::Out).unwrap();
        assert_eq!(look(&session), back, "{}", sample.machine);
        session.go(Motion::Out).unwrap();
        assert_eq!((session.vm().inspect().stack_depth(), sample.result(&session)), (0, 3));
    }
    let mut session = B32.loaded();
    assert!(matches!(session.go(Motion::Out), Err(Error::NoCaller)));
    assert_eq!((session.go(Motion::Over).unwrap(), session.vm().steps()), (Outcome::Arrived, 1));
}

#[test]
fn the_stack_is_shown_top_first() {
    for (sample, lines) in [
        (IRIDIUM, ["load $0 #5", "push $0", "inc $0", "push $0"]),
        (TOY, ["LDA 0d5", "PUSH A", "INC A", "PUSH A"]),
    ] {
        let mut session = sample.blank();
        lines.iter().for_each(|line| _ = type_in(&mut session, line));
        let values: Vec<_> = session.vm().inspect().stack(9).iter().map(|it| it.value).collect();
        assert_eq!(values, [6, 5]);
    }
}

#[test]
fn a_watched_register_stops_the_run_at_each_change() {
    for sample in SAMPLES {
        let mut session = sample.loaded();
        let mut trace = vec![session.vm().registers()];
        while session.end().is_none() {
            session.go(Motion::Step(1)).unwrap();
            trace.push(session.vm().registers());
        }
        for (index, RegisterValue { name, kind, .. }) in trace[0].iter().enumerate() {
            let mut session = sample.loaded();
            let watch = StopperKind::Watchpoint(Watched::Register(name.to_string()));
            let is_watched = session.add_stopper(watch, None).is_ok();
            assert_eq!(is_watched, *kind != RegisterKind::Pc, "{name}");
            let changes = (1..trace.len()).filter(|&at| trace[at][index] != trace[at - 1][index]);
            for step in changes.filter(|_| is_watched) {
                assert_eq!(session.go(Motion::Continue).unwrap(), Outcome::Stopper(1), "{name}");
                assert_eq!(session.vm().steps(), step as u64, "{name}");
            }
            assert_eq!(session.go(Motion::Continue).unwrap(), HALTED, "{name}");
        }
    }
}

#[test]
fn a_register_takes_a_value_or_refuses_it() {
    for sample in SAMPLES {
        for RegisterValue { name, value: first, bits, kind } in sample.loaded().vm().registers() {
            let mut taken = 0;
            for value in [first, 0, 1, u64::MAX >> (64 - bits)] {
                let mut session = sample.loaded();
                let is_taken = session.edit(Edit::Register { name: name.into(), value }).is_ok();
                let now = session.vm().register(name).unwrap();
                // Flags lack some bits, and a float's NaNs are all one.
                if !matches!(kind, RegisterKind::Flags(_) | RegisterKind::Float) || value < 2 {
                    assert_eq!(now, if is_taken { value } else { first }, "{name}");
                }
                taken += u32::from(is_taken);
                let machine = session.vm().inspect();
                assert!(machine.stack(4).len() <= 4 && machine.callers().len() <= 1);
                session.go(Motion::Step(50)).unwrap();
            }
            assert_eq!(taken == 0, name == "ecc", "{name}");
        }
    }
}

#[test]
fn every_area_is_read_and_written_to_its_end() {
    for sample in SAMPLES {
        let areas = sample.loaded().vm().inspect().areas();
        assert!(areas.iter().zip(sample.areas).all(|(area, name)| area.name == *name));
        assert_eq!(areas.iter().filter(|area| area.holds_code).count(), 1);
        assert_eq!(areas[0].size, sample.loaded().vm().memory().size());
        for area in areas {
            let (mut session, name, last) = (sample.loaded(), area.name, area.size - 1);
            let edit = |address, bytes: &[u8]| Edit::Bytes {
                area: name.clone(),
                address,
                bytes: bytes.into(),
            };
            session.edit(edit(last, &[0xAB])).unwrap();
            for address in [last, u64::MAX] {
                assert!(session.edit(edit(address, &[1, 2])).is_err(), "{name}");
                assert_eq!(session.vm().inspect().read_area(&name, address, 2), None, "{name}");
            }
            assert_eq!(session.vm().inspect().read_area(&name, last, 1), Some(vec![0xAB]));
            assert_eq!(session.vm().inspect().read_area("nowhere", 0, 1), None);
        }
    }
}

#[test]
fn b32_takes_and_gives_up_a_second_screen() {
    let mut session = B32.loaded();
    type_in(&mut session, "INCY");
    for (edit, screens) in [
        (Edit::Unplug("screen".into()), None),
        (Edit::Plug("screen=0xA001".into()), None),
        (Edit::Plug("screen=0xF000".into()), None),
        (Edit::Plug("screen=0x1000".into()), Some(2)),
        (Edit::Plug("screen=0xB000".into()), None),
        (Edit::Unplug("screen".into()), Some(1)),
    ] {
        let outcome = session.edit(edit.clone()).ok();
        assert_eq!(outcome.map(|()| session.vm().inspect().screens().len()), screens, "{edit:?}");
    }
    assert_eq!((session.go(Motion::Continue).unwrap(), B32.result(&session)), (HALTED, 3));
}
