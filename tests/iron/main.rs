//! Tests of the `iron` command, from outside.

mod cases;
mod commands;
mod detection;
mod examples;
mod host_files;
mod manual;
mod sandbox;
#[cfg(unix)]
mod streams;
mod watching;
