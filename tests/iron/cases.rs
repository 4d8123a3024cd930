//! The conformance cases in `tests/cases`, which `iron test` runs.

use smalliron_grader::{Case, Suite};

use crate::sandbox::{Sandbox, in_repository};

#[test]
fn b32() {
    check_folder("b32", &["--cross-check"]);
}

#[test]
fn cix() {
    check_folder("cix", &["--cross-check"]);
}

#[test]
fn ironarc() {
    check_folder("ironarc", &["--cross-check"]);
}

#[test]
fn iridium() {
    check_folder("iridium", &["--cross-check"]);
}

#[test]
fn palladium() {
    check_folder("palladium", &["--cross-check"]);
}

#[test]
fn palladium_under_stress() {
    check_folder("palladium", &["--stress"]);
}

#[test]
fn toy() {
    check_folder("toy", &["--cross-check"]);
}

pub fn cases(folder: &str) -> Vec<Case> {
    let suites = Suite::read_all(&[in_repository("tests/cases").join(folder)]).unwrap();
    suites.into_iter().flat_map(|suite| suite.cases).collect()
}

fn check_folder(folder: &str, flags: &[&str]) {
    let path = in_repository("tests/cases").join(folder);
    let arguments = ["test", path.to_str().unwrap()].into_iter().chain(flags.iter().copied());
    let ran = Sandbox::new().feed(arguments, b"");
    assert!(ran.exit == Some(0), "{}{}", ran.text(), ran.stderr);
    assert_eq!(ran.text(), format!("{} passed, 0 failed\n", cases(folder).len()));
}
