//! A launch configuration, and the session that it describes.

use std::collections::BTreeMap;
use std::path::{self, PathBuf};
use std::sync::OnceLock;

use clap::ValueEnum;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};
use smalliron_debugger::Session;
use smalliron_vm::source::{Diagnostic, Severity};
use smalliron_vm::{Engine, Error, Loader, machine_named, read_file};

use super::client::Client;
use super::sources;
use crate::cli::EngineName;
use crate::failure::Failure;
use crate::open;

/// Editors add keys of their own, so unknown ones have to be let pass.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Launch {
    program: PathBuf,
    cwd: Option<PathBuf>,
    machine: Option<String>,
    #[serde(default)]
    options: BTreeMap<String, Value>,
    #[serde(default, deserialize_with = "engine")]
    engine: Engine,
    input: Option<String>,
    input_file: Option<PathBuf>,
    #[serde(default)]
    pub stop_on_entry: bool,
    #[serde(default)]
    pub stop_on_exit: bool,
    #[serde(default)]
    pub no_debug: bool,
}

fn engine<'de, D: Deserializer<'de>>(from: D) -> Result<Engine, D::Error> {
    let name = EngineName::from_str(&String::deserialize(from)?, true);
    name.map(Engine::from).map_err(|_| D::Error::custom("`engine` is `auto`, `interp` or `jit`"))
}

impl Launch {
    pub fn open(&self) -> Result<Session, Failure> {
        let unreadable =
            |path: &PathBuf, cause| Error::Read { file: path.display().to_string(), cause };
        // A restart must not take a relative `cwd` from where the launch has led.
        static FIRST_FOLDER: OnceLock<PathBuf> = OnceLock::new();
        let first = FIRST_FOLDER.get_or_init(|| std::env::current_dir().unwrap_or_default());
        if let Some(folder) = &self.cwd {
            std::env::set_current_dir(first.join(folder))
                .map_err(|cause| unreadable(folder, cause))?;
        }
        [&self.program]
            .into_iter()
            .chain(&self.input_file)
            .try_for_each(|it| open::check_is_regular(it))?;
        let program = path::absolute(&self.program).map_err(|it| unreadable(&self.program, it))?;
        let mut session = open::session(&self.loader()?, &program)?;
        session.set_engine(self.engine);
        let of_file = self.input_file.as_deref().map(read_file).transpose()?.map(|it| it.1);
        let input: Vec<_> = self.input.clone().map(Vec::from).into_iter().chain(of_file).collect();
        if !input.is_empty() {
            session.feed(&input.concat());
            session.close_input();
        }
        Ok(session)
    }

    fn loader(&self) -> Result<Loader, Error> {
        let machine = self.machine.as_deref().filter(|it| !it.is_empty()).map(machine_named);
        let mut loader = machine.transpose()?.into_iter().fold(Loader::new(), Loader::machine);
        for (name, given) in &self.options {
            for value in given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
                loader = match value {
                    Value::Bool(false) => loader,
                    Value::Bool(true) => loader.option(name, ""),
                    Value::String(text) => loader.option(name, text),
                    number => loader.option(name, number),
                };
            }
        }
        Ok(loader)
    }
}

pub fn first_error(failure: &Failure) -> Option<&Diagnostic> {
    let Failure::Program(Error::Source(mistakes)) = failure else { return None };
    mistakes.iter().find(|it| it.severity == Severity::Error)
}

/// Shows all that the command line would, with a link to the first mistake.
pub fn report(failure: &Failure, client: &mut Client) {
    let mut body = json!({ "category": "stderr", "output": failure.render(false) + "\n" });
    if let Some(place) = first_error(failure).map(|it| &it.primary.location) {
        body["source"] = sources::on_disk(&place.file).into();
        body = client.habits.mark(body, place);
    }
    client.event("output", body);
}
