//! Beginning, saving and ending sessions.

use std::path::{Path, PathBuf};

use smalliron_debugger::{Motion, Session};
use smalliron_vm::core::RegisterKind;
use smalliron_vm::{MACHINES, Toolchain, machine_named};

use crate::failure::Failure;
use crate::shell::{Done, Mistake, Shell, arguments};
use crate::{files, open};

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
    let file = shell.file.as_ref().ok_or(Mistake::NoFile)?;
    let loader = shell.setup.loader_for(shell.session.program().machine());
    let dropped = shell.session.reload(loader.file(file)?, |_, line| line)?;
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

    /// Writes any file but the one that is loaded.
    pub(super) fn write_file(&self, path: &Path, bytes: &[u8]) -> Done {
        let file = path.display().to_string();
        if self.setup.reach.is_confined() {
            let is_loaded = self.file.as_deref() == Some(path);
            let written = (!is_loaded).then(|| self.setup.reach.write_within(path, bytes));
            let written = written.ok_or_else(|| Failure::WouldOverwrite(file.clone()))?;
            return Ok(written.map_err(|cause| Failure::Write { file, cause })?);
        }
        self.file.iter().try_for_each(|loaded| files::check_output(path, loaded))?;
        Ok(files::write(path, bytes)?)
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
