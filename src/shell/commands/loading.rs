//! Beginning, saving and ending sessions.

use std::path::{Path, PathBuf};

use smalliron_debugger::{Motion, Recording, Session};
use smalliron_vm::core::RegisterKind;
use smalliron_vm::{MACHINES, Toolchain, machine_named};

use crate::failure::Failure;
use crate::files::{self, Spared};
use crate::open;
use crate::shell::{Done, Mistake, Shell, arguments};

pub fn load(shell: &mut Shell, file: &str) -> Done {
    shell.open(arguments::path(file))?;
    shell.announce()
}

pub fn load_file(shell: &mut Shell, file: &str) -> Done {
    let asked = if file.is_empty() { shell.read_line("file: ")? } else { None };
    let file = asked.as_deref().map_or(file, str::trim);
    if file.is_empty() {
        return Err(Mistake::Arguments);
    }
    shell.open(arguments::path(file))?;
    shell.go(Motion::Continue)
}

pub fn reload(shell: &mut Shell, _: &str) -> Done {
    let file = shell.file.clone().ok_or(Mistake::NoFile)?;
    let loader = shell.setup.loader_for(shell.session.program().machine());
    let (name, bytes) = loader.read(&file)?;
    if Recording::is_one(&bytes) {
        shell.open(file)?;
        return shell.announce();
    }
    let dropped = crate::reload::reload(&mut shell.session, loader.bytes(&name, bytes)?)?;
    shell.neighbours = shell.setup.prepare(&mut shell.session);
    shell.warn();
    for stopper in dropped {
        shell.say(format!("dropped {stopper}, which no longer fits the program"))?;
    }
    shell.announce()
}

pub fn reset(shell: &mut Shell, _: &str) -> Done {
    shell.check_not_attached()?;
    shell.session.restart()?;
    shell.neighbours = shell.setup.prepare(&mut shell.session);
    shell.announce()
}

pub fn machine(shell: &mut Shell, name: &str) -> Done {
    if name.is_empty() {
        let current = shell.session.program().machine().about().name;
        return MACHINES.iter().map(|machine| machine.about()).try_for_each(|about| {
            let mark = if about.name == current { " (in use)" } else { "" };
            shell.say(format!("{}: {}{mark}", about.name, about.title))
        });
    }
    let machine = machine_named(name)?;
    shell.empty(machine)?;
    shell.setup.machine = Some(machine);
    shell.announce()
}

pub fn clear_program(shell: &mut Shell, _: &str) -> Done {
    let mut registers = shell.session.vm().registers();
    registers.retain(|register| register.kind != RegisterKind::Pc);
    let language = shell.session.typed_language();
    shell.empty(shell.session.program().machine())?;
    shell.session.set_typed_language(language)?;
    shell.restore_registers(registers)?;
    shell.announce()
}

pub fn save(shell: &mut Shell, file: &str) -> Done {
    shell.check_not_attached()?;
    let (path, recording) = (arguments::path(file), shell.session.to_recording());
    shell.write_file(&path, &recording.to_bytes())?;
    shell.say(format!("saved the run up to step {} in {}", recording.steps(), path.display()))
}

pub fn quit(shell: &mut Shell, _: &str) -> Done {
    shell.is_over = true;
    Ok(())
}

impl Shell<'_> {
    fn open(&mut self, file: PathBuf) -> Done {
        self.adopt(self.setup.open(&file)?, Some(file));
        self.warn();
        Ok(())
    }

    pub(super) fn empty(&mut self, machine: &'static dyn Toolchain) -> Done {
        self.adopt(Session::blank(self.setup.loader_for(machine), machine)?, None);
        Ok(())
    }

    fn adopt(&mut self, mut session: Session, file: Option<PathBuf>) {
        self.let_go();
        self.neighbours = self.setup.prepare(&mut session);
        (self.session, self.file) = (session, file);
    }

    /// Writes any file but a source, or one that the session uses.
    pub(super) fn write_file(&self, path: &Path, bytes: &[u8]) -> Done {
        let (reach, inputs) =
            (&self.setup.reach, open::inputs(self.session.program(), self.file.as_deref()));
        Spared::with_sources(inputs).check(path, reach)?;
        if !reach.is_confined() {
            return Ok(files::write(path, bytes)?);
        }
        let failed = |cause| Failure::Write { file: path.display().to_string(), cause };
        Ok(reach.write_within(path, bytes).map_err(failed)?)
    }

    pub(in crate::shell) fn warn(&mut self) {
        if let Some(warnings) = open::warnings(self.session.program(), self.port.has_colour()) {
            self.port.complain(&warnings);
        }
    }

    /// Says what a session that is at its start holds.
    pub(in crate::shell) fn announce(&mut self) -> Done {
        let program = self.session.program();
        let (name, title) = (program.name(), program.machine().about().title);
        if self.session.is_blank() {
            return self.say(format!("{title}, with no program"));
        }
        match self.session.furthest_step() {
            0 => self.say(format!("{name}, on {title}"))?,
            steps => self.say(format!("{name}, on {title}, recorded up to step {steps}"))?,
        }
        self.say_position()
    }
}
