//! `iron dap`, driven by the client with which VS Code's own adapters are tested.
//!
//! The tests are the scripts beside this file. `npm ci` in `editors/vscode` installs what they need.

#[path = "../support/outside.rs"]
mod outside;

use std::path::Path;
use std::process::Command;

fn run(script: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let packages = root.join("editors/vscode/node_modules");
    let has_node = Command::new("node").arg("--version").output().is_ok();
    let is_ready = has_node && packages.join("@vscode/debugadapter-testsupport").is_dir();
    if !outside::needs("Node.js, and `npm ci` in editors/vscode", is_ready) {
        return;
    }
    let mut node = Command::new("node");
    node.arg(root.join("tests/dap").join(script));
    node.env("IRON", env!("CARGO_BIN_EXE_iron")).env("NODE_PATH", packages);
    let output = node.output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !report.contains("# pass 0"), "{report}");
}

#[test]
fn every_machine() {
    run("machines.js");
}

#[test]
fn both_languages() {
    run("languages.js");
}

#[test]
fn breakpoints() {
    run("breakpoints.js");
}

#[test]
fn launching_and_sources() {
    run("launching.js");
}

#[test]
fn input_and_output() {
    run("console.js");
}

#[test]
fn malformed_requests() {
    run("protocol.js");
}
