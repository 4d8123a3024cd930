//! The form for a new machine. Its fields are the options that the machines declare.

use std::fs;
use std::path::{PathBuf, is_separator};

use smalliron_vm::assembler::OptionSpec;
use smalliron_vm::{Loader, MACHINES, Toolchain, is_source_name};
use tui_input::Input;

/// How many entries of a folder are looked at.
const MOST_ENTRIES: usize = 5000;

pub struct Form {
    pub file: Input,
    /// The files and folders whose names begin with what has been typed.
    pub offers: Vec<String>,
    /// Which of [`MACHINES`], unless the file is to tell.
    machine: Option<usize>,
    /// Every machine's options, each once, with their values.
    options: Vec<(&'static str, Input)>,
    /// Which of the [`fields`](Self::fields) has the cursor.
    pub at: usize,
    pub complaint: Option<String>,
}

#[derive(Clone, Copy)]
pub enum Field {
    File,
    Machine,
    Option(&'static OptionSpec),
}

impl Form {
    pub fn new() -> Form {
        let (file, offers, machine, options, at, complaint) = Default::default();
        let mut form = Form { file, offers, machine, options, at, complaint };
        form.options = form.specs().iter().map(|spec| (spec.name, Input::default())).collect();
        form.look_for_files();
        form
    }

    pub fn machine(&self) -> Option<&'static dyn Toolchain> {
        self.machine.map(|index| MACHINES[index])
    }

    pub fn turn_machine(&mut self, by: isize) {
        let place = self.machine.map_or(0, |index| index as isize + 1) + by;
        self.machine = (place.rem_euclid(MACHINES.len() as isize + 1) as usize).checked_sub(1);
    }

    /// The machines that the file may be for.
    pub fn candidates(&self) -> &'static [&'static dyn Toolchain] {
        self.machine.map_or(MACHINES, |index| &MACHINES[index..=index])
    }

    fn specs(&self) -> Vec<&'static OptionSpec> {
        let mut specs: Vec<&OptionSpec> = Vec::new();
        for spec in self.candidates().iter().flat_map(|machine| machine.about().options) {
            if specs.iter().all(|known| known.name != spec.name) {
                specs.push(spec);
            }
        }
        specs.sort_by_key(|spec| spec.stage == smalliron_vm::assembler::Stage::File);
        specs
    }

    pub fn fields(&self) -> Vec<Field> {
        let options = self.specs().into_iter().map(Field::Option);
        [Field::File, Field::Machine].into_iter().chain(options).collect()
    }

    pub fn field(&self) -> Field {
        self.fields().get(self.at).copied().unwrap_or(Field::File)
    }

    pub fn value(&self, spec: &OptionSpec) -> Option<&Input> {
        self.options.iter().find(|(name, _)| *name == spec.name).map(|(_, value)| value)
    }

    pub fn value_mut(&mut self, spec: &OptionSpec) -> Option<&mut Input> {
        self.options.iter_mut().find(|(name, _)| *name == spec.name).map(|(_, value)| value)
    }

    pub fn path(&self) -> PathBuf {
        self.file.value().into()
    }

    /// A loader with the options that are filled in. Commas part the values of a repeated one.
    pub fn loader(&self) -> Loader {
        let mut loader = self.machine().into_iter().fold(Loader::new(), Loader::machine);
        for spec in self.specs() {
            let values = self.value(spec).map_or("", Input::value).split(',').map(str::trim);
            for value in values.filter(|value| !value.is_empty()) {
                loader = loader.option(spec.name, spec.value_name.map_or("", |_| value));
            }
        }
        loader
    }

    pub fn look_for_files(&mut self) {
        let typed = self.file.value();
        let (folder, start) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
        let entries = fs::read_dir(if folder.is_empty() { "." } else { folder });
        let offer = |entry: fs::DirEntry| {
            let (name, is_folder) = (entry.file_name().into_string().ok()?, entry.path().is_dir());
            let is_likely = !name.starts_with('.') && (is_folder || is_program(&name));
            let suits = name.starts_with(start) && (is_likely || !start.is_empty());
            suits.then(|| format!("{folder}{name}{}", if is_folder { "/" } else { "" }))
        };
        let entries = entries.into_iter().flatten().take(MOST_ENTRIES).flatten();
        self.offers = entries.filter_map(offer).collect();
        self.offers.sort_by_key(|name| (name.ends_with('/'), !is_program(name), name.clone()));
    }

    pub fn take_offer(&mut self, index: usize) {
        let Some(offer) = self.offers.get(index) else { return };
        (self.file, self.at) = (offer.clone().into(), 0);
    }

    /// Takes the offer after the one that has been taken. A folder that is the only one is entered.
    pub fn take_next_offer(&mut self) {
        let taken = self.offers.iter().position(|offer| offer == self.file.value());
        self.take_offer(taken.map_or(0, |index| (index + 1) % self.offers.len()));
        if self.offers.len() == 1 {
            self.look_for_files();
        }
    }
}

fn is_program(name: &str) -> bool {
    let abouts = MACHINES.iter().map(|machine| machine.about());
    let suffixes = abouts.flat_map(|about| [about.source_suffixes, about.binary_suffixes].concat());
    let suffix = name.rsplit_once('.').map_or("", |(_, suffix)| suffix);
    is_source_name(name)
        || suffixes
            .chain([crate::open::RECORDING_SUFFIX])
            .any(|known| known.eq_ignore_ascii_case(suffix))
}
