//! Tests of `iron serve`, through OpenSSH's own client.
#![cfg(unix)]

mod cluster;
mod confinement;
mod logins;
#[path = "../support/outside.rs"]
mod outside;
#[path = "../iron/pty.rs"]
mod pty;
#[allow(dead_code, reason = "the tests of the other commands use the rest")]
#[path = "../iron/sandbox.rs"]
mod sandbox;
mod shells;
mod site;
mod survival;
