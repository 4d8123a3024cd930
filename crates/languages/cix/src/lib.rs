//! The compiler from Cix to IronArc assembly. Each pass takes what the one before it made.
//!
//! | Module | Makes | By |
//! | --- | --- | --- |
//! | `tokens` | one list of tokens | reading files, obeying directives and expanding macros |
//! | `syntax` | a tree of what was written | recursive descent |
//! | `check` | a `typed` tree of what it means | looking names up, and spelling out every conversion |
//! | `code` | assembly | giving each variable a home, and walking the tree |
//!
//! A pass reports all the mistakes that it can find, and the next runs only if there were none.
//! So `index`, which must tell editors about half-written programs, shares only the lexer with them.

mod check;
mod code;
mod hints;
mod index;
pub mod limits;
mod report;
mod syntax;
mod tokens;
mod typed;

use std::sync::Arc;

use smalliron_assembler::reference::Index;
use smalliron_assembler::{
    Includes, Language, Lexicon, OptionError, Options, Translation, on_large_stack,
};
use smalliron_source::{Diagnostics, SourceFile};

use crate::report::Reporter;

/// The language Cix.
#[derive(Clone, Copy, Debug)]
pub struct Cix;

impl Language for Cix {
    fn name(&self) -> &'static str {
        "cix"
    }

    fn suffix(&self) -> &'static str {
        "cix"
    }

    fn kindred_suffix(&self) -> Option<&'static str> {
        Some("c")
    }

    fn machine(&self) -> &'static str {
        "ironarc"
    }

    fn check_options(&self, options: &Options) -> Result<(), OptionError> {
        let is_new = |format: &str| match format.to_ascii_lowercase().as_str() {
            "iexe2" | "iexe3" => Ok(()),
            _ => Err("Cix compiles only to iexe3 and iexe2"),
        };
        options.get("format", is_new).map(drop)
    }

    fn lexicon(&self) -> Lexicon {
        Lexicon {
            keywords: tokens::KEYWORDS,
            line_comments: &["//"],
            block_comments: &[("/*", "*/")],
            quotes: &["\"", "'"],
            long_quotes: &[],
        }
    }

    fn entry_function(&self) -> Option<&'static str> {
        Some("main")
    }

    fn compile(
        &self,
        source: &Arc<SourceFile>,
        includes: &mut dyn Includes,
    ) -> Result<Translation, Diagnostics> {
        let tokens = tokens::read(source, includes)?;
        on_large_stack(source, || {
            let mut reporter = Reporter::new(&tokens);
            let items = syntax::parse(&tokens, &mut reporter);
            reporter.stop_at_errors()?;
            let program = check::check(&items, &mut reporter);
            reporter.stop_at_errors()?;
            let translation = code::generate(&program, &mut reporter);
            reporter.stop_at_errors()?;
            Ok(Translation { warnings: reporter.into_diagnostics(), ..translation })
        })
    }

    fn index(&self, source: &Arc<SourceFile>, includes: &mut dyn Includes) -> Index {
        on_large_stack(source, || Ok(index::index(source, includes))).unwrap_or_default()
    }
}
