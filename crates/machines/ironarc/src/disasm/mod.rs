//! The disassembler, whose output assembles to the very file that it was given.
//!
//! `layout` finds the code and strings, `sweep` cuts the code into instructions, and `listing`
//! writes them out. Whatever assembly cannot spell is written as `.bytes`.

mod layout;
mod listing;
mod sweep;

use crate::format::Executable;
use layout::Layout;
use listing::Listing;

/// Source that assembles, with default options, to `file`, but for the assembler's version in
/// bytes 8 to 11 of a header. `executable` is what the loader made of `file`.
pub fn disassemble(file: &[u8], executable: &Executable) -> String {
    Listing::new(Layout::of(file, executable)).to_string()
}
