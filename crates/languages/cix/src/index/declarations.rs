//! Finds what is declared, and how far each local can be seen.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_assembler::reference::{Index, Kind, Meaning, Place};

use super::Word;
use super::cursor::Cursor;
use crate::limits::MOST_NESTING;

#[derive(Default)]
pub struct Names<'a> {
    pub globals: FxHashMap<&'a str, usize>,
    /// Each with the words that see it. Those of one name are in order of their scopes' ends, so
    /// the first that fits is the innermost.
    pub locals: FxHashMap<&'a str, Vec<(Range<usize>, usize)>>,
    pub members: FxHashMap<(usize, &'a str), usize>,
    /// The name in a symbol's type, or its result's, however many stars and sizes go with it.
    pub bases: FxHashMap<usize, &'a str>,
    /// The words that declare.
    pub declaring: FxHashSet<usize>,
}

pub fn find<'a>(words: &'a [Word], index: &mut Index) -> Names<'a> {
    let (names, scopes, bodies) = Default::default();
    let mut finder = Finder { at: Cursor::new(words), index, names, scopes, bodies, depth: 0 };
    while finder.at.next < words.len() {
        finder.item();
    }
    finder.names
}

struct Finder<'a, 'i> {
    at: Cursor<'a>,
    index: &'i mut Index,
    names: Names<'a>,
    /// The symbol of each local of each open scope, and the word that declares it.
    scopes: Vec<FxHashMap<&'a str, (usize, usize)>>,
    /// The functions whose bodies have been seen.
    bodies: FxHashSet<usize>,
    depth: usize,
}

