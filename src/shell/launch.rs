//! Building the program that `!spawn` or `!deploy` names.

use std::path::Path;
use std::sync::LazyLock;

use smalliron_vm::assembler::Stage;
use smalliron_vm::{Flags, LANGUAGES, Loader, Program, Toolchain, machine_named};

use super::{Mistake, Shell};
use crate::open;

/// In place of a file, this means whatever else the user sends.
const UPLOAD: &str = "-";

/// `FILE [--FLAG VALUE]...`
pub struct Launch {
    file: String,
    /// The command's own flags, `machine` and `language`.
    settings: Vec<(&'static str, String)>,
    /// The machine's.
    options: Vec<(&'static str, String)>,
}

impl Launch {
    pub fn parse(text: &str, own_flags: &[&'static str]) -> Result<Launch, Mistake> {
        let own = [&["machine", "language"], own_flags].concat();
        let (flags, words) = (Flags::new(Stage::Run, &own), shell_words::split(text));
        let words = words.map_err(|_| Mistake::Arguments)?;
        let mut words = words.iter().map(String::as_str);
        let (mut file, mut settings, mut options) = (None, Vec::new(), Vec::new());
        while let Some(word) = words.next() {
            if word.starts_with("--") {
                let (name, value) = flags.read(word, || words.next())?;
                if own.contains(&name) { &mut settings } else { &mut options }
                    .push((name, value.into()));
            } else if file.replace(word.to_owned()).is_some() {
                return Err(Mistake::Arguments);
            }
        }
        Ok(Launch { file: file.ok_or(Mistake::Arguments)?, settings, options })
    }

    pub fn setting<T>(
        &self,
        flag: &'static str,
        wanted: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Mistake> {
        let given = self.settings.iter().rfind(|(name, _)| *name == flag);
        given.map(|(_, value)| parse(value).ok_or(Mistake::BadFlag { flag, wanted })).transpose()
    }
}

static LANGUAGE_NAMES: LazyLock<String> =
    LazyLock::new(|| LANGUAGES.iter().map(|it| it.name()).collect::<Vec<_>>().join(" or "));

impl Shell<'_> {
    /// An upload is named after `stem`.
    pub(super) fn build(&mut self, launch: &Launch, stem: &str) -> Result<Program, Mistake> {
        let language = launch.setting("language", &LANGUAGE_NAMES, |name| {
            LANGUAGES.iter().find(|language| language.name().eq_ignore_ascii_case(name))
        })?;
        let machine =
            launch.setting("machine", "", |name| Some(machine_named(name)))?.transpose()?;
        let (mut name, bytes) = match &*launch.file {
            UPLOAD => (stem.replace(['.', '/'], "-"), self.port.upload()?),
            file => self.setup.reach.read(Path::new(file))?,
        };
        if let Some(suffix) =
            language.map(|it| format!(".{}", it.suffix())).filter(|it| !name.ends_with(it))
        {
            name += &suffix;
        }
        let loader = Loader::new().reach(self.setup.reach.clone());
        let loader =
            launch.options.iter().fold(loader, |loader, (name, it)| loader.option(name, it));
        let build = |machine: Option<&'static dyn Toolchain>| {
            machine.into_iter().fold(loader.clone(), Loader::machine).bytes(&name, bytes.clone())
        };
        // The connection's machine settles only what the file leaves in doubt.
        let program = match build(machine) {
            Err(smalliron_vm::Error::Ambiguous { .. }) if self.setup.machine.is_some() => {
                build(self.setup.machine)
            }
            built => built,
        }?;
        if let Some(warnings) = open::warnings(&program, self.port.has_colour()) {
            self.port.complain(&warnings);
        }
        Ok(program)
    }
}
