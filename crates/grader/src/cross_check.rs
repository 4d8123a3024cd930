//! Testing the toolchain itself with a case.

use smalliron_vm::{Engine, Program};

use crate::run::{Run, Unrun};
use crate::suite::{Origin, Term};
use crate::{Case, Failure, build, judge};

const ENGINES: [(Engine, &str); 3] =
    [(Engine::Interpreter, "interp"), (Engine::Jit, "jit"), (Engine::Auto, "auto")];

/// Fails unless the disassembly, and what a compiler wrote, build to the program's binary.
pub fn rebuild(program: &Program) -> Result<(), Failure> {
    let machine = program.machine().about();
    let name = format!("again.{}", machine.source_suffixes[0]);
    let compiled = program.language().map(|_| ("the compiler's assembly", program.to_assembly()));
    for (what, text) in [("the disassembly", program.disassemble())].into_iter().chain(compiled) {
        let again =
            build::loader(Some(machine.name), &[]).source(&name, &text).map_err(|error| {
                Failure::new(format!("{what} does not build")).with_detail(&error.to_string())
            })?;
        judge::binary(&format!("what {what} builds to"), &again, program.binary())?;
    }
    Ok(())
}

/// Fails unless every engine passes the case too, and ends just as `decisive` did.
pub fn engines(case: &Case, program: &Program, decisive: &Run) -> Result<(), Unrun> {
    for (engine, name) in ENGINES {
        let run = Run::on(engine, case, &fresh(case, program).map_err(Unrun::Refused)?)?;
        let verdict = judge::run(case, &run);
        if !verdict.passed() {
            let failure = Failure::new(format!("it fails on the engine `{name}`"));
            return Err(failure.with_detail(&verdict.explanation()).into());
        }
        let agreements = [
            ("how it ends", run.end == decisive.end),
            ("the steps", run.vm.steps() == decisive.vm.steps()),
            ("the registers", run.vm.registers() == decisive.vm.registers()),
            ("the output", run.stdout() == decisive.stdout()),
        ];
        if let Some((what, _)) = agreements.iter().find(|(_, agrees)| !agrees) {
            return Err(Failure::new(format!("the engine `{name}` disagrees on {what}")).into());
        }
    }
    Ok(())
}

/// The program from its binary alone, with no code decoded yet, unless the case needs its source.
fn fresh(case: &Case, program: &Program) -> Result<Program, smalliron_vm::Error> {
    let expected = &case.expected;
    let needs_source = case.call.is_some()
        || !matches!(case.recipe.origin, Origin::Source(_) | Origin::Binary(_))
        || expected.memory.keys().any(|address| address.name.is_some())
        || expected.registers.values().any(|value| matches!(value.term, Term::Address(_)));
    match needs_source {
        true => Ok(program.clone()),
        false => case.recipe.open(Some(program.machine().about().name), program.binary()),
    }
}
