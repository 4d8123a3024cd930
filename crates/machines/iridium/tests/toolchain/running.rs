use insta::assert_snapshot;
use smalliron_assembler::{Options, Toolchain};
use smalliron_core::{Console, Run, Stop};
use smalliron_iridium::IridiumToolchain;

use crate::source;

fn memory(size: &str) -> Options {
    let mut options = Options::default();
    options.push("memory", size);
    options
}

fn boot(text: &str, heap_limit: &str) -> Box<dyn Run> {
    IridiumToolchain::default().build(&source(text), &memory(heap_limit)).unwrap().1.boot().unwrap()
}

fn finish(machine: &mut dyn Run) -> String {
    match machine.run(&mut Console::new(), 10_000_000) {
        Stop::Faulted(fault) => fault.to_string(),
        other => format!("{other:?}"),
    }
}

fn register(machine: &dyn Run, name: &str) -> u64 {
    machine.machine().registers().iter().find(|it| it.name == name).unwrap().value
}

#[test]
fn faults_say_what_happened() {
    let programs = [
        "igl",
        ".inst #0x32000000",
        ".inst #0x0f200000",
        "ret",
        "pop $1",
        "a: call @a",
        "load $1 #70 push $1 ret",
        "load $1 #-4 jmp $1",
        "load $1 #0x7fffffff jmpf $1",
        "load $1 #4 jmpb $1",
        "load $1 #-7 div $1 $2 $3",
        "load $1 #-1 loadm $2 $1",
        "load $1 #4093 setm $1 $2",
        "load $1 #2049 aloc $1",
        "load $1 #-2049 aloc $1",
        "a: .bytes #1 prts @a",
        ".inst #0x30000000",
        &format!(".header #69 #80 #73 #69{} #1 prts #0", " #0".repeat(60)),
    ];
    assert_snapshot!(programs.map(|text| finish(&mut *boot(text, "4K"))).join("\n"));
}

#[test]
fn the_heap_limit_has_limits() {
    for (size, is_allowed) in [("2047", false), ("2K", true), ("2G", true), ("2147483649", false)] {
        assert_eq!(
            IridiumToolchain::default().build(&source(""), &memory(size)).is_ok(),
            is_allowed,
            "{size}"
        );
    }
}

#[test]
fn the_largest_heap_can_be_taken_and_given_back() {
    let text = "load $1 #-1 setm $0 $1 load $2 #0x7ffff800 aloc $2
        load $2 #0x80000000 aloc $2 loadm $1 $0";
    let machine = &mut *boot(text, "2G");
    assert_eq!(finish(machine), "Halted");
    assert_eq!([register(machine, "r1"), register(machine, "heap_size")], [0, 4]);
    assert!(machine.machine().memory().footprint() < 4096);
}

#[test]
fn a_backtrace_passes_over_saved_registers() {
    let machine =
        &mut *boot("load $1 @a call @a a: push $0 load $1 #68 push $1 call @b b: hlt", "2K");
    finish(machine);
    let callers = machine.machine().callers();
    assert_eq!(callers.iter().map(|it| it.return_address).collect::<Vec<_>>(), [92, 76]);
}

#[test]
fn registers_can_be_written_within_their_bounds() {
    for (name, value, expected) in [
        ("r31", u64::MAX, Some(0xFFFF_FFFF)),
        ("f0", u64::MAX, Some(0x7FF8 << 48)),
        ("remainder", u64::MAX, Some(u64::MAX)),
        ("loop_counter", 0x10001, Some(1)),
        ("stack_depth", 1 << 20, Some(1 << 20)),
        ("stack_depth", (1 << 20) + 1, None),
        ("heap_size", 4096, Some(4096)),
        ("heap_size", 4097, None),
        ("r32", 0, None),
    ] {
        let machine = &mut *boot("hlt", "4K");
        let written = machine.machine_mut().set_register(name, value);
        assert_eq!(written.then(|| register(machine, name)), expected, "{name}");
    }
    let machine = &mut *boot("hlt", "4K");
    assert!(!machine.machine_mut().set_register("pc", 1000));
    machine.jump(1000);
    assert!(finish(machine).starts_with("BadJump"));
}
