use serde_json::{Value, json};

use crate::{Case, Failure, Graded, Grades, Verdict};

/// The version of the layout that [`json()`] writes.
const VERSION: u32 = 1;

/// All that is known of every submission in every case.
pub fn json(grades: &Grades) -> Vec<u8> {
    let failure = |it: &Failure| json!({"summary": it.summary(), "detail": it.detail()});
    let case = |(case, verdict): (&Case, &Verdict)| {
        json!({
            "name": case.name(),
            "passed": verdict.passed(),
            "score": verdict.score(case),
            "possible": case.points(),
            "visibility": case.visibility(),
            "steps": verdict.steps,
            "failures": Value::from_iter(verdict.failures.iter().map(failure)),
        })
    };
    let submission = |graded: &Graded| {
        json!({
            "name": graded.name,
            "score": grades.score(graded),
            "possible": grades.possible(),
            "cases": Value::from_iter(grades.of(graded).map(case)),
        })
    };
    let submissions = Value::from_iter(grades.submissions.iter().map(submission));
    format!("{:#}\n", json!({"version": VERSION, "submissions": submissions})).into()
}

/// Gradescope's `results.json` for one submission.
pub fn gradescope(grades: &Grades, graded: &Graded) -> Vec<u8> {
    let test = |(case, verdict): (&Case, &Verdict)| {
        json!({
            "name": case.name(),
            "name_format": "text",
            "status": if verdict.passed() { "passed" } else { "failed" },
            "score": verdict.score(case),
            "max_score": case.points(),
            "output": format!("{}\n{}", case.about(), verdict.explanation()).trim(),
            "output_format": "text",
            "visibility": case.visibility(),
        })
    };
    let results = json!({
        "score": grades.score(graded),
        // The terminal shows the failures of hidden cases too.
        "stdout_visibility": "hidden",
        "tests": Value::from_iter(grades.of(graded).map(test)),
    });
    format!("{results:#}\n").into()
}
