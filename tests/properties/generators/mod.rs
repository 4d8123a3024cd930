//! Random programs for each machine, which run long enough to be compiled.

pub mod b32;
pub mod iridium;
pub mod ironarc;
pub mod palladium;
pub mod toy;

use fastrand::Rng;

/// A generated program.
pub struct Sample {
    pub machine: &'static str,
    pub file: &'static str,
    pub source: String,
    pub options: Vec<(&'static str, String)>,
}

pub type Generator = fn(&mut Rng) -> Sample;

/// The seeds that `IRON_SEEDS` names, or else the usual ones.
#[cfg(test)]
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("IRON_SEEDS") else { return usual };
    let (first, end) = range.split_once("..").expect("IRON_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Picks one of some choices.
pub fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

pub fn percent(rng: &mut Rng, chance: u32) -> bool {
    rng.u32(..100) < chance
}
