//! From a file to a tree of what was written.

mod arguments;
mod atoms;
mod compound;
mod definitions;
mod expressions;
mod faults;
mod fields;
mod height;
mod left_out;
mod lexer;
mod mend;
mod names;
mod numbers;
mod parser;
mod statements;
mod strings;
mod targets;
#[cfg(test)]
mod tests;
mod tree;
mod unfinished;

pub use self::lexer::KEYWORDS;
pub use self::mend::Mended;
pub use self::parser::{Dialect, parse};
pub use self::tree::*;
pub use self::unfinished::is_unfinished;
