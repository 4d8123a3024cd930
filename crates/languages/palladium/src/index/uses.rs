//! Ties each word to a symbol. What an attribute belongs to is a guess, from how its owner was made.

use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_assembler::reference::{Kind, Mark, Meaning, Place};

use super::{Binding, Hint, Indexer, Origin, PRELUDE};

/// Imports and bases can run in circles.
const MOST_HOPS: usize = 32;

impl Indexer<'_> {
    pub fn resolve_all(&mut self) {
        let mut unique: FxHashMap<String, Option<usize>> = FxHashMap::default();
        for (symbol, it) in self.index.symbols.iter().enumerate() {
            if matches!(it.kind, Kind::Field | Kind::Method) {
                unique.entry(it.name.clone()).and_modify(|it| *it = None).or_insert(Some(symbol));
            }
        }
        let mut stray_arguments = FxHashSet::default();
        // Backwards, so that a module's classes are mostly known before its importers ask.
        for page in (0..self.index.pages.len()).rev() {
            if !self.index.pages[page].is_built_in {
                self.resolve_page(page, &unique, &mut stray_arguments);
            }
        }
        for symbol in &mut self.index.symbols {
            if symbol.kind == Kind::Parameter && stray_arguments.contains(&symbol.name) {
                symbol.fixed = Some("a call that cannot be followed names such an argument");
            }
        }
        for (id, scope) in self.scopes.iter().enumerate().filter(|(_, it)| !it.is_class) {
            let mut symbols: Vec<_> =
                scope.names.keys().filter_map(|name| self.look_up(id, name)).collect();
            symbols.sort_unstable();
            let at = Some(scope.at).filter(|_| id != self.tops[PRELUDE]);
            self.index.visible.extend(symbols.into_iter().map(|symbol| (symbol, at)));
        }
    }

    fn resolve_page(
        &mut self,
        page: usize,
        unique: &FxHashMap<String, Option<usize>>,
        stray_arguments: &mut FxHashSet<String>,
    ) {
        let mut before: Option<Mark> = None;
        for Mark { span, mut meaning } in self.index.pages[page].marks().collect::<Vec<_>>() {
            let at = Place { page, span };
            let touching = before.filter(|it| it.span.end == span.start).map(|it| it.meaning);
            if let Meaning::Access(_) = meaning {
                meaning = Meaning::Access(
                    touching.and_then(Meaning::symbol).and_then(|it| self.owners(it).next()),
                );
            } else if meaning == Meaning::Unknown {
                let name = self.index.text(at);
                let symbol =
                    match (self.hints.get(&(page, span.start)), before.map(|it| it.meaning)) {
                        (Some(&Hint::Scope(scope)), _) => self.look_up(scope, name),
                        (Some(&Hint::Imported(module)), _) => self.global(module, name),
                        (Some(&Hint::Argument(callee)), _) => {
                            let parameter =
                                self.named_at(page, callee).and_then(|it| self.parameter(it, name));
                            stray_arguments.extend(parameter.is_none().then(|| name.to_owned()));
                            parameter
                        }
                        (None, Some(Meaning::Access(Some(owner)))) => self.member(owner, name),
                        (None, Some(Meaning::Access(None))) => unique.get(name).copied().flatten(),
                        (None, _) => self.look_up(self.scope_at(at), name),
                    };
                meaning = symbol.map_or(meaning, Meaning::Use);
            }
            self.index.mark(at, meaning);
            before = Some(Mark { span, meaning });
        }
    }

    fn scope_at(&self, at: Place) -> usize {
        let innermost =
            self.scopes.iter().rposition(|scope| scope.at.holds(at.page, at.span.start));
        innermost.unwrap_or(self.tops[at.page])
    }

    /// As Python does: the scope itself, the functions around it, the module, and the built-ins.
    fn look_up(&self, scope: usize, name: &str) -> Option<usize> {
        let page = self.scopes[scope].at.page;
        let around = successors(self.scopes[scope].outer, |&it| self.scopes[it].outer);
        let seen = [scope].into_iter().chain(around.filter(|&it| !self.scopes[it].is_class));
        let mut bindings = seen.filter_map(|it| self.scopes[it].names.get(name));
        match bindings.find(|it| !matches!(it, Binding::Nonlocal)) {
            Some(&Binding::Symbol(symbol)) => Some(symbol),
            Some(&Binding::Imported(module)) => self.global(module, name),
            _ => self.global(page, name).or_else(|| self.global(PRELUDE, name)),
        }
    }

    pub fn global(&self, mut page: usize, name: &str) -> Option<usize> {
        for _ in 0..MOST_HOPS {
            match *self.scopes[self.tops[page]].names.get(name)? {
                Binding::Symbol(symbol) => return Some(symbol),
                Binding::Imported(from) => page = from,
                Binding::Global | Binding::Nonlocal => break,
            }
        }
        None
    }

    fn named_at(&self, page: usize, end: usize) -> Option<usize> {
        self.index.pages[page].word_at(end).filter(|it| it.span.end == end)?.meaning.symbol()
    }

    /// The modules and classes in which a symbol's attributes are looked for, in order.
    fn owners(&self, symbol: usize) -> impl Iterator<Item = usize> {
        let origin = |&symbol: &usize| match *self.origins.get(&symbol)? {
            Origin::Symbol(other) => Some(other),
            Origin::NamedAt(end) => self.named_at(self.index.symbols[symbol].at.page, end),
        };
        let chain = successors(Some(symbol), origin).take(MOST_HOPS);
        chain.filter(|&it| matches!(self.index.symbols[it].kind, Kind::File | Kind::Class))
    }

    fn member(&self, owner: usize, name: &str) -> Option<usize> {
        self.owners(owner).find_map(|owner| match &self.index.symbols[owner] {
            module if module.kind == Kind::File => self.global(module.at.page, name),
            _ => self.members.get(&(owner, name.into())).copied(),
        })
    }

    fn parameter(&self, callee: usize, name: &str) -> Option<usize> {
        let is_class = self.index.symbols[callee].kind == Kind::Class;
        let function = if is_class { self.member(callee, "__init__")? } else { callee };
        self.members.get(&(function, name.into())).copied()
    }
}
