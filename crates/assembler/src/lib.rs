//! What the assemblers share, whatever their machine: labels, numbers, and the map from code
//! back to source.

mod debug_info;
mod number;
mod symbols;

pub use debug_info::{DebugInfo, Statement};
pub use number::{NumberError, parse_digits, parse_unsigned, strip_hex_prefix};
pub use symbols::SymbolTable;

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
