//! The assembler.
//!
//! One pass turns tokens into statements and statements into bytes. Labels and pooled floats leave
//! holes, which are filled at the end, once the length of the data says where the code starts.

mod directive;
mod explain;
mod instruction;
mod lexer;
mod literal;
mod parser;
mod program;
mod syntax;
mod token;

use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Snippet};
use smalliron_source::{Diagnostics, SourceFile};

use self::directive::Directive;
use self::lexer::Lexer;
use self::program::Program;
pub(crate) use self::syntax::syntax;
use self::token::{Kind, Value};
use crate::bytecode::Bytecode;

/// Builds a bytecode file, or says all that is wrong with the source.
pub fn assemble(source: &Arc<SourceFile>) -> Result<Assembly, Diagnostics> {
    let mut program = Program::new(source);
    parser::parse(source.text(), &mut program);
    program.finish()
}

/// Assembles a line to lie at `address`, beside a `loaded` program whose labels are `known`.
pub(crate) fn assemble_snippet(
    source: &Arc<SourceFile>,
    address: u64,
    known: &DebugInfo,
    loaded: &Bytecode,
) -> Result<Snippet, Diagnostics> {
    let mut program = Program::new(source);
    parser::parse(source.text(), &mut program);
    program.finish_snippet(address as usize, known, loaded)
}

/// See [`Toolchain::resemblance`](smalliron_assembler::Toolchain::resemblance).
pub(crate) fn resemblance(line: &str) -> u32 {
    let mut tokens =
        Lexer::new(line).map(|it| it.kind).skip_while(|it| matches!(it, Kind::Label(_)));
    match tokens.next() {
        Some(Kind::Directive(name)) if Directive::named(name).is_some() => 2,
        Some(Kind::Word(name)) if instruction::is_mnemonic(name) => match tokens.next() {
            // `#` proves nothing: elsewhere too it marks a number, or starts a comment.
            Some(Kind::Operand(Value::Register(_) | Value::Reference(_))) => 2,
            _ => 1,
        },
        _ => 0,
    }
}
