//! The assembler.
//!
//! A quick `survey` finds the few lines that decide the format. The `parser` then reads each
//! line once and emits its bytes, with zeros for labels and strings, which `program` fills in at
//! the end. All of them report a `Mistake` as plain data; `explain` and `habits` hold the words.

mod explain;
mod habits;
mod instruction;
mod lexer;
mod mistake;
mod operand;
mod parser;
mod program;
mod resemblance;
pub(crate) mod string;
mod survey;
mod syntax;

use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Snippet};
use smalliron_source::{Diagnostics, SourceFile};

use crate::format::Format;
use parser::Parser;
pub(crate) use resemblance::resemblance;
use survey::{Dialect, Survey};
pub(crate) use syntax::syntax;

/// What the command line can say about a build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AssembleOptions {
    /// The binary format; this overrides the source's `.format` line.
    pub format: Option<Format>,
    /// The intended load address, which the new formats add to string operands.
    pub origin: u64,
}

/// Turns a source into a binary file, or reports all its mistakes.
///
/// ```
/// use std::sync::Arc;
/// use smalliron_ironarc::asm::{AssembleOptions, assemble};
/// use smalliron_source::SourceFile;
///
/// let source = Arc::new(SourceFile::new("seven.iasm", ".format raw\npush BYTE 7\nend"));
/// let assembly = assemble(&source, &AssembleOptions::default())?;
/// assert_eq!(assembly.bytes, [0x02, 0x01, 0x20, 7, 0x01, 0x00]);
/// # Ok::<(), smalliron_source::Diagnostics>(())
/// ```
pub fn assemble(
    source: &Arc<SourceFile>,
    options: &AssembleOptions,
) -> Result<Assembly, Diagnostics> {
    let dialect = Survey::of(source).dialect(options.format);
    let (program, report) = Parser::parse(source, dialect);
    program.link(options.origin, report)
}

/// Assembles a few lines to lie at `address`, beside a program whose labels are `known`.
pub(crate) fn assemble_snippet(
    source: &Arc<SourceFile>,
    address: u64,
    load_address: u64,
    known: &DebugInfo,
) -> Result<Snippet, Diagnostics> {
    // The newest format's operands mean the same in any program.
    let dialect = Dialect { format: Format::Iexe3, has_string_table: false };
    let (mut program, report) = Parser::parse(source, dialect);
    let header = dialect.format.header_size();
    let code_length = program.next_offset() as usize - header;
    if code_length == 0 && report.diagnostics.is_empty() {
        return Ok(Snippet::default());
    }
    let origin = address.saturating_sub(header as u64);
    program
        .labels
        .join(known, source, |offset| offset.wrapping_add(origin).wrapping_sub(load_address));
    Ok(Snippet { bytes: program.link(origin, report)?.bytes.split_off(header), code_length })
}

/// The format that [`assemble`] writes for this source. A file without a header does not always
/// show its format, so pass this on to the loader.
pub fn chosen_format(source: &SourceFile, options: &AssembleOptions) -> Format {
    options.format.unwrap_or_else(|| Survey::of(source).dialect(None).format)
}
