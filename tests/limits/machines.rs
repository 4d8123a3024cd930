//! Machines, their devices and their engines.

use smalliron_vm::core::FileAction;
use smalliron_vm::ironarc::IronArc;
use smalliron_vm::{Console, Limit, Program, Stop};

use crate::{Outcome, Sandbox, between, both_sides, each, iron, keeps, limit, with_file};

/// Runs IronArc statements, which `;` parts.
fn ironarc(flags: &str, code: &str) -> Outcome {
    with_file(&format!("run a.iasm --machine ironarc {flags}"), code.replace(';', "\n") + "\nend")
}

fn times(count: usize, body: &str) -> String {
    format!("again: {body}; incl ebx ebx; cmpl ebx {count}; jlt again;")
}

#[test]
fn memories() {
    both_sides("IronArc: Memory of context 0", "--memory", |bytes| {
        ironarc(&format!("--memory {bytes}"), "nop")
    });
    both_sides("Devices: A Storage in memory", "--device", |bytes| {
        ironarc(&format!("--device storage=mem:{bytes}"), "nop")
    });
    both_sides("Iridium: The heap, with `--memory`", "--memory", |bytes| {
        with_file(&format!("run a.iasm --memory {bytes}"), "load $0 #1\nhlt")
    });
    both_sides("Iridium: The heap, by default", "OutOfMemory", |bytes| {
        with_file("run a.iasm", format!("load $0 #{}\nsetm $0 $0\nhlt", bytes - 4))
    });
}

#[test]
fn the_stack_of_iridium() {
    both_sides("Iridium: Words on the stack", "StackOverflow", |count| {
        let code = "again: push $0\ninc $0\nlt $0 $1\njmpe @again\nhlt";
        with_file("run a.iasm", format!("load $1 #{count}\n{code}"))
    });
}

/// Calls until that many frames are open.
fn descend(frames: usize) -> String {
    let count = "mem:0x1800";
    format!("down: incl {count} {count}; cmpl {count} {frames}; jgt deepest; call down; deepest:")
}

#[test]
fn frames() {
    let row = "IronArc: Frames on one call stack";
    both_sides(row, "CallStackOverflow", |frames| ironarc("", &descend(frames)));
}

#[test]
fn contexts() {
    both_sides("IronArc: Created contexts alive at once", "TooManyContexts", |count| {
        ironarc("", &times(count, "ctxcreate 0"))
    });
    both_sides("IronArc: Memory of created contexts in all", "TooManyContexts", |bytes| {
        ironarc("", &format!("ctxcreate 1; ctxcreate {}", bytes - 1))
    });
}

#[test]
fn the_call_stacks_of_all_contexts() {
    const FRAME_BYTES: usize = 88;
    let frames = limit("IronArc: Frames on one call stack");
    let most = limit("IronArc: Call stacks and error handlers of all contexts");
    let full_stacks = most / (frames * FRAME_BYTES);
    between([full_stacks * 9 / 10, full_stacks + 2], "more memory than the host", |count| {
        let visit = |id| format!("ctxcreate 8192; ctxdest {id}; ctxmov 0 0 4096; ctxswitch {id};");
        let (visits, inside) = (each(count, |n| visit(n + 2)), descend(frames));
        ironarc(
            "",
            &format!(".format raw; cmpl ecc 0; jne down; {visits} end; {inside} ctxswitch 0"),
        )
    });
}

#[test]
fn waiting_interrupts() {
    let source = "push handler\npush \"HardwareNumberSpaceExhausted\"\npush DWORD 0
        hwcall \"System::RegisterInterruptHandler\"\nhandler: end";
    let stop = |count: usize| {
        let mut vm = Program::from_source("a.iasm", source).unwrap().start().unwrap();
        vm.run_for(&mut Console::new(), 4);
        let machine = vm.machine_mut::<IronArc>().unwrap();
        (0..count).for_each(|_| machine.raise(0, "HardwareNumberSpaceExhausted", &[]));
        vm.run(&mut Console::new())
    };
    let most = limit("IronArc: Interrupts waiting");
    assert_eq!([most, most + 1].map(stop), [Stop::Halted, Stop::Limit(Limit::HostMemory)]);
}

