//! What each name means. A name that is bound anywhere in a function is local to all of it, so this
//! is a pass of its own.

mod walk;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_source::{SourceFile, Span};

pub use self::walk::analyse;
use crate::syntax::Name;

pub type ScopeId = usize;
pub type VariableId = usize;

pub const TOP: ScopeId = 0;
/// The variable by which a class's body and its methods know it.
pub const OWN_CLASS: &str = "<class>";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Module,
    Function,
    Class,
    Comprehension,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Variable(VariableId),
    /// An attribute of the class whose body it is in.
    Attribute,
    Global,
    Nonlocal,
}

pub struct Scope {
    pub kind: Kind,
    parent: ScopeId,
    /// The function or module in whose registers it runs. Classes and comprehensions have none.
    pub frame: ScopeId,
    names: FxHashMap<Rc<str>, Binding>,
    used: FxHashSet<Rc<str>>,
    /// The parameters come first.
    pub variables: Vec<VariableId>,
    /// The variables of other frames that it, or a function within it, uses.
    pub captures: Vec<VariableId>,
}

pub struct Variable {
    pub name: Rc<str>,
    pub scope: ScopeId,
    pub frame: ScopeId,
    /// Whether another function shares it, so that it lives in a box.
    pub is_captured: bool,
    pub is_deleted: bool,
}

/// All that is known of one file.
#[derive(Default)]
pub struct Scopes {
    pub scopes: Vec<Scope>,
    pub variables: Vec<Variable>,
    /// The scope of each function, class and comprehension, by where a part of its node lies.
    by_node: FxHashMap<*const (), ScopeId>,
    /// The names that are bound as globals.
    pub globals: FxHashSet<Rc<str>>,
    /// How often each name is bound, in any scope.
    pub bindings: FxHashMap<Rc<str>, usize>,
    pub assigned_attributes: FxHashSet<Rc<str>>,
    /// The modules that it may import.
    pub imports: Vec<Name>,
    /// Which module each name that `import` binds stands for.
    pub aliases: FxHashMap<Rc<str>, Rc<str>>,
    /// Whether a bare `raise` has to find out at run time which exception it means.
    pub has_loose_raise: bool,
    pub faults: Vec<(Span, String)>,
}

impl Scopes {
    pub fn of<T>(&self, node: &T) -> ScopeId {
        self.by_node[&std::ptr::from_ref(node).cast()]
    }

    pub fn is_method(&self, function: ScopeId) -> bool {
        self.scopes[self.scopes[function].parent].kind == Kind::Class
    }

    /// Takes it that lines which could not be parsed may bind any of their words.
    pub fn allow_for<'a>(&mut self, file: &SourceFile, lines: impl Iterator<Item = &'a str>) {
        let parts = |it: char| !it.is_ascii_alphanumeric() && it != '_';
        let words: FxHashSet<&str> = lines.flat_map(|line| line.split(parts)).collect();
        self.faults.retain(|(name, _)| !words.contains(file.slice(*name)));
        for word in words {
            self.bindings.entry(word.into()).or_default();
        }
    }

    /// Never [`Binding::Nonlocal`].
    pub fn resolve(&self, from: ScopeId, name: &str) -> Binding {
        let mut scope = from;
        while scope != TOP {
            let Scope { kind, parent, names, .. } = &self.scopes[scope];
            match names.get(name) {
                Some(&found @ Binding::Variable(_)) => return found,
                // What stands within a class does not see its names.
                Some(&found)
                    if found != Binding::Nonlocal && (scope == from || *kind != Kind::Class) =>
                {
                    return found;
                }
                _ => scope = *parent,
            }
        }
        Binding::Global
    }
}
