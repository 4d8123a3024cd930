//! The assembler. It reads each line once, and fills in the labels at the end.

mod cursor;
mod lines;
mod mistake;
mod operand;
mod program;
mod syntax;

use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Snippet};
use smalliron_source::{Diagnostics, SourceFile};

use self::cursor::Cursor;
use self::lines::Directive;
use self::program::Program;
pub(crate) use self::syntax::syntax;
use crate::isa::{Form, Operand};

/// Builds a source. An `origin` overrides the source's `.org`.
pub fn assemble(source: &Arc<SourceFile>, origin: Option<u16>) -> Result<Assembly, Diagnostics> {
    let mut program = Program::new(source, origin);
    lines::read(source, &mut program);
    program.finish()
}

/// Assembles a line to lie at `address`, beside a program at `origin` whose labels are `known`.
pub(crate) fn assemble_snippet(
    source: &Arc<SourceFile>,
    address: u16,
    origin: u16,
    known: &DebugInfo,
) -> Result<Snippet, Diagnostics> {
    let mut program = Program::for_snippet(source, address, known);
    source.lines().for_each(|(start, text)| lines::typed(Cursor::new(start, text), &mut program));
    program.finish_snippet(origin, known)
}

/// As [`Toolchain::resemblance`](smalliron_assembler::Toolchain::resemblance).
pub(crate) fn resemblance(line: &str) -> u32 {
    let mut cursor = Cursor::new(0, line);
    cursor.label();
    cursor.skip_blanks();
    if cursor.eat(".") {
        return Directive::named(cursor.word().text).is_some().into();
    }
    let Some(form) = Form::named(cursor.word().text) else { return 0 };
    // Other machines have an `INCX` or an `END`, but none has these with `#` or `,X`.
    let is_telling = matches!(form.operand, Operand::Byte | Operand::Word | Operand::ThroughX);
    1 + u32::from(is_telling && operand::of_instruction(&mut cursor, form).is_ok())
}
