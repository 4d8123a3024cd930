//! How a tool can call one routine of a program.

use std::ops::Range;

use crate::Width;

/// What it takes to call a routine from outside, on a machine as it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Convention {
    /// Two lines of assembly: a call of the label that stands for `{}`, and a halt. A machine without
    /// calls has none; its routines are jumped to, and end by halting.
    pub caller: Option<&'static str>,
    /// The stack that arguments and results are passed on.
    pub stack: Option<ArgumentStack>,
    /// The registers that may hold anything when a routine is called.
    pub loose_registers: Vec<&'static str>,
    /// The stretches of [`memory`](crate::Inspect::memory) that hold nothing yet. Data for the
    /// routine can go at the end of the first.
    pub free_memory: Vec<Range<u64>>,
}

/// Where a stack lies and how it grows. Its values are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArgumentStack {
    /// The [area](crate::Inspect::areas) that holds it.
    pub area: &'static str,
    /// The register that says where its top is.
    pub pointer: &'static str,
    /// How many bytes that register counts as one.
    pub unit: u64,
    /// Whether a push lowers the pointer.
    pub grows_down: bool,
    /// What a push takes, unless it says otherwise.
    pub word: Width,
}
