//! Telling what a file is.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use smalliron_assembler::preprocess::Sample;
use smalliron_assembler::{Includes, Language, Options, Toolchain};
use smalliron_source::{SourceFile, is_text, kind_of_document};

use crate::{Error, LANGUAGES, MACHINES};

type Machine = &'static dyn Toolchain;

/// How many of a source's lines that look like some machine's are weighed to tell which.
const LINES_SAMPLED: usize = 20_000;
/// Notes and listings are far more often named so than programs are.
const NOTES_SUFFIX: &str = "txt";

/// A machine that a source may be for.
#[derive(Clone, Copy)]
pub struct Suspect {
    pub machine: Machine,
    /// How much its lines look like the machine's, and whether its name does.
    evidence: (u32, bool),
}

impl Suspect {
    pub fn has_evidence(&self) -> bool {
        self.evidence != (0, false)
    }

    pub fn has_usual_suffix(&self, name: &str) -> bool {
        has_suffix(name, &self.machine.about().source_suffixes[..1])
    }
}

fn has_suffix(name: &str, suffixes: &[&str]) -> bool {
    let suffix = Path::new(name).extension();
    suffix.is_some_and(|suffix| suffixes.iter().any(|known| suffix.eq_ignore_ascii_case(known)))
}

/// The compiled language that a file of that name is in, if any.
pub fn language_of(name: &str) -> Option<&'static dyn Language> {
    // Notepad adds this suffix to the one that was typed, and Windows then hides it.
    let hidden = name.rsplit_once('.').filter(|(_, it)| it.eq_ignore_ascii_case(NOTES_SUFFIX));
    let name = hidden.map_or(name, |(typed, _)| typed);
    LANGUAGES.iter().copied().find(|language| has_suffix(name, &[language.suffix()]))
}

/// Whether the name alone says that a file is a source.
pub fn is_source_name(name: &str) -> bool {
    let is_of = |machine: &Machine| has_suffix(name, machine.about().source_suffixes);
    language_of(name).is_some() || !has_suffix(name, &[NOTES_SUFFIX]) && MACHINES.iter().any(is_of)
}

/// Fails if a file is named as one in a language that one of ours only resembles.
pub fn check_name(name: &str) -> Result<(), Error> {
    let meant = LANGUAGES.iter().find(|it| has_suffix(name, it.kindred_suffix().as_slice()));
    meant.map_or(Ok(()), |it| Err(Error::Misnamed { file: name.into(), suffix: it.suffix() }))
}

/// Decides by a source suffix, a binary suffix, a valid header, and last by whether it is text.
pub fn is_source(machines: &[Machine], name: &str, file: &[u8], options: &Options) -> bool {
    let any = |test: &dyn Fn(Machine) -> bool| machines.iter().copied().any(test);
    language_of(name).is_some()
        || any(&|machine| has_suffix(name, machine.about().source_suffixes))
        || !any(&|machine| has_suffix(name, machine.about().binary_suffixes))
            && !any(&|machine| machine.recognises(file, options))
            && (is_text(file) || kind_of_document(file).is_some())
}

/// The machines that a source may be for, the likeliest first: those that it looks at least half
/// as much like as it does any.
pub fn machines_of_source(
    machines: &[Machine],
    source: &Arc<SourceFile>,
    includes: &mut dyn Includes,
) -> Vec<Suspect> {
    let sample = (machines.len() > 1).then(|| Sample::of(source, includes));
    let tells = |line: &&str| machines.iter().any(|machine| machine.resemblance(line) > 0);
    let lines: Vec<&str> =
        sample.iter().flat_map(Sample::lines).filter(tells).take(LINES_SAMPLED).collect();
    let suspect = |&machine: &Machine| {
        let resemblance = lines.iter().map(|line| machine.resemblance(line)).sum();
        let is_named = has_suffix(source.name(), machine.about().source_suffixes);
        Suspect { machine, evidence: (resemblance, is_named) }
    };
    let mut suspects: Vec<Suspect> = machines.iter().map(suspect).collect();
    suspects.sort_by_key(|suspect| Reverse(suspect.evidence));
    let best = suspects.first().map_or(0, |suspect| suspect.evidence.0);
    suspects.retain(|suspect| 2 * suspect.evidence.0 >= best);
    suspects
}

/// The machines whose assembly a source looks most like; first, any that its name is for.
pub fn likeliest_machines(source: &Arc<SourceFile>, includes: &mut dyn Includes) -> Vec<Machine> {
    let suspects = machines_of_source(MACHINES, source, includes);
    let best = suspects.iter().filter(|suspect| suspect.evidence.0 == suspects[0].evidence.0);
    best.map(|suspect| suspect.machine).collect()
}

/// Fails if other suspects are just as likely as the first.
pub fn check_certain(name: &str, suspects: &[Suspect]) -> Result<(), Error> {
    let tied = suspects.iter().filter(|suspect| suspect.evidence == suspects[0].evidence);
    choose(&tied.map(|suspect| suspect.machine).collect::<Vec<_>>(), name, &[]).map(drop)
}

pub fn machine_of_binary(
    machines: &[Machine],
    name: &str,
    file: &[u8],
    options: &Options,
) -> Result<Machine, Error> {
    let by_header = |machine: Machine| machine.recognises(file, options);
    let by_suffix = |machine: Machine| has_suffix(name, machine.about().binary_suffixes);
    choose(machines, name, &[&by_header, &by_suffix])
}

/// Narrows the machines down by each clue in turn. A clue that fits none is passed over.
fn choose(
    machines: &[Machine],
    name: &str,
    clues: &[&dyn Fn(Machine) -> bool],
) -> Result<Machine, Error> {
    let mut left = machines.to_vec();
    for clue in clues {
        if left.len() > 1 && left.iter().copied().any(clue) {
            left.retain(|&machine| clue(machine));
        }
    }
    match left[..] {
        [machine] => Ok(machine),
        _ => Err(Error::Ambiguous {
            file: name.into(),
            candidates: left.iter().map(|machine| machine.about().name).collect(),
        }),
    }
}
