//! Tests of the `iron` command, from outside.

mod cases;
mod commands;
mod detection;
mod examples;
mod host_files;
mod installing;
mod manual;
mod new;
#[cfg(unix)]
mod processes;
mod profiles;
mod pty;
mod sandbox;
mod shell;
#[cfg(unix)]
mod slips;
mod streams;
mod watching;
#[cfg(unix)]
mod workbench;
