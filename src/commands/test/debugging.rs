//! Taking a case to the debugger, as a recording of its run.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use smalliron_debugger::Motion;
use smalliron_grader::{Case, Grader, Grades, Submission, Verdict, file_name_for};
use smalliron_vm::{Engine, Loader};

use super::Trouble;
use super::reports::{folder_for, write_below};
use crate::failure::{Exit, Failure, say};
use crate::open::RECORDING_SUFFIX;
use crate::terminal::modes;
use crate::workbench::{self, Notice, Speed, Workbench};

pub fn recording_path(folder: &Path, submission: Option<&Submission>, case: &Case) -> PathBuf {
    let file = format!("{}.{RECORDING_SUFFIX}", file_name_for(case.name()));
    folder_for(folder, submission.map_or("", |it| &it.name)).join(file)
}

pub fn save_failures(
    grades: &Grades,
    submissions: &[Submission],
    folder: &Path,
) -> Result<(), Trouble> {
    for (index, graded) in grades.submissions.iter().enumerate() {
        let submission = submissions.get(index);
        let failed = grades.of(graded).filter(|(_, it)| !it.passed() && it.steps.is_some());
        Grader::record(failed.map(|(case, _)| case), submission, |case, recording| {
            let path = recording_path(folder, submission, case);
            let saved = recording.iter().try_for_each(|it| write_below(&path, &it.to_bytes()));
            saved.map_err(Trouble::from)
        })?;
    }
    Ok(())
}

pub fn open(mut grader: Grader, submissions: &[Submission], name: &str) -> Result<Exit, Trouble> {
    if !grader.cases().iter().any(|case| case.name() == name) {
        return Err(Trouble::no_such_case(name, &grader));
    }
    grader.retain(|case| case.name() == name);
    let case = &grader.cases()[0];
    if submissions.len() > 1 {
        return Err(Trouble::SeveralToDebug);
    }
    if !io::stdin().is_terminal() || !modes::can_draw() {
        say(|_| "--save-failures keeps a failed case as a file, which `iron shell` opens".into());
        return Err(Failure::NoTerminal.into());
    }
    let folder = tempfile::tempdir().map_err(smalliron_grader::Error::Scratch)?;
    let path = recording_path(folder.path(), None, case);
    let mut exit = Exit::Faulted;
    let grades = grader.grade(submissions, &|| ())?;
    Grader::record([case], submissions.first(), |_, recording| {
        match recording {
            Err(failure) => say(|_| Verdict::from(failure).explanation()),
            Ok(recording) => {
                write_below(&path, &recording.to_bytes())?;
                let files = std::slice::from_ref(&path);
                let mut bench =
                    Workbench::open(files, &Loader::new(), Engine::Auto, Speed::Delay(0))?;
                if let Some(machine) = bench.machine_mut().filter(|_| case.calls_a_routine()) {
                    machine
                        .go(Motion::Goto(machine.session.vm().steps() + 1))
                        .map_err(Failure::from)?;
                }
                let failure = grades.submissions[0].verdicts[0].failures.first();
                bench.notice =
                    failure.map(|it| Notice::Trouble(format!("{name}: {}", it.summary())));
                exit = workbench::run(bench).map_err(Failure::Terminal)?;
            }
        }
        Ok::<(), Trouble>(())
    })?;
    Ok(exit)
}
