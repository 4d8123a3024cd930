use std::path::PathBuf;

use crate::cli::Subject;
use crate::failure::{Exit, Failure};
use crate::files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject<false>,
    /// Where to write; `-` is the standard output [default: beside the source]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn build(Arguments { subject, output }: &Arguments) -> Result<Exit, Failure> {
    let program = subject.open(|loader, file| loader.source_file(file))?;
    let suffix = program.machine().about().binary_suffixes[0];
    let output = output.clone().unwrap_or_else(|| subject.file.with_extension(suffix));
    files::check_output(&output, &subject.file)?;
    files::write(&output, program.binary())?;
    Ok(Exit::Success)
}
