//! Breakpoints, backtraces and listings.

use std::sync::Arc;

use smalliron_debugger::Place;
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Console, Program};

use crate::build;

const MAIN: &str = "\
.include \"macros.s\"
main:
    skip 1
    # twice over
    skip_twice
    visit fail
    end
.include \"fail.s\"
";
const MACROS: &str = "\
.macro skip value
    jmp over
over: mov value eax
.endmacro
.macro skip_twice
    skip 2
    skip 3
.endmacro
.macro visit routine
    call routine
.endmacro
.macro divide by
    divl eax by eax
.endmacro
";

fn ironarc() -> Program {
    let files = [("main.s", MAIN), ("macros.s", MACROS), ("fail.s", "fail:\n    divide 0\n")];
    build("ironarc", &files).unwrap()
}

fn toy() -> Program {
    let main = "_START:\n.include \"code\"\nBRK\n.macro FAIL\nNOP\nERROR\n.endmacro";
    let code = ".macro OUTER\nFAIL\n.endmacro\n.repeat 0d2\nOUTER\n.endrepeat";
    build("toy", &[("main", main), ("code", code)]).unwrap()
}

/// The line that a place comes to, and which of the program's statements it stops at.
fn stops(program: &Program, place: &str) -> (usize, Vec<usize>) {
    let vm = program.start().unwrap();
    let place = Place::find(place, &vm).unwrap();
    let base = vm.inspect().image_base();
    let index =
        |&at: &u64| program.debug_info().statements().position(|it| it.bytes.start + base == at);
    (place.line.unwrap().1, place.addresses.iter().map(|it| index(it).unwrap()).collect())
}

#[test]
fn a_line_of_a_body_stops_in_every_use_and_a_use_at_its_first_statement() {
    let (ironarc, toy) = (ironarc(), toy());
    for (program, place, line, statements) in [
        (&ironarc, "macros.s:3", 3, vec![1, 3, 5]),
        (&ironarc, "macros.s:7", 7, vec![4]),
        (&ironarc, "main.s:1", 3, vec![0]),
        (&ironarc, "main.s:4", 5, vec![2]),
        (&ironarc, "main.s:8", 8, vec![8]),
        (&ironarc, "fail.s:1", 2, vec![8]),
        (&toy, "main:6", 6, vec![1, 3]),
        (&toy, "code:5", 5, vec![0, 2]),
        (&toy, "main:1", 3, vec![4]),
    ] {
        assert_eq!(stops(program, place), (line, statements), "{place}");
    }
}

#[test]
fn a_fault_shows_the_chain_of_each_call() {
    let report = |program: Program| {
        let mut vm = program.start().unwrap();
        let stop = vm.run(&mut Console::new());
        let report = vm.report(&stop).to_string();
        report.split("\nregisters:").next().unwrap().to_owned()
    };
    insta::assert_snapshot!([ironarc(), toy()].map(report).join("\n"));
}

#[test]
fn a_listing_has_every_file_and_what_each_use_yields() {
    insta::assert_snapshot!(ironarc().listing());
}

#[test]
fn a_typed_line_may_use_the_constants() {
    let program = build("b32", &[("a", ".const Big = 300\nStart: END Start")]).unwrap();
    let typed = |line| program.assemble_snippet(&Arc::new(SourceFile::new("typed", line)), 0x2000);
    assert_eq!(typed("LDX #BIG").unwrap(), typed("LDX #300").unwrap());
    let refusal = typed("LDA #BIG").unwrap_err().to_string();
    assert!(refusal.contains("LDA #BIG") && refusal.contains("`Big` is 300"), "{refusal}");
    assert_eq!(program.constant("big"), Some(300));
    let session = smalliron_debugger::Session::new(program).unwrap();
    assert_eq!(session.evaluate("big + 1").unwrap().to_string(), "301");
}

#[test]
fn local_labels_name_no_routine() {
    let program = ironarc();
    assert_eq!(program.debug_info().labels().map(|it| it.0).collect::<Vec<_>>(), ["main", "fail"]);
}

#[test]
fn the_expanded_text_builds_alone() {
    for program in [ironarc(), toy()] {
        let again = build(program.machine().about().name, &[("again", &program.to_assembly())]);
        assert_eq!(again.unwrap().binary(), program.binary());
    }
}
