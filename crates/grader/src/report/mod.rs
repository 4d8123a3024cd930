//! Grades in the formats that other programs read. None holds a time or a path of this computer.

mod csv;
mod json;
mod junit;

pub use self::csv::csv;
pub use self::json::{gradescope, json};
pub use self::junit::junit;
