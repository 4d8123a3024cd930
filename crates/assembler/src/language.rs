//! Compilers: languages that become a machine's assembly.

use std::ops::Range;
use std::sync::Arc;

use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span};

use crate::reference::Index;
use crate::{Includes, OptionError, Options, Type, Variable};

/// Address space, of which only what a deep program touches is ever real memory.
const COMPILER_STACK_BYTES: usize = 128 << 20;

/// A language that is compiled to assembly.
pub trait Language: Sync {
    /// Its name in lower case.
    fn name(&self) -> &'static str;

    /// How its files' names end, without the dot.
    fn suffix(&self) -> &'static str;

    /// The suffix of the language that it resembles, which people give its files by mistake.
    fn kindred_suffix(&self) -> Option<&'static str> {
        None
    }

    /// The name of the machine that it is for.
    fn machine(&self) -> &'static str;

    /// Refuses any of the machine's options that its code would not work with.
    fn check_options(&self, _options: &Options) -> Result<(), OptionError> {
        Ok(())
    }

    /// How its words, comments and strings look.
    fn lexicon(&self) -> Lexicon {
        Lexicon::default()
    }

    /// The function that its start-up code calls, unless programs just run from the top.
    fn entry_function(&self) -> Option<&'static str> {
        None
    }

    /// A function that its start-up code may call once a program has run from top to bottom.
    fn closing_function(&self) -> Option<&'static str> {
        None
    }

    /// Compiles a program, or reports its mistakes.
    fn compile(
        &self,
        source: &Arc<SourceFile>,
        includes: &mut dyn Includes,
    ) -> Result<Translation, Diagnostics>;

    /// What an editor is told about a program, which may be half written.
    fn index(&self, source: &Arc<SourceFile>, _includes: &mut dyn Includes) -> Index {
        let mut index = Index::default();
        index.add_page(source, false);
        index
    }

    /// A compiler for statements that are typed into a shell, if the language has one.
    fn dialogue(&self) -> Option<Box<dyn Dialogue>> {
        None
    }
}

/// Compiles a program a statement at a time, for a machine that began with none.
pub trait Dialogue: Send {
    /// Whether the lines so far need more after them.
    fn is_unfinished(&self, text: &str) -> bool;

    /// Assembly that carries the statement out, and runs to its own end. It will lie at `address`.
    /// Of the statements so far, the first `earlier` have run, and the rest have been undone.
    fn translate(
        &mut self,
        source: &Arc<SourceFile>,
        earlier: usize,
        address: u64,
        includes: &mut dyn Includes,
    ) -> Result<String, Diagnostics>;
}

/// Enough about a language's text to colour it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lexicon {
    /// Its reserved words, with any sign that is part of one, as in `#include`.
    pub keywords: &'static [&'static str],
    /// What starts a comment that ends with its line.
    pub line_comments: &'static [&'static str],
    /// What opens and closes a comment that may span lines.
    pub block_comments: &'static [(&'static str, &'static str)],
    /// What stands on both sides of a string or character within a line.
    pub quotes: &'static [&'static str],
    /// The same for a string that may span lines.
    pub long_quotes: &'static [&'static str],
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
    /// In place of those, if its runtime finds the variables: every name that one may have.
    pub dynamic_names: Vec<String>,
    /// The types that variables and other types refer to by index.
    pub types: Vec<Type>,
    /// What looked wrong but did not stop the build.
    pub warnings: Diagnostics,
}

impl Translation {
    /// Adds a line of assembly, which is part of the statement at `origin`.
    pub fn add_line(&mut self, text: &str, origin: Option<Location>) {
        self.assembly.extend([text, "\n"]);
        self.origins.push(origin);
    }
}

/// Runs passes that walk a tree by recursion, on a stack whose size does not depend on the caller.
pub fn on_large_stack<T: Send>(
    source: &Arc<SourceFile>,
    passes: impl FnOnce() -> Result<T, Diagnostics> + Send,
) -> Result<T, Diagnostics> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(COMPILER_STACK_BYTES);
        let thread = builder.spawn_scoped(scope, passes).map_err(|cause| {
            let start = Location::new(source, Span::default());
            Diagnostic::error(start, format!("cannot start the compiler: {cause}"))
        })?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
