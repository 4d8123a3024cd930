//! Compiling a program a statement at a time, as it is typed into a shell.

use std::sync::Arc;

use smalliron_assembler::{Includes, on_large_stack};
use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span};

use super::linker::Linker;
use super::listing::{self, CELLS_WHEN_TYPED};
use super::modules::Program;
use super::numbering::{Mark, Numbering};
use super::start;
use crate::syntax::is_unfinished;

#[derive(Default)]
pub struct Dialogue {
    numbering: Numbering,
    /// The cells before each statement, be that one since undone or refused.
    past: Vec<Mark>,
}

impl smalliron_assembler::Dialogue for Dialogue {
    fn is_unfinished(&self, text: &str) -> bool {
        is_unfinished(text)
    }

    fn translate(
        &mut self,
        source: &Arc<SourceFile>,
        earlier: usize,
        address: u64,
        includes: &mut dyn Includes,
    ) -> Result<String, Diagnostics> {
        let Dialogue { numbering, past } = self;
        past.get(earlier).into_iter().for_each(|&mark| numbering.go_back(mark));
        past.truncate(earlier);
        let is_first = past.is_empty();
        past.push(numbering.mark());
        let assembly = on_large_stack(source, || {
            let program = Program::load(source, includes)?;
            let mut linker = Linker { is_typed: true, ..Linker::new(&program, numbering) };
            let chunks = start::typed_statement(&mut linker)?;
            Ok(listing::of_typed(&linker, &chunks, address, is_first))
        })?;
        if numbering.names.max(numbering.others) > CELLS_WHEN_TYPED {
            let message =
                format!("a shell has room for only {CELLS_WHEN_TYPED} different names and strings");
            return Err(Diagnostic::error(Location::new(source, Span::default()), message).into());
        }
        Ok(assembly)
    }
}
