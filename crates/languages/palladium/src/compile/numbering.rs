//! Which cell holds what.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::Cell;
use crate::contract::SPECIAL_NAMES;

/// The cells that have been given out, and what has been set up in them. A shell keeps this from one
/// typed statement to the next.
pub struct Numbering {
    pub names: usize,
    pub others: usize,
    texts: FxHashMap<Box<str>, Cell>,
    /// By module and name. The compiler's own have names in angle brackets.
    globals: FxHashMap<Box<str>, FxHashMap<Box<str>, Cell>>,
    /// What the start-up code has done already, or is about to.
    done: FxHashSet<Box<str>>,
    /// Whether the program can reach attributes or classes that it never names.
    pub wants_all_methods: bool,
    pub wants_all_makers: bool,
    /// Oldest first, so that a statement which is undone or refused can be taken back.
    additions: Vec<Addition>,
}

enum Addition {
    /// With the cell that it had before it became an attribute's name.
    Text(Box<str>, Option<Cell>),
    Global {
        module: Box<str>,
        name: Box<str>,
    },
    Done(Box<str>),
}

/// What a [`Numbering`] can go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    additions: usize,
    counts: (usize, usize),
    wants: (bool, bool),
}

impl Default for Numbering {
    fn default() -> Self {
        let texts = SPECIAL_NAMES
            .iter()
            .enumerate()
            .map(|(cell, &name)| (name.into(), Cell::Name(cell)))
            .collect();
        let (globals, done, additions) = Default::default();
        Numbering {
            names: SPECIAL_NAMES.len(),
            others: 0,
            texts,
            globals,
            done,
            additions,
            wants_all_methods: false,
            wants_all_makers: false,
        }
    }
}

impl Numbering {
    pub fn is_attribute(&self, name: &str) -> bool {
        matches!(self.texts.get(name), Some(Cell::Name(_)))
    }

    /// True the first time only.
    pub fn is_due(&mut self, task: String) -> bool {
        let is_new = self.done.insert(task.as_str().into());
        self.additions.extend(is_new.then(|| Addition::Done(task.into())));
        is_new
    }

    pub fn text(&self, text: &str) -> Option<Cell> {
        self.texts.get(text).copied()
    }

    pub fn add_text(&mut self, text: &str, cell: Cell) {
        let before = self.texts.insert(text.into(), cell);
        self.additions.push(Addition::Text(text.into(), before));
    }

    pub fn add_global(&mut self, module: &str, name: &str, cell: Cell) {
        self.globals.entry(module.into()).or_default().insert(name.into(), cell);
        self.additions.push(Addition::Global { module: module.into(), name: name.into() });
    }

    pub fn global(&self, module: &str, name: &str) -> Option<Cell> {
        self.globals.get(module)?.get(name).copied()
    }

    pub fn has_global(&self, module: &str, name: &str) -> bool {
        self.global(module, name).is_some()
    }

    pub fn mark(&self) -> Mark {
        let wants = (self.wants_all_methods, self.wants_all_makers);
        Mark { additions: self.additions.len(), counts: (self.names, self.others), wants }
    }

    pub fn go_back(&mut self, mark: Mark) {
        (self.names, self.others) = mark.counts;
        (self.wants_all_methods, self.wants_all_makers) = mark.wants;
        for addition in self.additions.drain(mark.additions..).rev() {
            match addition {
                Addition::Text(text, Some(before)) => _ = self.texts.insert(text, before),
                Addition::Text(text, None) => _ = self.texts.remove(&text),
                Addition::Global { module, name } => {
                    self.globals.entry(module).or_default().remove(&name);
                }
                Addition::Done(task) => _ = self.done.remove(&task),
            }
        }
    }

    /// What each cell is for, in words.
    pub fn contents(&self) -> impl Iterator<Item = (Cell, String)> {
        let globals = self.globals.values().flatten().map(|(name, &cell)| (cell, name.to_string()));
        globals.chain(self.texts.iter().map(|(text, &cell)| (cell, format!("{text:?}"))))
    }
}
