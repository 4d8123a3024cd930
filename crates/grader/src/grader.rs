//! Running every case against every submission.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};

use smalliron_debugger::Recording;
use smalliron_vm::source::{Diagnostic, quoted};
use smalliron_vm::{Program, Toolchain};

use crate::build::{self, Built};
use crate::run::{Run, Unrun};
use crate::suite::Recipe;
use crate::{
    Case, Error, Exit, Failure, Graded, Grades, Submission, Suite, Verdict, cross_check, judge,
    parallel,
};

/// Some cases, and how to run them.
#[derive(Debug)]
pub struct Grader {
    cases: Vec<Case>,
    threads: usize,
    cross_checks: bool,
}

impl Grader {
    /// A grader for all the cases of these suites, which uses every core.
    pub fn new(suites: Vec<Suite>) -> Grader {
        let threads = std::thread::available_parallelism().map_or(1, NonZero::get);
        Grader { cases: Suite::join(suites), threads, cross_checks: false }
    }

    /// The cases, in order.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// Keeps only some of the cases.
    pub fn retain(&mut self, keep: impl FnMut(&Case) -> bool) {
        self.cases.retain(keep);
    }

    /// Runs no more than that many cases at once.
    pub fn set_threads(&mut self, threads: NonZero<usize>) {
        self.threads = threads.get();
    }

    /// Has a case pass only if all engines agree on it, and its disassembly rebuilds its binary.
    pub fn set_cross_checks(&mut self, cross_checks: bool) {
        self.cross_checks = cross_checks;
    }

    /// Gives this machine to the cases that name none.
    pub fn set_machine(&mut self, machine: &dyn Toolchain) {
        for case in &mut self.cases {
            case.recipe.machine.get_or_insert(machine.about().name);
        }
    }

    /// Adds one of a machine's options to every case.
    pub fn add_option(&mut self, name: &str, value: &str) {
        self.cases.iter_mut().for_each(|case| case.add_option(name, value));
    }

    /// Grades the submissions; or with none, the cases' own programs. `progress` is called as each
    /// case is done with one, on any thread.
    pub fn grade(
        &self,
        submissions: &[Submission],
        progress: &(dyn Fn() + Sync),
    ) -> Result<Grades<'_>, Error> {
        let mut entrants: Vec<_> = submissions.iter().map(Some).collect();
        if entrants.is_empty() {
            self.cases.iter().try_for_each(require_own_program)?;
            entrants.push(None);
        }
        let mut builds: BTreeMap<&Recipe, Vec<usize>> = BTreeMap::new();
        for (index, case) in self.cases.iter().enumerate() {
            builds.entry(&case.recipe).or_default().push(index);
        }
        let jobs: Vec<_> = (0..entrants.len())
            .flat_map(|entrant| builds.iter().map(move |(&recipe, cases)| (entrant, recipe, cases)))
            .collect();
        // Threads that would have no build of their own share the cases of one.
        let threads_each = self.threads / jobs.len().max(1);
        let done = parallel::map(&jobs, self.threads, |&(entrant, recipe, cases)| {
            let path = entrants[entrant].map(|submission| &*submission.path);
            let built = contained(|| recipe.build(path), Built::Unfit)?;
            let verdicts = parallel::map(cases, threads_each, |&index| {
                let verdict = contained(|| self.try_case(&self.cases[index], &built), Into::into);
                progress();
                Ok(((entrant, index), verdict?))
            });
            verdicts.into_iter().collect::<Result<Vec<_>, Error>>()
        });
        let mut verdicts = BTreeMap::new();
        for some in done {
            verdicts.extend(some?);
        }
        let mut verdicts = verdicts.into_values();
        let graded = |entrant: Option<&Submission>| Graded {
            name: entrant.map(|submission| submission.name.clone()).unwrap_or_default(),
            verdicts: verdicts.by_ref().take(self.cases.len()).collect(),
        };
        Ok(Grades { cases: &self.cases, submissions: entrants.into_iter().map(graded).collect() })
    }

    /// Runs cases again just as they were graded, and gives each one's recording to `keep`; or why
    /// it has none, if its program does not run.
    pub fn record<'c, E: From<Error>>(
        cases: impl IntoIterator<Item = &'c Case>,
        submission: Option<&Submission>,
        mut keep: impl FnMut(&Case, Result<Recording, Failure>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut last: Option<(&Recipe, Built)> = None;
        for case in cases {
            submission.map_or_else(|| require_own_program(case), |_| Ok(()))?;
            let built = match last.take().filter(|(recipe, _)| **recipe == case.recipe) {
                Some((_, built)) => built,
                None => case.recipe.build(submission.map(|it| &*it.path))?,
            };
            let recording = match &built {
                Built::Unfit(failure) => Err(failure.clone()),
                Built::Refused(error) => Err(build::refusal(error)),
                Built::Program(program) => match Run::decisive(case, program) {
                    Ok(run) => Ok(run.into_recording()),
                    Err(Unrun::Unfit(failure)) => Err(failure),
                    Err(Unrun::Refused(error)) => Err(build::refusal(&error)),
                    Err(Unrun::Host(error)) => return Err(error.into()),
                },
            };
            keep(case, recording)?;
            last = Some((&case.recipe, built));
        }
        Ok(())
    }

    fn try_case(&self, case: &Case, built: &Built) -> Result<Verdict, Error> {
        match built {
            Built::Unfit(failure) => Ok(failure.clone().into()),
            Built::Refused(error) => Ok(judge::refusal(case, error)),
            Built::Program(program) => match self.try_program(case, program) {
                Ok(verdict) => Ok(verdict),
                Err(Unrun::Unfit(failure)) => Ok(failure.into()),
                Err(Unrun::Refused(error)) => Ok(judge::refusal(case, &error)),
                Err(Unrun::Host(error)) => Err(error),
            },
        }
    }

    fn try_program(&self, case: &Case, program: &Program) -> Result<Verdict, Unrun> {
        if let Some(wanted) = case.binary() {
            judge::binary("the binary", program, wanted)?;
        }
        if self.cross_checks && case.exit() != Exit::Refused {
            cross_check::rebuild(program)?;
        }
        let run = Run::decisive(case, program)?;
        let verdict = judge::run(case, &run);
        if self.cross_checks && verdict.passed() {
            cross_check::engines(case, program, &run)?;
        }
        Ok(verdict)
    }
}

fn require_own_program(case: &Case) -> Result<(), Error> {
    if !case.recipe.needs_submission() {
        return Ok(());
    }
    let message = format!("the case {} has no program to test", quoted(case.name()));
    let help = "name one with --program, or give the case `program`, `source` or `binary`";
    Err(Diagnostic::error(case.place.clone(), message).with_help(help).into())
}

/// Keeps a bug that one submission runs into from costing the others their grades.
fn contained<T>(
    work: impl FnOnce() -> Result<T, Error>,
    instead: impl FnOnce(Failure) -> T,
) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Ok(instead(Failure::new("`iron` itself failed, which is a bug"))))
}
