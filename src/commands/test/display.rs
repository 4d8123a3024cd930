//! Grades as the terminal shows them: each failure, and then the scores.

use std::path::Path;

use clap::builder::styling::{AnsiColor, Style};
use smalliron_grader::{Case, Graded, Grades, Submission, Verdict};
use smalliron_vm::source::characters::printable;
use textwrap::core::display_width;

use super::Arguments;
use super::debugging::recording_path;

const GOOD: Style = AnsiColor::Green.on_default();
const BAD: Style = AnsiColor::Red.on_default();
const HEADING: Style = Style::new().bold();
const ASIDE: Style = Style::new().dimmed();
/// How many of the cases that failed in just the same way are named.
const MOST_NAMED: usize = 4;
/// How much of a failure the table shows.
const LONGEST_SUMMARY: usize = 64;

pub struct Display<'a> {
    pub arguments: &'a Arguments,
    pub grades: &'a Grades<'a>,
    pub submissions: &'a [Submission],
    pub colour: bool,
}

impl Display<'_> {
    pub fn all(&self) -> String {
        let mut parts = Vec::new();
        for (index, graded) in self.grades.submissions.iter().enumerate() {
            let failed = self.grades.of(graded).filter(|(_, verdict)| !verdict.passed());
            let failed: Vec<_> = failed.filter(|_| !self.arguments.quiet).collect();
            let alike = failed.chunk_by(|(_, a), (_, b)| a.failures == b.failures);
            parts.extend(alike.map(|cases| self.failure(self.submissions.get(index), cases)));
        }
        parts.push(match (&self.grades.submissions[..], self.submissions) {
            ([own], []) => self.tally(own),
            _ => self.table(),
        });
        parts.join("\n\n")
    }

    fn paint(&self, style: Style, text: &str) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.into() }
    }

    /// One failure, which all these cases share.
    fn failure(&self, submission: Option<&Submission>, cases: &[(&Case, &Verdict)]) -> String {
        let (case, verdict) = cases[0];
        let names: Vec<_> = cases.iter().take(MOST_NAMED).map(|(case, _)| case.name()).collect();
        let mut heading = submission.map(|it| format!("{}: ", it.name)).unwrap_or_default();
        heading += &names.join(", ");
        if let more @ 1.. = cases.len() - names.len() {
            heading += &format!(" and {more} more");
        }
        let mut lines =
            vec![format!("{} {}", self.paint(BAD, "FAILED"), self.paint(HEADING, &heading))];
        if cases.len() == 1 && !case.about().is_empty() {
            let oracle = Some(case.oracle()).filter(|it| !it.is_empty());
            let oracle = oracle.map(|it| format!(" (oracle: {it})")).unwrap_or_default();
            lines.push(self.paint(ASIDE, &format!("{}{oracle}", case.about())));
        }
        lines.extend(verdict.explanation().lines().map(|line| match line.get(..4) {
            Some("  - ") => self.paint(BAD, line),
            Some("  + ") => self.paint(GOOD, line),
            _ => line.into(),
        }));
        if verdict.steps.is_some() {
            lines.push(self.paint(ASIDE, &format!("debug it: {}", self.command(submission, case))));
        }
        lines.join("\n  ").replace("\n  \n", "\n\n")
    }

    /// The command that opens a case in the debugger.
    fn command(&self, submission: Option<&Submission>, case: &Case) -> String {
        let Arguments { suites, save_failures, choice, .. } = self.arguments;
        let word = |path: &Path| match path.display().to_string() {
            flag_like if flag_like.starts_with('-') => format!("./{flag_like}"),
            plain => plain,
        };
        let mut words = vec!["iron".to_owned()];
        if let Some(folder) = save_failures {
            words.extend(["debug".into(), word(&recording_path(folder, submission, case))]);
        } else {
            words.extend(["test".into()].into_iter().chain(suites.iter().map(|it| word(it))));
            words
                .extend(submission.into_iter().flat_map(|it| ["--program".into(), word(&it.path)]));
            words.extend(choice.machine.iter().flat_map(|it| ["--machine".into(), it.clone()]));
            for (name, value) in choice.options() {
                words.push(format!("--{name}"));
                words.extend((!value.is_empty()).then(|| value.clone()));
            }
            words.extend(["--debug".into(), case.name().into()]);
        }
        printable(&shell_words::join(words)).into()
    }

    fn tally(&self, graded: &Graded) -> String {
        let failed = graded.failed();
        let text = format!("{} passed, {failed} failed", graded.verdicts.len() - failed);
        self.paint(if failed == 0 { GOOD } else { BAD }, &text)
    }

    fn table(&self) -> String {
        let (cases, possible) = (self.grades.cases.len(), self.grades.possible());
        let row = |graded: &Graded| {
            let score = format!("{}/{possible}", self.grades.score(graded));
            let passed = format!("{}/{cases}", cases - graded.failed());
            let summary = match graded.summary().char_indices().nth(LONGEST_SUMMARY) {
                Some((cut, _)) => format!("{}...", &graded.summary()[..cut]),
                None => graded.summary().into(),
            };
            (
                if graded.failed() == 0 { GOOD } else { Style::new() },
                [graded.name.clone(), score, passed, summary],
            )
        };
        let heads = (HEADING, ["Submission", "Score", "Cases", "First failure"].map(String::from));
        let rows: Vec<_> =
            [heads].into_iter().chain(self.grades.submissions.iter().map(row)).collect();
        let [names, scores, counts] = [0, 1, 2].map(|column| {
            rows.iter().map(|(_, cells)| display_width(&cells[column])).max().unwrap_or(0)
        });
        let lines = rows.iter().map(|(style, [name, score, passed, summary])| {
            let gap = " ".repeat(names - display_width(name));
            let line = format!("{name}{gap}  {score:>scores$}  {passed:>counts$}  {summary}");
            self.paint(*style, line.trim_end())
        });
        lines.collect::<Vec<_>>().join("\n")
    }
}
