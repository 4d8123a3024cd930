//! What the assemblers share, whatever their machine: labels, numbers, the preprocessor, the map
//! from code back to source, and the [`Toolchain`] trait through which the tools reach them.

mod debug_info;
mod includes;
mod language;
mod listing;
mod number;
mod options;
pub mod preprocess;
pub mod reference;
mod scopes;
mod symbols;
mod toolchain;
mod uses;
mod variables;

pub use debug_info::{DebugInfo, Statement};
pub use includes::{IncludeError, Includes, MISSING_FILE};
pub use language::{Dialogue, Language, Lexicon, Translation, on_large_stack};
pub use number::{NumberError, parse_digits, parse_unsigned, strip_hex_prefix};
pub use options::{
    OptionError, OptionSpec, Options, QuantityError, Stage, parse_number, parse_seconds, parse_size,
};
pub use scopes::Scopes;
pub use smalliron_core::{Precision, Width};
pub use symbols::SymbolTable;
pub use toolchain::{About, Image, Refusal, Snippet, Toolchain, Unloadable};
pub use uses::Use;
pub use variables::{Home, Shape, Type, Variable};

use smalliron_source::Diagnostics;

/// What an assembler makes of a source that it accepts.
#[derive(Clone, Debug)]
pub struct Assembly {
    /// The binary file.
    pub bytes: Vec<u8>,
    /// Where its code came from.
    pub debug: DebugInfo,
    /// What looked wrong but did not stop the build.
    pub warnings: Diagnostics,
}
