//! The reports that were asked for.

use std::fs;
use std::path::{Path, PathBuf, is_separator};

use smalliron_grader::{Grades, Submission, file_name_for, report};

use super::Trouble;
use crate::failure::Failure;
use crate::files::{self, Spared};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports (`-` is the standard output)")]
pub struct Reports {
    /// Write every verdict as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write a row of scores for each submission
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write Gradescope's results.json; in a folder, one for each submission
    #[arg(long, value_name = "FILE|FOLDER/")]
    gradescope: Option<PathBuf>,
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(is_separator)
}

/// Writes a file, and any folders that it needs.
pub fn write_below(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    fs::create_dir_all(path.parent().unwrap_or(path))
        .map_err(|cause| Failure::Write { file: path.display().to_string(), cause })?;
    files::write(path, bytes)
}

/// The folder for what concerns one submission.
pub fn folder_for(folder: &Path, submission: &str) -> PathBuf {
    folder.join(file_name_for(submission))
}

impl Reports {
    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let gradescope = self.gradescope.iter().filter(|path| !is_folder(path));
        self.json.iter().chain(&self.csv).chain(&self.junit).chain(gradescope)
    }

    pub fn take_stdout(&self) -> bool {
        self.files().any(|path| path == Path::new("-"))
    }

    /// Fails now, rather than after the grading, if one cannot be written.
    pub fn check(&self, submissions: &[Submission], spared: &Spared) -> Result<(), Trouble> {
        if submissions.len() > 1 && self.gradescope.as_deref().is_some_and(|it| !is_folder(it)) {
            return Err(Trouble::SeveralForGradescope);
        }
        Ok(files::check_outputs(self.files(), spared)?)
    }

    pub fn write(&self, grades: &Grades) -> Result<(), Failure> {
        let write = |path: &Option<PathBuf>, report: fn(&Grades) -> Vec<u8>| {
            path.iter().try_for_each(|path| files::write(path, &report(grades)))
        };
        files::attempt_all([
            write(&self.json, report::json),
            write(&self.csv, report::csv),
            write(&self.junit, report::junit),
            self.gradescope.iter().try_for_each(|path| write_gradescope(path, grades)),
        ])
    }
}

fn write_gradescope(path: &Path, grades: &Grades) -> Result<(), Failure> {
    files::attempt_all(grades.submissions.iter().map(|graded| {
        let results = report::gradescope(grades, graded);
        match is_folder(path) {
            true => write_below(&folder_for(path, &graded.name).join("results.json"), &results),
            false => files::write(path, &results),
        }
    }))
}
