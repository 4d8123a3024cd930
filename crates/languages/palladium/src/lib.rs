//! Palladium, a subset of Python, for Iridium.
//!
//! | Part | Job |
//! | --- | --- |
//! | `syntax` | From a file to a tree |
//! | `compile` | From trees to assembly, which uses Iridium's instructions on values |
//! | `library/` | The prelude: the built-ins, in Palladium |
//! | `runtime` | What those instructions leave undone: strings, dicts, exceptions, garbage |
//! | `index` | What editors are told about a program, which may be half written |
//! | `text` | Formatting and reading numbers |
//! | `contract` | What built programs rely on in the runtime |

mod compile;
mod contract;
mod index;
mod runtime;
mod syntax;
mod text;

use std::sync::Arc;

use smalliron_assembler::reference::Index;
use smalliron_assembler::{Dialogue, Includes, Language, Lexicon, Translation, on_large_stack};
use smalliron_source::{Diagnostics, SourceFile};

pub use self::runtime::{PalladiumRuntime, SERVICES, Service};

/// The language Palladium.
#[derive(Clone, Copy, Debug)]
pub struct Palladium;

impl Language for Palladium {
    fn name(&self) -> &'static str {
        "palladium"
    }

    fn suffix(&self) -> &'static str {
        "pd"
    }

    fn kindred_suffix(&self) -> Option<&'static str> {
        Some("py")
    }

    fn machine(&self) -> &'static str {
        "iridium"
    }

    fn lexicon(&self) -> Lexicon {
        Lexicon {
            keywords: syntax::KEYWORDS,
            line_comments: &["#"],
            block_comments: &[],
            quotes: &["\"", "'"],
            long_quotes: &["\"\"\"", "'''"],
        }
    }

    fn closing_function(&self) -> Option<&'static str> {
        Some("main")
    }

    fn compile(
        &self,
        source: &Arc<SourceFile>,
        includes: &mut dyn Includes,
    ) -> Result<Translation, Diagnostics> {
        on_large_stack(source, || compile::compile(source, includes))
    }

    fn index(&self, source: &Arc<SourceFile>, includes: &mut dyn Includes) -> Index {
        on_large_stack(source, || Ok(index::index(source, includes))).unwrap_or_default()
    }

    fn dialogue(&self) -> Option<Box<dyn Dialogue>> {
        Some(Box::<compile::Dialogue>::default())
    }
}
