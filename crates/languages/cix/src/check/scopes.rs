//! The locals of the function that is being checked.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::report::Checked;
use crate::syntax::Name;
use crate::typed::{Local, TypeId};

/// A use in a loop counts this many times one outside it, up to [`DEEPEST_LOOP_WEIGHED`].
const LOOP_WEIGHT: u64 = 8;
const DEEPEST_LOOP_WEIGHED: u32 = 8;

pub struct Scopes<'a> {
    pub locals: Vec<Local<'a>>,
    /// What is visible, outermost first.
    bindings: Vec<Binding<'a>>,
    innermost: FxHashMap<&'a str, usize>,
    /// The first binding of the innermost scope.
    scope_start: usize,
    pub result: TypeId,
    pub loops: u32,
    pub switches: u32,
    /// The names that have been given to `read_line` since they were last declared.
    pub texts: FxHashSet<&'a str>,
}

struct Binding<'a> {
    name: Name<'a>,
    /// A local whose type was refused stays known, so that its uses are not mistakes too.
    local: Checked<usize>,
    hides: Option<usize>,
}

impl<'a> Scopes<'a> {
    pub fn new(result: TypeId) -> Self {
        let (locals, bindings, innermost, texts) = Default::default();
        Scopes { locals, bindings, innermost, scope_start: 0, result, loops: 0, switches: 0, texts }
    }

    /// Gives what [`close`](Self::close) needs.
    pub fn open(&mut self) -> usize {
        std::mem::replace(&mut self.scope_start, self.bindings.len())
    }

    pub fn close(&mut self, outer_start: usize) {
        for Binding { name, local, hides } in self.bindings.drain(self.scope_start..).rev() {
            match hides {
                Some(hidden) => self.innermost.insert(name.text, hidden),
                None => self.innermost.remove(name.text),
            };
            if let Ok(local) = local {
                self.locals[local].lifetime.end = self.locals.len();
            }
        }
        self.scope_start = outer_start;
    }

    /// The declaration of that name in the innermost scope.
    pub fn clash(&self, name: &str) -> Option<Name<'a>> {
        let index = self.innermost.get(name).filter(|&&index| index >= self.scope_start)?;
        Some(self.bindings[*index].name)
    }

    pub fn declare(&mut self, name: Name<'a>, ty: Checked<TypeId>) -> Checked<usize> {
        self.texts.remove(name.text);
        let local = ty.map(|ty| {
            let id = self.locals.len();
            let lifetime = id..id + 1;
            self.locals.push(Local {
                name: name.text,
                ty,
                lifetime,
                weight: 0,
                is_addressed: false,
            });
            id
        });
        let hides = self.innermost.insert(name.text, self.bindings.len());
        self.bindings.push(Binding { name, local, hides });
        local
    }

    /// Finds a local, and counts the use.
    pub fn mention(&mut self, name: &str) -> Option<Checked<usize>> {
        let local = self.bindings[*self.innermost.get(name)?].local;
        let weight = LOOP_WEIGHT.pow(self.loops.min(DEEPEST_LOOP_WEIGHED));
        Some(local.inspect(|&local| self.locals[local].weight += weight))
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.bindings.iter().rev().map(|binding| binding.name.text)
    }
}
