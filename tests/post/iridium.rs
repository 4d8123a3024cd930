//! The instruction `post`.

use smalliron_vm::core::{Letter, PostRequest, Recipient};
use smalliron_vm::{Loader, Program};

use crate::office::{Habits, Office};
use crate::{build, compiled_output_of, output_of};

/// `show` prints `$1`, `$2` and `$3`.
fn program(source: &str) -> Program {
    let show = "show: load $9 #32 prti $1 prtb $9 prti $2 prtb $9 prti $3 load $9 #10 prtb $9 ret";
    build(Loader::new().option("memory", "2M"), "a.iasm", &format!("{source}\nhlt\n{show}"))
}

#[test]
fn every_operation() {
    let program = program(
        "load $1 #8 load $2 #4 post $1 #2 call @show     ; birth
        load $0 #0 gt $1 $0 djmpe @child
        load $1 #97 setb $0 $1
        load $1 #0 load $2 #1 post $1 #7 call @show      ; register `a`
        load $1 #0 post $1 #8 call @show                 ; find it
        load $1 #0 load $2 #6 post $1 #1 call @show      ; spawn
        post $1 #9                                       ; monitor
        load $1 #5000 load $2 #9 load $3 #-1 post $1 #5 call @show
        load $1 #5000 loadb $1 $1 prtb $1
        load $1 #16 load $2 #1 load $3 #-1 post $1 #5 call @show
        load $1 #16 loadm $1 $1 prti $1
        load $1 #0 load $2 #0 load $3 #10 post $1 #5 call @show
        load $1 #2 post $1 #3 call @show                 ; send to the child, which has gone
        hlt
        child: post $1 #0 call @show
        load $1 #10 post $1 #6
        load $1 #8 load $2 #1 load $3 #8 load $4 #2 post $1 #4 call @show",
    );
    let expected = "-1 4 0\n0 1 0\n1 1 0\n2 6 0\n6 4 0\n2 4 0\n0 1 8\n\
                    2 2 0\na6 2 1\n104-1 0 10\n-3 0 10\n";
    assert_eq!(output_of(&program), expected);
    assert_eq!(compiled_output_of(&program), expected);
}

#[test]
fn the_manuals_example() {
    let page = include_str!("../../docs/iridium-extensions.md");
    let source = page.split_once("```asm\necho:").unwrap().1.split_once("```").unwrap().0;
    let mut office = Office::new(&program(&format!("echo:{source}")), Habits::default());
    office.processes[0].mailbox.push_back(Letter::Message { from: 7, body: "hi".into() });
    let record = office.run().record();
    assert_eq!(record.requests[1], PostRequest::Send(Recipient::Id(7), "hi".into()));
    assert_eq!((record.requests.len(), &*record.output), (3, ""));
}

#[test]
fn mistakes() {
    let cases = [
        ("post $1 #10", "[1] BadService"),
        ("post $31 #0 post $30 #5", "[1] BadRegister"),
        ("load $1 #-4 load $2 #4 post $1 #5", "[1] BadAddress"),
        ("load $2 #-1 post $1 #1", "[1] BadAddress"),
        ("load $2 #2097153 post $1 #5", "[1] OutOfMemory"),
        ("load $2 #1048577 post $1 #1 call @show", "-5 "),
        ("load $2 #65 post $1 #7 call @show", "-7 "),
    ];
    for (source, start) in cases {
        let output = output_of(&program(source));
        assert!(output.starts_with(start), "{source}: {output}");
    }
}
