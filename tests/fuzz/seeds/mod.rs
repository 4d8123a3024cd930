//! Where fuzzing starts: the conformance cases, the examples, the fixtures and generated programs.

mod dialogues;
mod programs;
mod recordings;

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use smalliron_vm::language_of;

use self::programs::Seed;
use crate::generators::{self, Generator, percent};
use crate::mutate::mutate;
use crate::targets::{Machine, Target};

const GENERATORS: [Generator; 5] = [
    generators::ironarc::generate,
    generators::iridium::generate,
    generators::b32::generate,
    generators::toy::generate,
    generators::palladium::generate,
];

/// A target's starting inputs, and more like them.
pub struct Seeds {
    target: Target,
    pub inputs: Vec<Vec<u8>>,
}

impl Seeds {
    /// `root` is the repository's. No more than `most` are made, chosen by `rng`.
    pub fn of(target: Target, root: &Path, most: usize, rng: &mut Rng) -> Seeds {
        let mut programs = programs::all(root);
        rng.shuffle(&mut programs);
        let of = |machine: Machine| programs.iter().filter(|it| it.is_for(machine));
        let language = |seed: &Seed| language_of(&seed.file).map(|it| it.name());
        let mut inputs: Vec<_> = match target {
            Target::Assembler(machine) => {
                of(machine).filter(|it| language(it).is_none()).filter_map(Seed::source).collect()
            }
            Target::Compiler(wanted) => {
                let own = programs.iter().filter(|it| language(it) == Some(wanted.name()));
                own.filter_map(Seed::source).collect()
            }
            Target::Binary(machine) => of(machine).filter_map(Seed::binary).take(most).collect(),
            Target::Engines(machine) => {
                let either = |it: &Seed| if rng.bool() { it.source() } else { it.binary() };
                let mut inputs: Vec<_> = of(machine).filter_map(either).take(most / 2).collect();
                inputs.extend((0..most / 2).map(|_| generated(machine, rng)));
                inputs
            }
            Target::Recording => recordings::all(root, &programs, most, rng),
            Target::Suite => suites(root, rng),
            Target::Shell => dialogues::all(&programs, most, rng),
        };
        inputs.truncate(most);
        Seeds { target, inputs }
    }

    /// Makes another input of this one.
    pub fn vary(&self, input: &mut Vec<u8>, rng: &mut Rng) {
        match self.target {
            Target::Engines(machine) if percent(rng, 10) => *input = generated(machine, rng),
            _ => mutate(input, &self.inputs[rng.usize(..self.inputs.len())], rng),
        }
    }
}

/// A new program that loops, as a source or a binary.
fn generated(machine: Machine, rng: &mut Rng) -> Vec<u8> {
    loop {
        let seed = Seed::from(generators::one_of(rng, &GENERATORS)(rng));
        if seed.is_for(machine) {
            // Nearly all of a compiled program's binary is its runtime.
            let as_source = language_of(&seed.file).is_some() || rng.bool();
            return if as_source { seed.source() } else { seed.binary() }.expect("it builds");
        }
    }
}

/// Each case as a suite of its own, and the manual's examples, which have the keys for grading.
fn suites(root: &Path, rng: &mut Rng) -> Vec<Vec<u8>> {
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    let mut cases = Vec::new();
    for file in files_below(&root.join("tests/cases"), "toml") {
        cases.extend(read(&file).split("[[case]]").skip(1).map(|it| format!("[[case]]{it}")));
    }
    rng.shuffle(&mut cases);
    let manual = read(&root.join("docs/grading.md"));
    let shown = manual.split("```toml\n").skip(1).filter_map(|it| it.split("```").next());
    let assignment = root.join("examples/assignment");
    let source = format!("source = '''\n{}'''", read(&assignment.join("submissions/correct.toy")));
    let solved = read(&assignment.join("suite.toml"))
        .replace("[defaults]", &format!("[defaults]\n{source}"));
    let own = [solved, include_str!("calls.toml").into()];
    own.into_iter().chain(shown.map(String::from)).chain(cases).map(Into::into).collect()
}

/// The files with that suffix in the folders of a folder, in order.
fn files_below(folder: &Path, suffix: &str) -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten();
    let files = entries(folder).flat_map(|entry| entries(&entry.unwrap().path()));
    let mut files: Vec<_> = files.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|it| it == suffix));
    files.sort();
    files
}
