//! Sources and binaries: each is refused with a reason, or can be shown, rebuilt and run.

use smalliron_vm::assembler::Language;
use smalliron_vm::assembler::reference::{self, Index};
use smalliron_vm::{Engine, Error, Program, Reach, includes_on_disk, machine_named};

use super::guest::{Guest, progress_of};
use crate::input::Input;
use crate::rebuild::check_rebuilds;
use crate::targets::{Machine, Progress};

const STEPS: u64 = 2000;

pub fn assembler(machine: Machine, bytes: &[u8]) -> Progress {
    let (input, name) = (Input::parse(bytes), "main");
    if let Ok(source) = input.main_source(name) {
        let mut nothing = includes_on_disk(&source, &Reach::Nowhere);
        check_index(&reference::index(&source, machine, &mut nothing));
    }
    input.build(machine, name).map_or_else(refused, |program| {
        check_rebuilds(&program);
        show_and_run(&program)
    })
}

pub fn binary(machine: Machine, bytes: &[u8]) -> Progress {
    let input = Input::parse(bytes);
    input.loader(machine).binary("main", input.body.into()).map_or_else(refused, |program| {
        check_rebuilds(&program);
        show_and_run(&program)
    })
}

pub fn compiler(language: &dyn Language, bytes: &[u8]) -> Progress {
    let (input, name) = (Input::parse(bytes), format!("main.{}", language.suffix()));
    if let Ok(source) = input.main_source(&name) {
        check_index(&language.index(&source, &mut includes_on_disk(&source, &Reach::Nowhere)));
    }
    let built = input.build(machine_named(language.machine()).unwrap(), &name);
    if let Err(Error::Source(mistakes)) = &built {
        let blames_own_output =
            mistakes.iter().any(|it| it.primary.location.file.name().ends_with("(as assembly)"));
        assert!(!blames_own_output, "the compiler wrote this:\n{}", mistakes.render(false));
    }
    built.map_or_else(refused, |program| show_and_run(&program))
}

fn refused(error: Error) -> Progress {
    if let Error::Source(mistakes) = &error {
        assert!(mistakes.has_errors(), "refused for no mistake");
        check_harmless(&mistakes.render(false));
    }
    assert!(!error.to_string().is_empty(), "refused for no reason");
    Progress::Refused
}

/// What a message quotes from a file must not steer a terminal.
pub fn check_harmless(message: &str) {
    let steers = |it: char| it.is_control() && it != '\n' && it != '\t';
    assert!(!message.contains(steers), "a control character in {message:?}");
}

/// An editor cuts the text wherever the index says that a word is.
fn check_index(index: &Index) {
    let (page, text) = (&index.pages[0], index.pages[0].file.text());
    let symbols = index.symbols.iter().filter(|symbol| symbol.at.page == 0);
    let of_symbols = symbols.flat_map(|symbol| [symbol.at.span, symbol.head, symbol.extent]);
    let offsets = (1..=4).map(|quarter| text.floor_char_boundary(text.len() * quarter / 4));
    let completed = offsets.map(|offset| index.suggestions(0, offset).0);
    for span in page.marks().map(|mark| mark.span).chain(of_symbols).chain(completed) {
        assert!(text.get(span.start..span.end).is_some(), "{span:?} is no part of the text");
    }
}

fn show_and_run(program: &Program) -> Progress {
    check_harmless(&program.warnings().render(false));
    let _ = (program.binary_warnings(), program.listing(), program.symbols());
    let Some(mut guest) = Guest::start(program, Engine::Interpreter) else {
        return Progress::Accepted;
    };
    let stop = guest.run(STEPS);
    assert!(guest.vm.steps() <= STEPS, "it ran past its fuel");
    check_harmless(&guest.vm.report(&stop).render(false));
    progress_of(&guest.vm)
}
