mod debugging;
mod display;
mod reports;

use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use smalliron_grader::{Grader, Submission, Suite};
use smalliron_vm::machine_named;
use smalliron_vm::source::{closest, quoted};

use self::display::Display;
use self::reports::Reports;
use crate::cli::MachineChoice;
use crate::failure::{Exit, Failure, say};
use crate::files::{self, Spared};

/// What `iron new` calls it.
const USUAL_SUITE: &str = "suite.toml";

#[derive(clap::Args)]
pub struct Arguments {
    /// TOML files of cases, or folders of them [default: suite.toml]
    #[arg(value_name = "SUITE")]
    suites: Vec<PathBuf>,
    /// The submissions to grade, each a file or a folder
    #[arg(long = "program", value_name = "PATH", num_args = 1..)]
    programs: Vec<PathBuf>,
    /// Run only the cases whose names hold this text
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Show the scores, but not each failure
    #[arg(short, long)]
    quiet: bool,
    /// Run this many cases at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Test `iron` too: all engines must agree, and each binary's disassembly must rebuild it
    #[arg(long)]
    cross_check: bool,
    /// Open that case in the workbench, exactly as it runs
    #[arg(long, value_name = "CASE", help_heading = "Debugging")]
    #[arg(conflicts_with_all = ["only", "save_failures", "Reports"])]
    debug: Option<String>,
    /// Save each failed run in this folder, for `iron debug` or `iron shell`
    #[arg(long, value_name = "FOLDER", help_heading = "Debugging")]
    save_failures: Option<PathBuf>,
    #[command(flatten)]
    choice: MachineChoice<true>,
    #[command(flatten)]
    reports: Reports,
}

/// Why there are no grades.
#[derive(Debug, thiserror::Error)]
enum Trouble {
    #[error(transparent)]
    Common(#[from] Failure),
    #[error(transparent)]
    Grader(#[from] smalliron_grader::Error),
    #[error("no case is named {}{advice}", quoted(name))]
    NoSuchCase { name: String, advice: String },
    #[error("--debug opens one program; give --program only that one")]
    SeveralToDebug,
    #[error("--gradescope needs a folder for several submissions; end its name with `/`")]
    SeveralForGradescope,
}

impl Trouble {
    fn no_such_case(name: &str, grader: &Grader) -> Trouble {
        let meant = closest(name, grader.cases().iter().map(|case| case.name()));
        let advice = meant.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
        Trouble::NoSuchCase { name: name.into(), advice }
    }
}

pub fn test(mut arguments: Arguments) -> Result<Exit, Failure> {
    if arguments.suites.is_empty() {
        // `--program` takes all that follows it.
        arguments.suites =
            arguments.programs.extract_if(.., |path| Suite::has_suffix(path)).collect();
    }
    if arguments.suites.is_empty() {
        arguments.suites.push(USUAL_SUITE.into());
    }
    match grade(&arguments) {
        Ok(exit) => Ok(exit),
        Err(Trouble::Common(failure)) => Err(failure),
        Err(Trouble::Grader(smalliron_grader::Error::Suite(mistakes))) => {
            Err(smalliron_vm::Error::Source(mistakes).into())
        }
        Err(other) => {
            let message = other.to_string();
            say(|colour| smalliron_vm::source::render_unplaced(None, &message, &[], colour));
            Ok(Exit::Refused)
        }
    }
}

fn grade(arguments: &Arguments) -> Result<Exit, Trouble> {
    let suites = Suite::read_all(&arguments.suites)?;
    let inputs = suites.iter().map(|it| &it.path).chain(&arguments.programs).cloned().collect();
    let grader = grader(suites, arguments)?;
    let submissions = Submission::at(&arguments.programs)?;
    if let Some(name) = &arguments.debug {
        return debugging::open(grader, &submissions, name);
    }
    arguments.reports.check(&submissions, &Spared::with_sources(inputs))?;
    if let Some(case) = grader.cases().iter().find(|case| case.ignores_submissions())
        && !submissions.is_empty()
    {
        let name = quoted(case.name());
        let advice = "a `source` that is to use the submission needs `main` too";
        say(|_| format!("warning: the case {name} runs only a program of its own; {advice}"));
    }

    let bar = progress_bar(grader.cases().len() * submissions.len().max(1));
    let grades = grader.grade(&submissions, &|| bar.inc(1))?;
    drop(bar);

    // The grades are shown even if they cannot be kept.
    let save = |folder: &PathBuf| debugging::save_failures(&grades, &submissions, folder);
    let reported = arguments.reports.write(&grades).map_err(Trouble::from);
    let kept = reported.and(arguments.save_failures.iter().try_for_each(save));
    let text =
        |colour| Display { arguments, grades: &grades, submissions: &submissions, colour }.all();
    if arguments.reports.take_stdout() {
        say(text);
    } else {
        let colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        files::write(Path::new("-"), format!("{}\n", text(colour)).as_bytes())?;
    }
    kept?;
    Ok(if grades.all_passed() { Exit::Success } else { Exit::Faulted })
}

fn grader(suites: Vec<Suite>, arguments: &Arguments) -> Result<Grader, Trouble> {
    let mut grader = Grader::new(suites);
    if let Some(part) = &arguments.only {
        if !grader.cases().iter().any(|case| case.name().contains(part)) {
            return Err(Trouble::no_such_case(part, &grader));
        }
        grader.retain(|case| case.name().contains(part));
    }
    if let Some(name) = &arguments.choice.machine {
        grader.set_machine(machine_named(name).map_err(Failure::from)?);
    }
    arguments.choice.options().iter().for_each(|(name, value)| grader.add_option(name, value));
    arguments.jobs.into_iter().for_each(|threads| grader.set_threads(threads));
    grader.set_cross_checks(arguments.cross_check);
    Ok(grader)
}

/// It shows only on a terminal, and leaves nothing behind.
fn progress_bar(runs: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} cases, {eta} left");
    ProgressBar::new(runs as u64)
        .with_style(style.expect("the template is well formed"))
        .with_finish(ProgressFinish::AndClear)
}
