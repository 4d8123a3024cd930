//! Tests of the `iron` command, from outside.

mod cases;
mod commands;
mod examples;
mod host_files;
mod manual;
#[cfg(unix)]
mod pty;
mod sandbox;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod workbench;
