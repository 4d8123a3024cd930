//! Bytecode that an earlier release built must keep running.

use smalliron_vm::{Engine, Loader, Stop};

use crate::run;

/// It was built from `scripts/lisp.pd`.
#[test]
fn version_1() {
    let binary = include_bytes!("../fixtures/palladium-1.irb").to_vec();
    let program = Loader::new().binary("lisp.irb", binary).unwrap();
    for engine in [Engine::Interpreter, Engine::Auto] {
        let (stop, text, _) = run(&program, engine, "");
        assert_eq!((stop, text.as_str()), (Stop::Halted, include_str!("scripts/lisp.out")));
    }
}
