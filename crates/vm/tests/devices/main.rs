//! IronArc's devices where they meet the host: files, keys and screens.

mod folder;
mod plugging;
mod storage;

use smalliron_vm::{Console, Files, Loader, Program, Stop};

/// Builds a source whose lines may also end in `;`, with options written as `name value`.
fn build(options: &[&str], source: &str) -> Program {
    let options = options.iter().map(|option| option.split_once(' ').unwrap());
    let loader = options.fold(Loader::new(), |loader, (name, value)| loader.option(name, value));
    loader.source("test.iasm", &source.replace(';', "\n")).unwrap()
}

/// What a program prints when it has real files, and then its fault if it has one.
fn outcome(options: &[&str], source: &str) -> String {
    let program = build(options, source);
    let mut host = Files::for_program(&program).unwrap().beside(Console::new());
    match program.start().unwrap().run(&mut host) {
        Stop::Halted => host.host.take_text(),
        Stop::Faulted(fault) => format!("{}{fault}", host.host.take_text()),
        stop => panic!("{stop:?}"),
    }
}

#[track_caller]
fn check_refused(options: &[&str], source: &str, why: &str) {
    let outcome = outcome(options, source);
    assert!(outcome.starts_with("HardwareError") && outcome.contains(why), "{source}: {outcome}");
}