impl<'a> Finder<'a, '_> {
    fn item(&mut self) {
        let start = self.at.next;
        self.at.eat("global");
        if self.at.sign_at(start) == "struct"
            && self.at.sign_at(start + 2) == "{"
            && self.at.name_at(start + 1).is_some()
        {
            return self.structure();
        }
        match self.at.declaration_ahead() {
            Some(name) if self.at.sign_at(name + 1) == "(" => self.function(name),
            Some(_) => self.variables(Kind::Variable, None),
            None => self.at.next = start + 1,
        }
    }

    fn structure(&mut self) {
        let start = self.at.next;
        let symbol = self.declare(start + 1, Kind::Struct, None);
        self.at.next += 3;
        while !self.at.eat("}") && !self.at.is_between_items() {
            match self.at.declaration_ahead() {
                Some(_) => self.variables(Kind::Field, Some(symbol)),
                None => self.at.next += 1,
            }
        }
        self.describe(symbol, start + 1, self.at.since(start), self.at.since(start));
    }

    fn function(&mut self, name: usize) {
        let (start, symbol) = (self.at.next, self.declare(name, Kind::Function, None));
        self.note_base(symbol, start);
        self.at.next = name + 2;
        self.scoped(|it| {
            while it.at.next < it.at.words.len()
                && !it.at.eat(")")
                && !matches!(it.at.sign_at(it.at.next), "{" | ";")
            {
                match it.at.declaration_ahead() {
                    Some(_) => it.variables(Kind::Parameter, Some(symbol)),
                    None => it.at.next += 1,
                }
            }
            let (head, has_body) = (it.at.since(start), it.at.eat("{"));
            if has_body {
                it.block(symbol);
            }
            // The definition is a better place to be sent to than a prototype.
            if has_body && !it.index.pages[head.page].is_built_in && it.bodies.insert(symbol) {
                it.index.symbols[symbol].at = it.at.words[name].at;
            }
            it.describe(symbol, name, head, it.at.since(start));
        });
    }

    /// Takes a declaration that is known to be ahead.
    fn variables(&mut self, kind: Kind, parent: Option<usize>) {
        let (start, mut next_name) = (self.at.next, self.at.declaration_ahead());
        while let Some(name) = next_name {
            let symbol = self.declare(name, kind, parent);
            self.note_base(symbol, start);
            self.at.next = name + 1;
            self.at.skip_to(&[",", ")", "="]);
            let head = self.at.since(start);
            self.at.skip_to(&[",", ")"]);
            self.describe(symbol, name, head, self.at.since(start));
            let has_more = kind != Kind::Parameter && self.at.eat(",");
            next_name = self.at.declared_name(self.at.next).filter(|_| has_more);
        }
    }

    /// Takes what follows a `{`.
    fn block(&mut self, function: usize) {
        while !self.at.eat("}") && !self.at.is_between_items() {
            let start = self.at.next;
            self.statement(function);
            self.at.next = self.at.next.max(start + 1);
        }
    }

    fn statement(&mut self, function: usize) {
        if self.depth == MOST_NESTING || self.at.is_between_items() {
            return;
        }
        self.depth += 1;
        if self.at.eat("{") {
            self.scoped(|it| it.block(function));
        } else if ["for", "while", "switch"].iter().any(|keyword| self.at.eat(keyword)) {
            self.scoped(|it| it.controlled(function));
        } else if self.at.eat("if") {
            self.controlled(function);
            while self.at.eat("else") {
                if !self.at.eat("if") {
                    self.statement(function);
                    break;
                }
                self.controlled(function);
            }
        } else if self.at.eat("do") {
            self.statement(function);
        } else {
            match self.at.declaration_ahead() {
                Some(_) => self.variables(Kind::Variable, Some(function)),
                None => self.at.skip_to(&[":"]),
            }
            self.at.eat(";");
        }
        self.depth -= 1;
    }

    /// Takes the parentheses of a loop or a test, and the statement after them.
    fn controlled(&mut self, function: usize) {
        self.at.eat("(");
        if self.at.declaration_ahead().is_some() {
            self.variables(Kind::Variable, Some(function));
        }
        self.at.skip_to(&[")"]);
        while self.at.eat(";") {
            self.at.skip_to(&[")"]);
        }
        self.at.eat(")");
        self.statement(function);
    }

    fn scoped(&mut self, rule: impl FnOnce(&mut Self)) {
        self.scopes.push(FxHashMap::default());
        rule(self);
        self.at.next = self.at.next.min(self.at.words.len());
        for (name, (symbol, first)) in self.scopes.pop().unwrap_or_default() {
            self.names.locals.entry(name).or_default().push((first..self.at.next, symbol));
            self.index.visible.push((symbol, Some(self.at.since(first))));
        }
    }

    /// A name that is declared twice in one scope is still one symbol.
    fn declare(&mut self, word: usize, kind: Kind, parent: Option<usize>) -> usize {
        let (name, at) = (self.at.name_at(word).unwrap_or_default(), self.at.words[word].at);
        let mut define = || self.index.define(at, kind, parent);
        let symbol = match (parent, self.scopes.last_mut()) {
            (Some(_), Some(scope)) => scope.entry(name).or_insert_with(|| (define(), word)).0,
            (Some(owner), None) => *self.names.members.entry((owner, name)).or_insert_with(define),
            (None, _) => *self.names.globals.entry(name).or_insert_with(define),
        };
        if parent.is_none() {
            self.index.visible.push((symbol, None));
        }
        self.index.mark(at, Meaning::Definition(symbol));
        self.names.declaring.insert(word);
        symbol
    }

    fn note_base(&mut self, symbol: usize, start: usize) {
        let base = self.at.name_at(start + usize::from(self.at.sign_at(start) == "struct"));
        self.names.bases.extend(base.map(|base| (symbol, base)));
    }

    /// Only the declaration that a symbol is said to be at describes it.
    fn describe(&mut self, symbol: usize, name: usize, head: Place, extent: Place) {
        let symbol = &mut self.index.symbols[symbol];
        if symbol.at == self.at.words[name].at && symbol.at.page == head.page {
            (symbol.head, symbol.extent) = (head.span, extent.span);
        }
    }
}
