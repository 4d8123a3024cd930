//! What editors are told about a program.
//!
//! `bindings` and `expressions` walk the mended tree for the scopes and what they bind, which leads
//! to more modules. Then `uses` goes through the words themselves, and so
//! also reaches those that are not in the tree: annotations, and the line that is being typed.

mod bindings;
mod expressions;
mod imports;
mod uses;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smalliron_assembler::reference::{Entry, Index, Meaning, Place};
use smalliron_assembler::{Includes, Language};
use smalliron_source::{SourceFile, Span};

use crate::Palladium;
use crate::compile::{MOST_MODULES, find_module, prelude};
use crate::syntax::{Dialect, KEYWORDS, Mended};

/// What a name stands for in a scope.
#[derive(Clone)]
enum Binding {
    Symbol(usize),
    /// Whatever the module on that page has by the same name.
    Imported(usize),
    Global,
    Nonlocal,
}

struct Scope {
    outer: Option<usize>,
    /// The module, class or function that it is, or is in.
    owner: usize,
    is_class: bool,
    at: Place,
    names: FxHashMap<String, Binding>,
}

/// What the tree says about a word that its neighbours do not.
#[derive(Clone, Copy)]
enum Hint {
    Scope(usize),
    /// It is imported from the module on that page.
    Imported(usize),
    /// It names an argument of the function whose name ends at that offset.
    Argument(usize),
}

/// What has the members of a symbol.
#[derive(Clone, Copy)]
enum Origin {
    Symbol(usize),
    /// The class whose name ends at that offset of the symbol's page: its base, or its maker.
    NamedAt(usize),
}

struct Indexer<'a> {
    index: Index,
    includes: &'a mut dyn Includes,
    /// The page of each module that was looked for.
    modules: FxHashMap<String, Option<usize>>,
    scopes: Vec<Scope>,
    /// The outermost scope of each page.
    tops: Vec<usize>,
    /// Those of classes, and the parameters of functions.
    members: FxHashMap<(usize, String), usize>,
    origins: FxHashMap<usize, Origin>,
    /// By page and offset.
    hints: FxHashMap<(usize, usize), Hint>,
}

const MAIN: usize = 0;
const PRELUDE: usize = 1;

pub fn index(main: &Arc<SourceFile>, includes: &mut dyn Includes) -> Index {
    let (index, modules, scopes, tops, members, origins, hints) = Default::default();
    let mut indexer = Indexer { index, includes, modules, scopes, tops, members, origins, hints };
    indexer.index.vocabulary = KEYWORDS.iter().copied().map(Entry::keyword).collect();
    indexer.add_page(main, false);
    indexer.add_page(&prelude(), true);
    let mut next = 0;
    while let Some(page) = indexer.index.pages.get(next) {
        let dialect = if page.is_built_in { Dialect::Prelude } else { Dialect::Program };
        bindings::walk(&Mended::of(&page.file, dialect).tree, next, &mut indexer);
        next += 1;
    }
    indexer.resolve_all();
    let closing = Palladium.closing_function().and_then(|name| indexer.global(MAIN, name));
    if let Some(main) = closing {
        indexer.index.symbols[main].fixed = Some("the program calls it by that name");
    }
    indexer.index
}

impl Indexer<'_> {
    fn add_page(&mut self, file: &Arc<SourceFile>, is_built_in: bool) -> usize {
        let page = self.index.add_page(file, is_built_in);
        self.index.mark_pieces(page, Palladium.lexicon());
        for (offset, _) in file.text().match_indices('.') {
            let at = Place { page, span: Span::new(offset, offset + 1) };
            let before = self.index.pages[page].marks_before(offset).next();
            match before {
                Some(mark) if mark.span.end > offset => {}
                Some(mark) if mark.span.end == offset && mark.meaning == Meaning::Number => {
                    self.index.mark(at, Meaning::Number);
                }
                _ => self.index.mark(at, Meaning::Access(None)),
            }
        }
        let (owner, at) =
            (self.index.pages[page].symbol, Place { page, span: Span::new(0, file.text().len()) });
        self.tops.push(self.scopes.len());
        self.scopes.push(Scope {
            outer: None,
            owner,
            is_class: false,
            at,
            names: FxHashMap::default(),
        });
        page
    }

    /// The page of a module, which will be walked in its turn.
    fn module(&mut self, dotted: &str) -> Option<usize> {
        if let Some(&known) = self.modules.get(dotted) {
            return known;
        }
        let main = Arc::clone(&self.index.pages[MAIN].file);
        let found = find_module(dotted, &main, self.includes).ok();
        let page = found.filter(|_| self.modules.len() < MOST_MODULES).map(|found| {
            self.index
                .page_of(&found.file)
                .unwrap_or_else(|| self.add_page(&found.file, found.is_built_in))
        });
        self.modules.insert(dotted.into(), page);
        let symbol = self.index.pages[page?].symbol;
        let (package, name) = dotted.rsplit_once('.').unwrap_or(("", dotted));
        self.index.symbols[symbol].name = name.into();
        if let Some(&Some(package)) = self.modules.get(package) {
            self.scopes[self.tops[package]]
                .names
                .entry(name.into())
                .or_insert(Binding::Symbol(symbol));
        }
        page
    }
}
