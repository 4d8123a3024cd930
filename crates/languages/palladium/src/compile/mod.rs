//! From syntax trees to Iridium assembly.
//!
//! | Module | Job |
//! | --- | --- |
//! | `modules` | Finds and parses all that the program imports |
//! | `scopes` | Decides what each name means |
//! | `function` and those it uses | Turn one function into instructions |
//! | `numbering`, `linker` | Number the cells, and keep the list of what is still to be compiled |
//! | `start` | Makes the code that runs first |
//! | `listing` | Writes the text |
//!
//! Python's built-ins are a *prelude* in Palladium, of which a program gets only what it can reach.

mod calls;
mod classes;
mod dialogue;
mod expressions;
mod function;
mod imports;
mod instruction;
mod left_out;
mod linker;
mod listing;
mod loops;
mod modules;
mod numbering;
mod scopes;
mod start;
mod statements;
mod targets;
mod tries;
mod variables;

use std::sync::Arc;

use smalliron_assembler::{Includes, Translation};
use smalliron_source::{Diagnostics, SourceFile};

pub use self::dialogue::Dialogue;
use self::linker::Linker;
use self::modules::{MAIN, Program};
pub use self::modules::{MOST_MODULES, find_module, prefixes, prelude};
use self::numbering::Numbering;

pub fn compile(
    source: &Arc<SourceFile>,
    includes: &mut dyn Includes,
) -> Result<Translation, Diagnostics> {
    let program = Program::load(source, includes)?;
    let mut numbering = Numbering::default();
    let mut linker = Linker::new(&program, &mut numbering);
    let chunks = start::whole_program(&mut linker)?;
    left_out::check_has_main(&program.modules[MAIN])?;
    Ok(listing::of_program(&linker, &chunks))
}
