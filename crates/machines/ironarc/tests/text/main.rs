//! The assembler, the loader and the disassembler, through their public interfaces.

mod assembling;
mod diagnostics;
mod disassembling;
mod loading;
mod properties;

use std::sync::Arc;

use smalliron_assembler::{Assembly, Toolchain};
use smalliron_ironarc::IronArcToolchain;
use smalliron_ironarc::asm::{AssembleOptions, assemble};
use smalliron_ironarc::disasm::disassemble;
use smalliron_ironarc::format::{Executable, Format};
use smalliron_source::{Diagnostics, SourceFile};

fn build_with(text: &str, options: AssembleOptions) -> Result<Assembly, Diagnostics> {
    assemble(&Arc::new(SourceFile::new("test.iasm", text)), &options)
}

fn build(text: &str) -> Result<Assembly, Diagnostics> {
    build_with(text, AssembleOptions::default())
}

#[track_caller]
fn bytes_of(text: &str) -> Vec<u8> {
    build(text).unwrap_or_else(|errors| panic!("{errors}")).bytes
}

/// Reads hex digits; spaces are only for the eye.
fn hex(digits: &str) -> Vec<u8> {
    let digits = digits.replace(' ', "");
    let byte = |start| u8::from_str_radix(&digits[start..start + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// The disassembly of a file, once it is seen to rebuild that file.
#[track_caller]
fn checked_disassembly(file: &[u8], executable: &Executable) -> String {
    let source = disassemble(file, executable);
    let mut rebuilt = bytes_of(&source);
    if executable.format != Format::Raw {
        let mark = IronArcToolchain.makers_mark(file);
        rebuilt[mark.clone()].copy_from_slice(&file[mark]);
    }
    assert_eq!(rebuilt, file, "{source}");
    source
}
