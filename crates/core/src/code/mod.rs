//! What is remembered about a program's code: decoded, profiled, compiled and shared.

mod cache;
mod compile;
mod region;
mod rewrites;
mod shared;
mod strand;

pub(crate) use cache::Cache;
pub(crate) use region::CROSSING_COST;
pub use shared::SharedCode;
pub(crate) use shared::Sharing;
pub(crate) use strand::{LONGEST_STRAND, Strand, Strands};
