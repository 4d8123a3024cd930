//! What the fuzzers check, and a quick seeded run of each. See `docs/fuzzing.md`.
//!
//! This is also the library of the package in `fuzz`, so both call the very same checks.

mod checks;
#[cfg(not(test))]
#[path = "../../fuzz/driver.rs"]
pub mod driver;
#[cfg(test)]
mod findings;
#[path = "../properties/generators/mod.rs"]
mod generators;
mod input;
mod mutate;
#[path = "../properties/rebuild.rs"]
mod rebuild;
#[cfg(test)]
mod seeded;
mod seeds;
mod targets;

include!("front.rs");
