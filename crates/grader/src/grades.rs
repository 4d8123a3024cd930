//! The results of grading.

use crate::{Case, Points, text};

/// How every submission did in every case.
#[derive(Debug)]
pub struct Grades<'a> {
    /// The cases, in order.
    pub cases: &'a [Case],
    /// The submissions, in order. If none was given there is one, for the cases' own programs.
    pub submissions: Vec<Graded>,
}

/// How one submission did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graded {
    /// Its name; empty for the cases' own programs.
    pub name: String,
    /// One for each case.
    pub verdicts: Vec<Verdict>,
}

/// How one case went.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    /// What was not as expected. There is nothing if it passed.
    pub failures: Vec<Failure>,
    /// How many instructions ran, if the program got as far as running.
    pub steps: Option<u64>,
}

/// One thing that was not as expected. Its text is short, and safe to show anywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    summary: String,
    detail: String,
}

impl Failure {
    pub(crate) fn new(summary: impl AsRef<str>) -> Failure {
        Failure { summary: text::line(summary.as_ref()), detail: String::new() }
    }

    pub(crate) fn with_detail(self, detail: &str) -> Failure {
        Failure { detail: text::lines(detail), ..self }
    }

    /// What is wrong, in one line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// A diff, a diagnostic or a backtrace; may be empty.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Verdict {
        Verdict { failures: vec![failure], steps: None }
    }
}

impl Verdict {
    /// Whether all was as expected.
    pub fn passed(&self) -> bool {
        self.failures.is_empty()
    }

    /// The first failure in one line, or nothing.
    pub fn summary(&self) -> &str {
        self.failures.first().map_or("", Failure::summary)
    }

    /// Every failure in full, with its detail indented.
    pub fn explanation(&self) -> String {
        let lines = self.failures.iter().flat_map(|Failure { summary, detail }| {
            let indented = |line| format!("  {line}").trim_end().to_owned();
            [summary.clone()].into_iter().chain(detail.lines().map(indented))
        });
        lines.collect::<Vec<_>>().join("\n")
    }

    /// What it earns: all the case's points, or none.
    pub fn score(&self, case: &Case) -> Points {
        if self.passed() { case.points() } else { Points::NONE }
    }
}

impl Graded {
    /// How many cases it failed.
    pub fn failed(&self) -> usize {
        self.verdicts.iter().filter(|verdict| !verdict.passed()).count()
    }

    /// The first failure in one line, or nothing.
    pub fn summary(&self) -> &str {
        self.verdicts.iter().find(|verdict| !verdict.passed()).map_or("", Verdict::summary)
    }
}

impl Grades<'_> {
    /// Whether no case failed for any submission.
    pub fn all_passed(&self) -> bool {
        self.submissions.iter().all(|graded| graded.failed() == 0)
    }

    /// The points of all the cases.
    pub fn possible(&self) -> Points {
        self.cases.iter().map(Case::points).sum()
    }

    /// Each case with its verdict on a submission.
    pub fn of<'s>(&'s self, graded: &'s Graded) -> impl Iterator<Item = (&'s Case, &'s Verdict)> {
        self.cases.iter().zip(&graded.verdicts)
    }

    /// The points that a submission earns.
    pub fn score(&self, graded: &Graded) -> Points {
        self.of(graded).map(|(case, verdict)| verdict.score(case)).sum()
    }
}
