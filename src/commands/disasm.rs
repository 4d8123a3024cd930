use std::path::PathBuf;

use crate::cli::Subject;
use crate::failure::{Exit, Failure};
use crate::files::{self, Spared};
use crate::open;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject<false>,
    /// Where to write; `-` is the standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

pub fn disasm(Arguments { subject, output }: &Arguments) -> Result<Exit, Failure> {
    let program = subject.open(|loader, file| loader.file(file))?;
    files::check_outputs([output], &Spared::only(open::inputs(&program, Some(&subject.file))))?;
    files::write(output, program.disassemble().as_bytes())?;
    Ok(Exit::Success)
}
