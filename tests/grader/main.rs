//! Tests of `iron test`.

mod calls;
mod debugging;
mod manual;
#[cfg(unix)]
#[path = "../iron/pty.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod pty;
mod reports;
#[path = "../iron/sandbox.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod sandbox;
mod slips;
mod strangers;
mod suites;

use serde_json::Value;

use self::sandbox::Sandbox;

/// A folder with these files in it.
fn folder(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

/// Runs `iron test` on `suite.toml`, and gives each verdict's failures, a line each.
fn failures(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    let ran = sandbox.iron(&format!("test suite.toml --json - {flags}"));
    let report: Value = serde_json::from_slice(&ran.stdout).expect(&ran.stderr);
    let each = |value: &Value, key: &str| value[key].as_array().unwrap().clone();
    let cases = each(&report, "submissions").into_iter().flat_map(|it| each(&it, "cases"));
    let summary = |failure: &Value| failure["summary"].as_str().unwrap().to_owned();
    let summaries = |case| each(&case, "failures").iter().map(summary).collect::<Vec<_>>();
    let found: Vec<String> = cases.map(|case| summaries(case).join("\n")).collect();
    assert_eq!(ran.exit, Some(found.iter().any(|it| !it.is_empty()).into()));
    found
}

/// Checks cases, each given as its keys and how it fails; one that passes says nothing.
fn check(defaults: &str, cases: &[(&str, &str)]) {
    let case =
        |(index, (keys, _)): (usize, &(&str, _))| format!("[[case]]\nname='{index}'\n{keys}\n");
    let all: String = cases.iter().enumerate().map(case).collect();
    let sandbox = folder(&[("suite.toml", &format!("[defaults]\n{defaults}\n{all}"))]);
    let found = failures(&sandbox, "--cross-check");
    assert_eq!(found.len(), cases.len());
    for (found, (keys, wanted)) in found.iter().zip(cases) {
        let is_right = if wanted.is_empty() { found.is_empty() } else { found.contains(wanted) };
        assert!(is_right, "{keys}\ngave {found:?}, not {wanted:?}");
    }
}
