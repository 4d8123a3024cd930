//! From a file to a tree of what was written.

mod tree;

pub use self::tree::*;
