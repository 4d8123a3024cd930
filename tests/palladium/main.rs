//! Palladium's compiler and runtime, beyond the conformance cases.

mod forgery;
mod generate;
mod limits;
mod oracle;
#[path = "../limits/page.rs"]
mod page;
mod reports;
mod scripts;
mod stored;

use std::ops::Range;

use smalliron_vm::{Console, Engine, Limits, Loader, Program, Stop};

/// Far more than any test needs, so that a miscompiled loop fails and does not hang.
const STEPS: u64 = 2_000_000_000;

/// How a program stops, what it prints, and how many steps it takes.
fn run(program: &Program, engine: Engine, input: &str) -> (Stop, String, u64) {
    let (mut vm, mut console) = (program.start().unwrap(), Console::with_input(input));
    vm.set_engine(engine);
    vm.set_limits(Limits { steps: Some(STEPS), ..Limits::default() });
    (vm.run(&mut console), console.take_text(), vm.steps())
}

fn build(loader: Loader, source: &str) -> Program {
    loader.source("a.pd", source).unwrap_or_else(|error| panic!("{error}"))
}

/// The engines must agree on all of it, and stress must change nothing but the steps.
fn outcome(source: &str, input: &str) -> (Stop, String) {
    let program = build(Loader::new(), source);
    let interpreted = run(&program, Engine::Interpreter, input);
    assert_eq!(run(&program, Engine::Auto, input), interpreted);
    let stressed =
        run(&build(Loader::new().option("stress", ""), source), Engine::Interpreter, input);
    assert_eq!(stressed.1, interpreted.1, "under stress");
    (interpreted.0, interpreted.1)
}

fn output(source: &str) -> String {
    match outcome(source, "") {
        (Stop::Halted, text) => text,
        (stop, text) => format!("{text}{stop:?}"),
    }
}

fn refusal(source: &str) -> String {
    Loader::new().source("a.pd", source).unwrap_err().to_string()
}

/// Those of `IRON_SEEDS=FIRST..END`, or else the usual ones.
fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("IRON_SEEDS") else { return usual };
    let parse = |(first, end): (&str, &str)| Some(first.parse().ok()?..end.parse().ok()?);
    text.split_once("..").and_then(parse).expect("IRON_SEEDS should be FIRST..END")
}
