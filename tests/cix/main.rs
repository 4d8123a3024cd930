//! The Cix compiler and its library, beyond the conformance cases.

mod diagnostics;
mod library;
mod limits;
mod numbers;
mod oracle;

use smalliron_vm::{Console, Engine, Limits, Loader, Stop};

/// How a program stops and what it prints, which both engines must agree on.
fn run_with(loader: Loader, source: &str, input: &str) -> (Stop, String) {
    let program = loader.source("a.cix", source).unwrap_or_else(|error| panic!("{error}"));
    let [interpreted, compiled] = [Engine::Interpreter, Engine::Auto].map(|engine| {
        let (mut vm, mut console) = (program.start().unwrap(), Console::new());
        vm.set_engine(engine);
        vm.set_limits(Limits { steps: Some(500_000_000), ..Limits::default() });
        console.feed(input);
        console.close();
        (vm.run(&mut console), console.take_text())
    });
    assert_eq!(interpreted, compiled);
    compiled
}

fn output(source: &str) -> String {
    let (stop, text) = run_with(Loader::new(), source, "");
    assert_eq!(stop, Stop::Halted, "after {text}");
    text
}

fn refusal(source: &str) -> String {
    Loader::new().source("a.cix", source).unwrap_err().to_string()
}
