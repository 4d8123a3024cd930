//! The preprocessor that every assembler shares: includes, named constants and macros.
//!
//! [`expand`] turns a source into plain assembly, in two passes. The `expander` takes in files and
//! replaces the uses of `macros`; then `constants` are worked out and written in. All text on the
//! way is `traced` to where its author wrote it, so the [`Expansion`] can lead an assembler's
//! diagnostics and debug information back there. A machine only states its [`Syntax`].
//!
//! Editors have [`outline`] and [`directives`]. The chain of use of a statement is given by
//! [`DebugInfo::uses_of`](crate::DebugInfo::uses_of).

mod advice;
mod budget;
mod constants;
mod defining;
mod directive;
mod expander;
mod expansion;
mod expression;
mod including;
mod macros;
mod mistake;
mod outline;
mod sample;
mod scan;
mod syntax;
mod traced;

use std::sync::Arc;

use smalliron_source::{Diagnostics, SourceFile};

pub use self::budget::{MOST_BYTES, MOST_DEPTH, MOST_TOKENS};
pub use self::directive::{DirectiveHelp, directive_advice, directives};
use self::expander::Expander;
pub use self::expansion::Expansion;
pub use self::outline::{Constant, IncludeLine, Macro, Outline, outline};
pub use self::sample::Sample;
pub use self::syntax::{Quote, Slot, Syntax};
use crate::{Includes, Toolchain};

/// Expands a source for a machine. It gives `None`, after one quick search, for a source that uses
/// nothing of the preprocessor's and can be assembled as it is.
pub fn expand(
    source: &Arc<SourceFile>,
    machine: &dyn Toolchain,
    includes: &mut dyn Includes,
) -> Result<Option<Expansion>, Diagnostics> {
    if !directive::may_be_in(source.text(), &machine.syntax()) {
        return Ok(None);
    }
    Expander::run(source, machine, includes).finish(source)
}
