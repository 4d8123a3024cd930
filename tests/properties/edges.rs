//! Programs that sit on the edge of one optimisation each.
//!
//! Every engine must leave, after any number of steps, what running them one at a time does: a
//! single step is never fused, chained or compiled.

use smalliron_vm::{Console, Engine, Program, RegisterValue, Statistics, Stop, Vm};

use crate::harness::memory_of;

/// More than any round of an unrolled loop, and coprime to the usual lengths.
const STRIDE: u64 = 2003;

fn seen(vm: &Vm, stop: Stop, console: &Console) -> (Stop, u64, Vec<RegisterValue>, Vec<u8>) {
    (stop, vm.steps(), vm.registers(), console.output().into())
}

/// Gives how the program ends, and the statistics of `auto`.
fn check(name: &str, source: &str) -> (Stop, Statistics) {
    let start = |engine| {
        let program = Program::from_source(name, source).unwrap_or_else(|it| panic!("{it}"));
        let mut vm = program.start().unwrap();
        vm.set_engine(engine);
        (vm, Console::new())
    };
    let (mut stepped, mut console) = start(Engine::Interpreter);
    let mut subjects = [Engine::Auto, Engine::Jit, Engine::Interpreter].map(start);
    loop {
        let mut stops = (0..STRIDE).map(|_| stepped.run_for(&mut console, 1));
        let stop = stops.find(|stop| *stop != Stop::OutOfFuel).unwrap_or(Stop::OutOfFuel);
        let wanted = seen(&stepped, stop.clone(), &console);
        for (index, (vm, console)) in subjects.iter_mut().enumerate() {
            let stop = vm.run_for(console, STRIDE);
            assert_eq!(seen(vm, stop, console), wanted, "engine {index} on\n{source}");
            assert!(memory_of(vm) == memory_of(&stepped), "engine {index}'s memory on\n{source}");
        }
        if stop != Stop::OutOfFuel {
            return (stop, subjects[0].0.statistics());
        }
    }
}

/// Checks the program with each of the four rounds of an unrolled loop as the one where `LAST` is.
fn in_each_round(name: &str, source: &str, fault: Option<&str>) {
    for last in 6000..6004 {
        let (stop, statistics) = check(name, &source.replace("LAST", &last.to_string()));
        let name = if let Stop::Faulted(fault) = &stop { Some(&*fault.name) } else { None };
        assert_eq!(name, fault, "{stop:?}");
        assert!(statistics.native_steps > 5000, "nothing was compiled");
    }
}

#[test]
fn a_loop_that_overwrites_its_own_bound() {
    let source = "
        mov DWORD LAST ebx
        mov DWORD 99999 *ebx+4096
    again:
        mov BYTE 0 *ecx+4097
        incl ecx ecx
        cmpl DWORD ecx *ebx+4096
        jlt again
        end";
    in_each_round("a.iasm", source, None);
}

#[test]
fn a_loop_that_runs_off_the_end_of_memory() {
    let source = "subl 0x100000 LAST ecx\nagain:\nmov WORD ecx *ecx\nincl ecx ecx\njmp again";
    in_each_round("a.iasm", source, Some("AddressOutOfRange"));
}

#[test]
fn a_loop_that_runs_into_its_own_code() {
    let source = "
        addl past LAST ecx
    again:
        mov BYTE 0 *ecx
        decl ecx ecx
        cmpl ecx again
        jne again
        end
    past:";
    for last in 6000..6004 {
        let (stop, statistics) = check("a.iasm", &source.replace("LAST", &last.to_string()));
        assert!(matches!(stop, Stop::Faulted(_)) && statistics.native_steps > 5000, "{stop:?}");
    }
}

#[test]
fn a_divisor_that_reaches_zero() {
    let source = "load $1 #LAST\nagain: div $1 $1 $2\nadd $2 $3 $3\ndec $1\njmp @again";
    in_each_round("a.iasm", source, Some("DivideByZero"));
}

#[test]
fn either_half_of_a_pair_can_fault() {
    let pops = "load $1 #LAST\nfill: push $1\ndec $1\ngt $1 $0\njmpe @fill
        drain: pop $2\npop $3\njmp @drain";
    in_each_round("a.iasm", pops, Some("StackUnderflow"));
}

#[test]
fn the_second_half_of_a_pair_is_rewritten() {
    // An opcode's low byte comes first. 6 is `jne`, 7 is `jlt` and 9 is `jlte`.
    let source = "
        mov branch edx
        mov 0x0609 ebx
    again:
        incl ecx ecx
        cmpl ecx 3000
    branch:
        jlt again
        addl eax ecx eax
        mov 0 ecx
        mov BYTE ebx *edx
        rshiftl ebx 8 ebx
        cmpl eax 9001
        jlt again
        end";
    let (stop, statistics) = check("a.iasm", source);
    assert_eq!((stop, statistics.steps), (Stop::Halted, 2 + 3 * 9001 + 3 * 6 + 1));
}

#[test]
fn code_that_has_stopped_changing_is_compiled_again() {
    let source = "
        mov turn edx
        mov 0 eax
        mov 10 ebx
    patch:
        mov BYTE ebx *edx+4
        mov 3000 ecx
        cmpl ebx 1
        jne turn
        mov 2000000 ecx
    turn:
        addl DWORD eax 1 eax
        decl ecx ecx
        cmpl ecx 0
        jne turn
        decl ebx ebx
        cmpl ebx 0
        jne patch
        end";
    let mut vm = Program::from_source("a.iasm", source).unwrap().start().unwrap();
    assert_eq!(vm.run(&mut Console::new()), Stop::Halted);
    assert_eq!(vm.register("eax"), Some(3000 * (2..=10).sum::<u64>() + 2_000_000));
    assert!(vm.statistics().native_steps > 1_000_000, "{:?}", vm.statistics());
}

#[test]
fn values_that_change_under_a_loop() {
    for (before, body, fault) in [
        ("n = 2147483647 - LAST", "n += 1", Some("OverflowError")),
        ("xs = [0] * LAST", "xs[i] = i", Some("IndexError")),
        ("xs = [1] * LAST", "n += xs[LAST - 10 - i]", Some("IndexError")),
        ("xs = [1] * LAST + [0.5, None]", "n += xs[i]", Some("TypeError")),
        (
            "pass",
            "n += (100 - i) // 7 + (100 - i) % 8 + 9 // (LAST - i)",
            Some("ZeroDivisionError"),
        ),
        ("x = 1e300 * 1.003 ** (6000 - LAST)", "x = x * 1.003; y = x - x + 1.0; n += y == y", None),
    ] {
        let source = format!(
            "def main():\n    n = 0\n    {before}\n    for i in range(12100):\n        {body}\n    print(n)"
        );
        in_each_round("a.pd", &source, fault);
    }
}
