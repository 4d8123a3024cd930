//! Source text for every assembler and compiler: reading it, pointing into it, and saying what
//! is wrong with it. This crate knows no machine and does no I/O.
//!
//! ```
//! use std::sync::Arc;
//! use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span};
//!
//! let file = Arc::new(SourceFile::decode("a.iasm", b"nop\r\nnpo\r\n")?);
//! let mut diagnostics = Diagnostics::default();
//! diagnostics.push(Diagnostic::error(Location::new(&file, Span::new(4, 7)), "what is this?"));
//! assert!(diagnostics.to_string().contains("a.iasm:2:1"));
//! # Ok::<(), smalliron_source::ReadError>(())
//! ```

pub mod characters;
mod diagnostic;
mod diagnostics;
mod encoding;
mod file;
mod render;
mod span;
mod suggest;

pub use diagnostic::{Diagnostic, Label, Severity, quoted};
pub use diagnostics::Diagnostics;
pub use encoding::{MAX_SOURCE_BYTES, ReadError, Unreadable, is_text, kind_of_document};
pub use file::{SourceFile, short_name};
pub use render::render_unplaced;
pub use span::{Location, Span};
pub use suggest::closest;
