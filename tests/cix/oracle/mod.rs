//! Generated Cix programs, once compiled, print what a direct evaluator says that they should.
//! The evaluator follows `docs/cix.md` and shares no code with the compiler.
//!
//! `IRON_SEEDS=5000..9000 cargo test --test cix oracle` tries other seeds.

mod evaluate;
mod expressions;
mod generate;
mod syntax;
mod text;
mod types;
mod value;

use std::ops::Range;

use smalliron_vm::{Console, Engine, Limits, Program, Stop};

/// Far more than any generated program needs, so that a miscompiled loop fails and does not hang.
const STEPS: u64 = 50_000_000;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("IRON_SEEDS") else { return 0..400 };
    let (first, end) = range.split_once("..").expect("IRON_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn compiled_programs_agree_with_the_evaluator() {
    for seed in seeds() {
        let sample = generate::sample(seed);
        let (text, expected) = (sample.to_string(), evaluate::output(&sample));
        let program = Program::from_source("sample.cix", &text)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        // The JIT is slow on code that runs once, and has tests of its own.
        let engines = [Engine::Interpreter, Engine::Jit];
        for engine in engines.into_iter().take(if seed % 32 == 0 { 2 } else { 1 }) {
            let (mut vm, mut console) = (program.start().unwrap(), Console::new());
            vm.set_engine(engine);
            vm.set_limits(Limits { steps: Some(STEPS), ..Limits::default() });
            assert_eq!(vm.run(&mut console), Stop::Halted, "seed {seed} on {engine:?}\n{text}");
            assert_eq!(console.take_text(), expected, "seed {seed} on {engine:?}\n{text}");
        }
    }
}
