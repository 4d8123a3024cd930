use std::ops::ControlFlow;
use std::time::Duration;

use insta::assert_snapshot;
use smalliron_core::{Console, Host, Input, Run, Stop};

use crate::build;

fn run(text: &str) -> (Box<dyn Run>, Stop) {
    let mut machine = build(text, &[]).unwrap().1.boot().unwrap();
    let stop = machine.run(&mut Console::new(), 10_000);
    (machine, stop)
}

fn register(machine: &dyn Run, name: &str) -> u64 {
    machine.machine().registers().iter().find(|it| it.name == name).unwrap().value
}

#[test]
fn faults_say_what_happened() {
    let message = |code| match run(&format!("_START: {code}")).1 {
        Stop::Faulted(fault) => fault.to_string(),
        stop => panic!("{code}: {stop:?}"),
    };
    let programs = [
        "ERROR",
        "NOP",
        ".db 0x48",
        "PUSH A\nRET",
        "PUSH A\nJMP _START",
        "JSR _START\nBRK",
        "POP A",
        "RET",
        "LDA 0x106\nSYSCALL",
        ".db 0xFF 0x1",
        ".db 0xFF 0x0",
    ];
    assert_snapshot!(programs.map(message).join("\n"));
}

#[test]
fn flags_are_those_of_exact_arithmetic() {
    let edges = [0, 1, 0x7FFF_FFFF, 0x8000_0000, 0x8000_0001, u32::MAX];
    let operations =
        [("CLC\nADD", 1, 0), ("SEC\nADD", 1, 1), ("SEC\nSUB", -1, 0), ("CLC\nSUB", -1, 1)];
    for (p, q) in edges.into_iter().flat_map(|p| edges.map(|q| (p, q))) {
        for (code, sign, k) in operations {
            let unsigned = i64::from(p) + sign * (i64::from(q) + k);
            let signed = i64::from(p.cast_signed()) + sign * (i64::from(q.cast_signed()) + k);
            let a = unsigned as u32;
            let (c, v) = (u32::try_from(unsigned).is_err(), i32::try_from(signed).is_err());
            let wanted = [a, c.into(), (a == 0).into(), a >> 31, v.into()].map(u64::from);
            let (machine, _) = run(&format!("_START: LDA {p:#x}\n{code} {q:#x}\nBRK"));
            let got = ["a", "c", "z", "n", "v"].map(|name| register(&*machine, name));
            assert_eq!(got, wanted, "{p:#x} {code} {q:#x}");
        }
    }
}

#[test]
fn each_flag_can_be_set_by_itself() {
    let (mut machine, _) = run("_START: BRK");
    let (names, mut wanted) = (["c", "z", "n", "v"], [0; 4]);
    // This order of changes goes through every combination.
    for index in (1..16u32).map(|step| step.trailing_zeros() as usize) {
        wanted[index] ^= 1;
        assert!(machine.machine_mut().set_register(names[index], wanted[index]));
        assert_eq!(names.map(|name| register(&*machine, name)), wanted);
    }
    assert!(!machine.machine_mut().set_register("sp", 513));
}

#[test]
fn a_backtrace_passes_over_pushed_words() {
    let (machine, _) = run("_START: JSR one\none: PUSH A\nJSR two\ntwo: ERROR");
    let returns: Vec<_> = machine.machine().callers().iter().map(|it| it.return_address).collect();
    assert_eq!(returns, [0x17, 0x13]);
}

#[test]
fn execution_wraps_round_the_end_of_the_rom() {
    // The last instruction is `LDA lit`, whose operand ends with the header's first three bytes.
    // The fourth, the high byte of the entry point, is the opcode of `BRK`.
    let zeros = |count| format!(".repeat 0d{count}\n.db 0x0\n.endrepeat");
    let text =
        format!("{}\n_START: JMP last\n{}\nlast: .db 0x08 0x42", zeros(0x2F0), zeros(0xFCFB));
    let (machine, stop) = run(&text);
    assert_eq!(stop, Stop::Halted);
    assert_eq!(["a", "pc"].map(|name| register(&*machine, name)), [0x0001_6942, 3]);
}

#[test]
fn nop_waits_only_if_asked_to() {
    struct Sleeper(Vec<Duration>);

    impl Host for Sleeper {
        fn write(&mut self, _: &[u8]) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn read(&mut self) -> Input {
            Input::End
        }

        fn sleep(&mut self, time: Duration) -> ControlFlow<()> {
            self.0.push(time);
            ControlFlow::Continue(())
        }
    }

    for (delay, wanted) in [("0", vec![]), ("200", vec![Duration::from_millis(200); 2])] {
        let (_, image) = build("_START: NOP\nNOP\nBRK", &[("nop-delay", delay)]).unwrap();
        let mut host = Sleeper(Vec::new());
        assert_eq!(image.boot().unwrap().run(&mut host, 10), Stop::Halted);
        assert_eq!(host.0, wanted);
    }
}
