//! The promise of `iron disasm`, which the fuzzers check too.

use smalliron_vm::{Loader, Program};

pub fn check_rebuilds(program: &Program) {
    let text = program.disassemble();
    let rebuilt = Loader::new().machine(program.machine()).source("again", &text);
    let rebuilt = rebuilt.unwrap_or_else(|error| panic!("{error}\nin the disassembly\n{text}"));
    let (got, wanted) = (rebuilt.binary(), program.binary());
    // An IEXE header names the assembler that made it.
    let compared = |at: &usize| !(wanted.starts_with(b"IEXE") && (8..12).contains(at));
    let mut places = (0..got.len().max(wanted.len())).filter(compared);
    let difference = places.find(|&at| got.get(at) != wanted.get(at));
    assert_eq!(difference, None, "the disassembly builds to other bytes:\n{text}");
}