/// Pushes a string of zeros.
fn long_string(bytes: usize) -> String {
    format!("mov DWORD {bytes} mem:0x10000; push 0x10000;")
}

#[test]
fn the_terminal() {
    keeps("Devices: The Terminal's transcript", |bytes| {
        let fetch = r#"push DWORD -1; push 0x10000; hwcall "Terminal::GetText";"#;
        let tell = r#"mov DWORD mem:0x10000 eax; push eax; push "{0}"; push DWORD 1;
            hwcall "Terminal::WriteFormatted""#;
        let code = format!(r#"{} hwcall "Terminal::Write"; {fetch} {tell}"#, long_string(bytes));
        str::from_utf8(&ironarc("--memory 1G", &code).stdout[bytes..]).unwrap().parse().unwrap()
    });
    both_sides("Devices: Text of one formatted write", "HardwareError", |bytes| {
        let write = r#"push "{0:S}"; push DWORD 1; hwcall "Terminal::WriteFormatted""#;
        ironarc("--memory 1G", &(long_string(bytes) + write))
    });
}

#[test]
fn storage_streams() {
    both_sides("Devices: Open streams of a Storage", "HardwareError", |count| {
        let open = r#"push 0; push 1; hwcall "Storage::OpenStream""#;
        ironarc("--device storage=mem:1", &times(count, open))
    });
}

#[test]
fn a_folder() {
    let run = |code: String| {
        let sandbox = Sandbox::with("disk/file", "");
        sandbox.write("a.iasm", code.replace(';', "\n") + "end");
        iron(&sandbox, "run a.iasm --device writable-folder=disk")
    };
    let call = |name: &str, path: &str| format!(r#"push "{path}"; hwcall "Folder::{name}";"#);
    both_sides("Devices: Open streams of a Folder", "HardwareError", |count| {
        run(times(count, &call("Open", "file")))
    });
    both_sides("Devices: A path in a Folder", "HardwareError", |bytes| {
        run(call("Open", &format!(".{}file", "/".repeat(bytes - 5))))
    });
    both_sides("Devices: All that a Folder writes", "HardwareError", |bytes| {
        let folders = (bytes >> 16) - 1;
        let write = format!(r#"push 0; push {}; hwcall "Folder::Write";"#, bytes - (folders << 16));
        run(times(folders, &call("MakeFolder", "sub")) + &call("Open", "file") + &write)
    });
    // Making so many files is slow, and `crates/vm/tests/devices/folder.rs` does it.
    assert_eq!(limit("Devices: Entries that a Folder lists"), FileAction::MOST_ENTRIES);
}

/// Memory that is zero is all `nop`, and each is decoded once.
#[cfg(target_os = "linux")]
#[test]
fn decoded_code_fills_its_room_and_no_more() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    let sandbox = Sandbox::with("a.iasm", ".format raw\nmov 1 mem:0x7FFFF0");
    let mut shell = crate::command(&sandbox, "shell a.iasm --memory 8M --engine interp");
    shell.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut shell = crate::waiting::Running(shell.spawn().unwrap());
    let mut lines = BufReader::new(shell.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut peak_at = |step: usize| {
        writeln!(shell.0.stdin.as_mut().unwrap(), "!goto {step}\n!state").unwrap();
        assert!(lines.find(|it| it.starts_with('{')).unwrap().contains(&format!(":{step},")));
        let status = std::fs::read_to_string(format!("/proc/{}/status", shell.0.id())).unwrap();
        let kilobytes = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next();
        kilobytes.unwrap().parse::<usize>().unwrap() << 10
    };
    let most = limit("Engines: Decoded and compiled code of a running machine");
    let [start, few, all] = [1, 200_000, 4_000_000].map(&mut peak_at);
    assert!(
        (few - start) * 20 > 3 * most,
        "keeping all would have taken less than thrice the room"
    );
    assert!((most * 2 / 3..most * 2).contains(&(all - start)), "{start} {few} {all}");
}
