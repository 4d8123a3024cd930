//! What the flags say about every session that a shell opens.

use std::path::Path;

use smalliron_debugger::Session;
use smalliron_node::Node;
use smalliron_vm::{DEFAULT_MACHINE, Engine, Error, Loader, Reach, Toolchain, machine_named};

use super::neighbours::Neighbours;
use crate::failure::Failure;
use crate::open;

pub struct Setup {
    /// The machine that the user has asked for, if any.
    pub machine: Option<&'static dyn Toolchain>,
    /// The machine options, as names and values.
    pub options: Vec<(&'static str, String)>,
    pub engine: Engine,
    /// All of each run's input, if it comes from a file.
    pub input: Option<Vec<u8>>,
    pub node: Node,
    pub reach: Reach,
}

impl Setup {
    /// The session to start with. Here, an option that its machine does not take is refused.
    pub fn first_session(&self, file: Option<&Path>) -> Result<Session, Failure> {
        let loader = self.loader(|_| true);
        match (file, self.machine) {
            (Some(file), Some(machine)) => open::session(&loader.machine(machine), file),
            (Some(file), None) => open::session(&loader, file),
            (None, Some(machine)) => Ok(Session::blank(loader, machine)?),
            (None, None) => Ok(Session::blank(loader, machine_named(DEFAULT_MACHINE)?)?),
        }
    }

    /// Opens a file for the machine that was asked for, or failing that for the one that it suits.
    pub fn open(&self, file: &Path) -> Result<Session, Failure> {
        let detect = || open::session(&self.loader(|_| true), file);
        let Some(machine) = self.machine else { return detect() };
        open::session(&self.loader_for(machine), file).or_else(|refusal| match detect() {
            Err(Failure::Program(Error::Ambiguous { .. })) => Err(refusal),
            detected => detected,
        })
    }

    /// A loader with those of the options that the machine takes.
    pub fn loader_for(&self, machine: &'static dyn Toolchain) -> Loader {
        let takes = |name: &str| machine.about().options.iter().any(|it| it.name == name);
        self.loader(takes).machine(machine)
    }

    fn loader(&self, is_wanted: impl Fn(&str) -> bool) -> Loader {
        let wanted = self.options.iter().filter(|(name, _)| is_wanted(name));
        wanted.fold(Loader::new().reach(self.reach.clone()), |loader, (name, value)| {
            loader.option(name, value)
        })
    }

    /// Readies a session that is at its start.
    pub fn prepare(&self, session: &mut Session) -> Neighbours {
        session.set_reach(self.reach.clone());
        session.set_engine(self.engine);
        if let Some(input) = &self.input {
            session.feed(input);
            session.close_input();
        }
        Neighbours::admit(session, &self.node)
    }
}
