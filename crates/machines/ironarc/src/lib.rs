//! IronArc: a 64-bit machine with contexts, devices and interrupts.

pub mod isa;
