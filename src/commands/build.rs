use std::path::PathBuf;

use crate::cli::Subject;
use crate::failure::{Exit, Failure};
use crate::files::{self, Spared};
use crate::open;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject<false>,
    /// Where to write; `-` is the standard output [default: a binary goes beside the source, and
    /// text to the standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_enum, value_name = "WHAT", default_value = "binary")]
    emit: Product,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Product {
    Binary,
    Asm,
    Listing,
    Symbols,
}

pub fn build(Arguments { subject, output, emit }: &Arguments) -> Result<Exit, Failure> {
    let program = subject.open(|loader, file| loader.source_file(file))?;
    let output = output.clone().unwrap_or_else(|| match emit {
        Product::Binary => {
            subject.file.with_extension(program.machine().about().binary_suffixes[0])
        }
        _ => "-".into(),
    });
    let spare = if *emit == Product::Asm { Spared::only } else { Spared::with_sources };
    files::check_outputs([&output], &spare(open::inputs(&program, Some(&subject.file))))?;
    let bytes = match emit {
        Product::Binary => program.binary().to_vec(),
        Product::Asm => program.to_assembly().into(),
        Product::Listing => program.listing().into(),
        Product::Symbols => program.symbols().into(),
    };
    files::write(&output, &bytes)?;
    Ok(Exit::Success)
}
