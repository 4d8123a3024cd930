//! The programs that the repository already has.

use std::fs;
use std::path::Path;

use smalliron_vm::{LANGUAGES, MACHINES, Program, machine_named};
use toml::{Table, Value};

use super::files_below;
use crate::generators::Sample;
use crate::input::{FILE_OPTION, Input, NEXT_FILE};
use crate::targets::Machine;

pub struct Seed {
    pub machine: Machine,
    pub file: String,
    options: Vec<(String, String)>,
    /// The source and what it includes, or else the binary.
    pub body: Vec<u8>,
    pub is_source: bool,
}

impl Seed {
    pub fn is_for(&self, machine: Machine) -> bool {
        self.machine.about().name == machine.about().name
    }

    fn input<'a>(&'a self, body: &'a [u8]) -> Input<'a> {
        Input { options: self.options.iter().map(|(name, it)| (&**name, &**it)).collect(), body }
    }

    pub fn source(&self) -> Option<Vec<u8>> {
        let mut input = self.input(&self.body);
        input.options.push((FILE_OPTION, &self.file));
        self.is_source.then(|| input.to_bytes())
    }

    pub fn program(&self) -> Option<Program> {
        self.is_source.then(|| self.input(&self.body).build(self.machine, &self.file).ok())?
    }

    pub fn binary(&self) -> Option<Vec<u8>> {
        let binary = if self.is_source { &self.program()?.binary().to_vec() } else { &self.body };
        Some(self.input(binary).to_bytes())
    }
}

impl From<Sample> for Seed {
    fn from(Sample { machine, file, source, options }: Sample) -> Seed {
        Seed {
            machine: machine_named(machine).unwrap(),
            file: file.into(),
            options: options.into_iter().map(|(name, value)| (name.into(), value)).collect(),
            body: source.into(),
            is_source: true,
        }
    }
}

pub fn all(root: &Path) -> Vec<Seed> {
    let mut seeds = Vec::new();
    for file in files_below(&root.join("tests/cases"), "toml") {
        let suite: Table = toml::from_slice(&fs::read(file).unwrap()).unwrap();
        seeds.extend(suite["case"].as_array().unwrap().iter().filter_map(of_case));
    }
    let assemblies =
        MACHINES.iter().map(|it| (it.about().name, it.about().source_suffixes[0], *it));
    let languages =
        LANGUAGES.iter().map(|it| (it.name(), it.suffix(), machine_named(it.machine()).unwrap()));
    for (folder, suffix, machine) in assemblies.chain(languages) {
        let examples = files_below(&root.join("examples"), suffix);
        for path in examples.iter().filter(|it| it.parent().unwrap().ends_with(folder)) {
            let flags = fs::read_to_string(path.with_extension("args")).unwrap_or_default();
            seeds.push(Seed {
                machine,
                file: format!("main.{suffix}"),
                options: options(flags.split_whitespace()),
                body: fs::read(path).unwrap(),
                is_source: true,
            });
        }
    }
    seeds
}

fn of_case(case: &Value) -> Option<Seed> {
    let text = |key| case.get(key).and_then(Value::as_str);
    let language = LANGUAGES.iter().find(|it| Some(it.name()) == text("language"));
    let lists = ["build_args", "run_args"].into_iter().filter_map(|key| case.get(key)?.as_array());
    let mut body: Vec<u8> = match text("source") {
        Some(source) => source.into(),
        None => smalliron_debugger::hex_bytes(text("binary")?)?,
    };
    for (name, file) in case.get("files").and_then(Value::as_table).into_iter().flatten() {
        body.push(NEXT_FILE);
        body.extend(format!("{name}\n{}", file.as_str()?).bytes());
    }
    Some(Seed {
        machine: machine_named(text("machine")?).ok()?,
        file: language.map_or("main".into(), |it| format!("main.{}", it.suffix())),
        options: options(lists.flatten().filter_map(Value::as_str)),
        body,
        is_source: text("source").is_some(),
    })
}

fn options<'a>(words: impl Iterator<Item = &'a str>) -> Vec<(String, String)> {
    let mut options: Vec<(String, String)> = Vec::new();
    for word in words {
        match (word.strip_prefix("--"), options.last_mut()) {
            (Some(name), _) => options.push((name.into(), String::new())),
            (None, Some((_, value))) => *value = word.into(),
            (None, None) => {}
        }
    }
    // These are the command's own.
    options.retain(|(name, _)| !name.starts_with("max-") && name != "timeout");
    options
}
