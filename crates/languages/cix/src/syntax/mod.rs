//! The second pass: from tokens to a tree of what was written.

mod declarations;
mod expressions;
mod parser;
mod statements;
mod tree;

pub use self::declarations::is_type_keyword;
pub use self::parser::parse;
pub use self::tree::*;
