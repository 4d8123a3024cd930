//! Compilers: languages that become a machine's assembly.

use std::ops::Range;
use std::sync::Arc;

use smalliron_source::{Diagnostics, Location, SourceFile};

use crate::variables::{Type, Variable};

/// A language that is compiled to assembly.
pub trait Language: Sync {
    /// Its name in lower case, which is also how its files' names end.
    fn name(&self) -> &'static str;

    /// The name of the machine that it is for.
    fn machine(&self) -> &'static str;

    /// Compiles a program, or reports its mistakes.
    fn compile(
        &self,
        source: &Arc<SourceFile>,
        includes: &mut dyn Includes,
    ) -> Result<Translation, Diagnostics>;
}

/// Where a compiler gets other files from.
pub trait Includes {
    /// Reads the file that `from` names as `path`. The same file is always the same `Arc`, however
    /// its path is spelled. The error says why it cannot be read.
    fn read(&mut self, from: &SourceFile, path: &str) -> Result<Arc<SourceFile>, String>;
}

/// What a compiler makes of a program. Lines of the assembly count from 0 here.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    /// A whole source for the machine's assembler, fit for people to read.
    pub assembly: String,
    /// For each line of that, the statement that it is part of, if any.
    pub origins: Vec<Option<Location>>,
    /// Each function's name and lines.
    pub functions: Vec<(String, Range<usize>)>,
    /// Each variable, with the lines in which it can be named; `None` for a global. Where several
    /// have one name, the last hides the others.
    pub variables: Vec<(Variable, Option<Range<usize>>)>,
    /// The types that variables and other types refer to by index.
    pub types: Vec<Type>,
    /// What looked wrong but did not stop the build.
    pub warnings: Diagnostics,
}
