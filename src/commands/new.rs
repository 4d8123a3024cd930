use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use include_dir::{Dir, DirEntry, include_dir};

use crate::failure::{Exit, Failure, say};
use crate::files;

/// A folder for each machine and language, with a `main` program and its suite.
static STARTERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/starters");
static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/examples");

const ALL_EXAMPLES: &str = "examples";
/// Among the examples, these are for Cargo and the tests.
const UNWANTED_SUFFIXES: [&str; 3] = ["rs", "args", "out"];

#[derive(clap::Args)]
pub struct Arguments {
    /// The machine or language to start in, or `examples` for all the example programs
    #[arg(ignore_case = true, value_parser = kinds())]
    kind: String,
    /// Where to write. No file is ever overwritten [default: a folder named as KIND]
    #[arg(value_hint = clap::ValueHint::DirPath)]
    folder: Option<PathBuf>,
}

fn kinds() -> PossibleValuesParser {
    let starters = STARTERS.dirs().filter_map(|starter| starter.path().to_str());
    PossibleValuesParser::new(starters.chain([ALL_EXAMPLES]))
}

pub fn new(Arguments { kind, folder }: &Arguments) -> Result<Exit, Failure> {
    let kind = kind.to_ascii_lowercase();
    let folder = folder.as_deref().unwrap_or(Path::new(&kind));
    let starter = STARTERS.get_dir(&kind);
    let all = contents(starter.unwrap_or(&EXAMPLES), folder);

    // Every file is looked at before any is written, so that a refusal changes nothing.
    let mut missing = Vec::new();
    for (path, bytes) in &all {
        if !is_there(path, bytes)? {
            missing.push((path, bytes));
        }
    }
    for (path, bytes) in &missing {
        files::create(path, bytes)?;
    }

    let folder = folder.display();
    say(|_| match missing.len() {
        0 => format!("{folder} has these files already"),
        1 => format!("wrote 1 file in {folder}"),
        count => format!("wrote {count} files in {folder}"),
    });
    if starter.is_some() {
        say(|_| all.iter().map(|(path, _)| next_step(path)).collect::<Vec<_>>().join("\n"));
    }
    Ok(Exit::Success)
}

/// The files in and below `embedded`, each with its place in `folder`.
fn contents(embedded: &Dir<'static>, folder: &Path) -> Vec<(PathBuf, &'static [u8])> {
    let of_entry = |entry: &'static DirEntry| {
        let place = folder.join(entry.path().file_name().unwrap_or_default());
        let suffix = place.extension().unwrap_or_default();
        match entry {
            DirEntry::Dir(inner) => contents(inner, &place),
            DirEntry::File(_) if UNWANTED_SUFFIXES.iter().any(|it| suffix == *it) => Vec::new(),
            DirEntry::File(file) => vec![(place, file.contents())],
        }
    };
    embedded.entries().iter().flat_map(of_entry).collect()
}

/// Whether the file is there with those bytes. Anything else in its place is a failure.
fn is_there(path: &Path, bytes: &[u8]) -> Result<bool, Failure> {
    let failed = |cause: io::Error| Failure::Write { file: path.display().to_string(), cause };
    let found = match fs::symlink_metadata(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(false),
        found => found.map_err(failed)?,
    };
    let is_same = found.is_file()
        && found.len() == bytes.len() as u64
        && fs::read(path).map_err(failed)? == bytes;
    if is_same { Ok(true) } else { Err(Failure::InTheWay(path.display().to_string())) }
}

/// What to do with one of a starter's files.
fn next_step(path: &Path) -> String {
    // Otherwise a name that starts with a dash would be taken for a flag.
    let is_flag = path.to_string_lossy().starts_with('-');
    let word = Path::new(if is_flag { "." } else { "" }).join(path).display().to_string();
    let word = shell_words::quote(&word);
    if path.extension().is_some_and(|suffix| suffix == "toml") {
        format!("  test it:   iron test {word}")
    } else {
        format!("  run it:    iron run {word}\n  debug it:  iron debug {word}")
    }
}
