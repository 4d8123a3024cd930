//! What programs ask of a host that has processes, on each machine that can ask.

mod idle;
mod iridium;
mod ironarc;
mod office;
mod palladium;
mod strangers;

use smalliron_vm::{Engine, Loader, Program};

use self::office::{Habits, Office};

fn build(loader: Loader, name: &str, source: &str) -> Program {
    loader.source(name, source).unwrap_or_else(|error| panic!("{error}"))
}

/// What all the processes print. No engine or habit of the host may change that, the requests or
/// the steps.
fn output_of(program: &Program) -> String {
    let run = |habits| Office::new(program, habits).run().record();
    let plain = run(Habits::default());
    let others = [
        Habits { engine: Engine::Auto, shrinks: true, ..Habits::default() },
        Habits { hesitations: 2, shrinks: true, ..Habits::default() },
    ];
    for habits in others {
        assert_eq!(run(habits), plain, "{habits:?}");
    }
    plain.output
}

/// The same on the JIT alone, which is too slow for every test.
fn compiled_output_of(program: &Program) -> String {
    let habits = Habits { engine: Engine::Jit, hesitations: 1, shrinks: true };
    let compiled = Office::new(program, habits).run().record();
    assert_eq!(compiled, Office::new(program, Habits::default()).run().record());
    compiled.output
}
