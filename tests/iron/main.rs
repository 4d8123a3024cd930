//! Tests of the `iron` command, from outside.

mod cases;
mod commands;
mod examples;
mod manual;
mod sandbox;
#[cfg(unix)]
mod streams;
