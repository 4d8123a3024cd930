//! Suites: each is refused with a reason, or can be graded and reported.

use std::num::NonZero;

use smalliron_grader::{Error, Grader, Suite, report};
use toml::{Table, Value, toml};

use super::programs::check_harmless;
use crate::targets::Progress;

const MOST_CASES: usize = 3;

pub fn suite(bytes: &[u8]) -> Progress {
    if let Err(error) = Suite::parse("suite.toml", bytes) {
        if let Error::Suite(mistakes) = &error {
            assert!(mistakes.has_errors(), "refused for no mistake");
            check_harmless(&mistakes.render(false));
        }
        return Progress::Refused;
    }
    tamed(bytes).and_then(grade).unwrap_or(Progress::Accepted)
}

/// A suite is trusted to name the host's files and to run for long, so here it does neither.
fn tamed(bytes: &[u8]) -> Option<Suite> {
    let tame = |keys: &mut Table| {
        let names_files = ["program", "main", "files", "build_args", "run_args"];
        keys.retain(|key, _| !names_files.contains(&key));
        keys.extend(toml! { limits = { steps = 3000, work = 1000000 } });
    };
    let mut top: Table = toml::from_slice(bytes).ok()?;
    top.get_mut("defaults").and_then(Value::as_table_mut).map(tame);
    let cases = top.get_mut("case")?.as_array_mut()?;
    cases.truncate(MOST_CASES);
    for case in cases {
        tame(case.as_table_mut()?);
    }
    Suite::parse("suite.toml", toml::to_string(&top).ok()?.as_bytes()).ok()
}

fn grade(suite: Suite) -> Option<Progress> {
    let mut grader = Grader::new(vec![suite]);
    grader.set_threads(NonZero::<usize>::MIN);
    let grades = grader.grade(&[], &|| {}).ok()?;
    let json = String::from_utf8(report::json(&grades)).expect("the report is UTF-8");
    // The grader turns a panic into a verdict.
    assert!(!json.contains("itself failed"), "{json}");
    serde_json::from_str::<serde_json::Value>(&json).expect("the report is JSON");
    let _ = (report::csv(&grades), report::junit(&grades));
    Some(Progress::Ran)
}
