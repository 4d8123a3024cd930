//! The promise of `iron disasm`, which the fuzzers check too.

use smalliron_vm::{Loader, Program};

pub fn check_rebuilds(program: &Program) {
    let text = program.disassemble();
    let rebuilt = Loader::new().machine(program.machine()).source("again", &text);
    let rebuilt = rebuilt.unwrap_or_else(|error| panic!("{error}\nin the disassembly\n{text}"));
    let (got, wanted) = (rebuilt.binary(), program.binary());
    let mark = program.machine().makers_mark(wanted);
    let mut places = (0..got.len().max(wanted.len())).filter(|at| !mark.contains(at));
    let difference = places.find(|&at| got.get(at) != wanted.get(at));
    assert_eq!(difference, None, "the disassembly builds to other bytes:\n{text}");
}
