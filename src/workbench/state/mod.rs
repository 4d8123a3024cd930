//! All that the workbench knows. Nothing here reads an event or draws.

mod calls;
mod dialog;
mod form;
mod machine;
mod reading;
mod speed;
mod tab;
mod transcript;
mod view;

use std::path::PathBuf;
use std::time::Duration;

use smalliron_vm::source::Diagnostics;
use smalliron_vm::{Engine, Loader};

pub use self::dialog::{Choice, Dialog, Menu, Prompt, Question};
pub use self::form::{Field, Form};
pub use self::machine::{Activity, Machine, Typing};
pub use self::reading::{Reading, line_label};
pub use self::speed::Speed;
pub use self::tab::{Mistakes, Tab};
pub use self::view::{Cursor, Pane};
use crate::failure::Failure;
pub use smalliron_debugger::Listing;

/// How long the running machines get, together, before keys have their turn.
pub const SLICE: Duration = Duration::from_millis(15);

pub struct Workbench {
    pub tabs: Vec<Tab>,
    pub current: usize,
    pub dialog: Option<Dialog>,
    /// The answer to the last key, until the next.
    pub notice: Option<Notice>,
    pub is_done: bool,
    engine: Engine,
    /// The speed that a new machine has.
    speed: Speed,
}

#[derive(Clone)]
pub enum Notice {
    Plain(String),
    Trouble(String),
}

/// Why the workbench will not do what was asked.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Failure(#[from] Failure),
    #[error(transparent)]
    Quoting(#[from] crate::phrases::BadQuoting),
    #[error("{}", first_mistake(.0))]
    Assembly(Diagnostics),
    #[error("{0} exists and is not a recording; choose another name")]
    WouldOverwrite(String),
    /// It makes no sense here, and this is what would.
    #[error("{0}")]
    Advice(&'static str),
}

impl From<smalliron_debugger::Error> for Refusal {
    fn from(error: smalliron_debugger::Error) -> Refusal {
        match error {
            smalliron_debugger::Error::Assembly(mistakes) => Refusal::Assembly(mistakes),
            error => Refusal::Failure(error.into()),
        }
    }
}

fn first_mistake(mistakes: &Diagnostics) -> String {
    let parts = mistakes.iter().take(1).flat_map(|it| [&it.message].into_iter().chain(&it.help));
    parts.map(String::as_str).collect::<Vec<_>>().join("; ")
}

impl Workbench {
    /// A tab for each file; with none, the form for a new machine.
    pub fn open(
        files: &[PathBuf],
        loader: &Loader,
        engine: Engine,
        speed: Speed,
    ) -> Result<Workbench, Failure> {
        let open = |path: &PathBuf| Tab::open(path.clone(), loader.clone(), engine, speed);
        let tabs = files.iter().map(open).collect::<Result<_, _>>()?;
        let dialog = files.is_empty().then(|| Dialog::Form(Form::new()));
        Ok(Workbench { tabs, current: 0, dialog, notice: None, is_done: false, engine, speed })
    }

    pub fn add_tab(&mut self, path: PathBuf, loader: Loader) -> Result<(), Failure> {
        self.tabs.push(Tab::open(path, loader, self.engine, self.speed)?);
        self.current = self.tabs.len() - 1;
        Ok(())
    }

    pub fn close_tab(&mut self) {
        if self.current < self.tabs.len() {
            self.tabs.remove(self.current);
        }
        self.current = self.current.min(self.tabs.len().saturating_sub(1));
        self.dialog = self.tabs.is_empty().then(|| Dialog::Form(Form::new()));
    }

    pub fn tab(&self) -> Option<&Tab> {
        self.tabs.get(self.current)
    }

    pub fn tab_mut(&mut self) -> Option<&mut Tab> {
        self.tabs.get_mut(self.current)
    }

    /// The machine on view. There is none while build errors are.
    pub fn machine(&self) -> Option<&Machine> {
        self.tab().filter(|tab| tab.mistakes.is_none())?.machine.as_ref()
    }

    pub fn machine_mut(&mut self) -> Option<&mut Machine> {
        self.tab_mut().filter(|tab| tab.mistakes.is_none())?.machine.as_mut()
    }

    /// Gives every running machine a slice, on view or not. Says whether any has moved.
    pub fn work(&mut self) -> bool {
        let machines = self.tabs.iter_mut().filter_map(|tab| tab.machine.as_mut());
        let due: Vec<_> = machines.filter(|machine| machine.time_to_work().is_zero()).collect();
        let count = due.len() as u32;
        due.into_iter().for_each(|machine| machine.work(SLICE / count));
        count > 0
    }

    /// How long it is until [`work`](Self::work) has something to do.
    pub fn time_to_work(&self) -> Duration {
        let machines = self.tabs.iter().filter_map(|tab| tab.machine.as_ref());
        machines.map(Machine::time_to_work).min().unwrap_or(Duration::MAX)
    }

    /// Says whether a file has changed on disk since the last look.
    pub fn look_at_files(&mut self) -> bool {
        self.tabs.iter_mut().map(Tab::look_at_file).filter(|&is_news| is_news).count() > 0
    }
}
