//! Walks a module's statements for the names that they bind.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smalliron_assembler::reference::{Kind, Place};
use smalliron_source::{SourceFile, Span};

use super::{Binding, Hint, Indexer, Origin, Scope};
use crate::syntax::{Block, Expr, ExprKind, Function, Name, Statement, StatementKind};

pub fn walk(body: &Block, page: usize, indexer: &mut Indexer) {
    let (file, top) = (Arc::clone(&indexer.index.pages[page].file), indexer.tops[page]);
    let mut walker = Walker { indexer, file, page, scope: top, reached: 0, globals: Vec::new() };
    walker.block(body);
    for span in std::mem::take(&mut walker.globals) {
        walker.bind(span, Kind::Variable);
    }
}

pub struct Walker<'a, 'i> {
    pub indexer: &'a mut Indexer<'i>,
    pub file: Arc<SourceFile>,
    pub page: usize,
    pub scope: usize,
    /// The end of the last statement so far.
    reached: usize,
    /// Names that functions assign to after `global`. The module's own assignments go first.
    globals: Vec<Span>,
}

impl Walker<'_, '_> {
    /// Widens the span to whole characters: that of a mended line may end in the middle of one.
    pub fn place(&self, span: Span) -> Place {
        let text = self.file.text();
        let span =
            Span::new(text.floor_char_boundary(span.start), text.ceil_char_boundary(span.end));
        Place { page: self.page, span }
    }

    pub fn hint(&mut self, span: Span, hint: Hint) {
        self.indexer.hints.insert((self.page, span.start), hint);
    }

    /// The first binding of a name in a scope is its definition.
    pub fn bind(&mut self, span: Span, kind: Kind) -> Option<usize> {
        self.hint(span, Hint::Scope(self.scope));
        let (name, Scope { owner, is_class, names, .. }) =
            (self.file.slice(span).to_owned(), &self.indexer.scopes[self.scope]);
        let (owner, is_class) = (*owner, *is_class);
        match names.get(&name) {
            Some(Binding::Global) => self.globals.push(span),
            Some(_) => {}
            None => {
                let symbol = match kind {
                    Kind::Function if is_class => self.member(owner, span, Kind::Method),
                    Kind::Variable if is_class => self.member(owner, span, Kind::Field),
                    _ if is_class => self.member(owner, span, kind),
                    _ => self.indexer.index.define(self.place(span), kind, Some(owner)),
                };
                self.indexer.scopes[self.scope].names.insert(name, Binding::Symbol(symbol));
                return Some(symbol);
            }
        }
        None
    }

    fn member(&mut self, class: usize, span: Span, kind: Kind) -> usize {
        let (at, Indexer { members, index, .. }) = (self.place(span), &mut *self.indexer);
        *members.entry((class, self.file.slice(span).into())).or_insert_with(|| {
            let symbol = index.define(at, kind, Some(class));
            index.symbols[symbol].fixed =
                Some("what an attribute belongs to is known only when the program runs");
            symbol
        })
    }

    /// Runs `walk` in a new scope, which reaches at least over `span`.
    pub fn within(
        &mut self,
        owner: Option<usize>,
        is_class: bool,
        span: Span,
        walk: impl FnOnce(&mut Self),
    ) -> usize {
        let (outer, inner) = (self.scope, self.indexer.scopes.len());
        let (owner, at) = (owner.unwrap_or(self.indexer.scopes[outer].owner), self.place(span));
        self.indexer.scopes.push(Scope {
            outer: Some(outer),
            owner,
            is_class,
            at,
            names: FxHashMap::default(),
        });
        self.scope = inner;
        walk(self);
        self.scope = outer;
        inner
    }

    /// A scope takes in the blank lines after it, where its next statement would be typed.
    fn close(&mut self, symbol: Option<usize>, scope: usize, head: Span) {
        let text = self.file.text();
        let (number, start) = self.file.line_holding(self.reached);
        let end = start + self.file.line(number).map_or(0, str::len);
        let blanks = &text[end..text.len() - text[end..].trim_start().len()];
        let is_last = end + blanks.len() == text.len();
        self.indexer.scopes[scope].at.span.end =
            if is_last { text.len() } else { end + blanks.rfind('\n').unwrap_or(0) };
        if let Some(symbol) = symbol.map(|it| &mut self.indexer.index.symbols[it]) {
            (symbol.head, symbol.extent) = (head, Span::new(head.start, end));
        }
    }

    fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, Statement { kind, span }: &Statement) {
        use StatementKind::*;
        let span = self.place(*span).span;
        self.reached = self.reached.max(span.end);
        match kind {
            Evaluate(value) => self.expression(value),
            Assign(targets, value) => {
                targets.iter().for_each(|target| self.target(target, Some(value)));
                self.expression(value);
            }
            Update(target, _, value) => {
                self.target(target, None);
                self.expression(value);
            }
            Annotate(target) => self.target(target, None),
            Delete(targets) => self.expressions(targets),
            If(branches, otherwise) => {
                for (test, body) in branches {
                    self.expression(test);
                    self.block(body);
                }
                self.block(otherwise);
            }
            While { test, body, otherwise } => {
                self.expression(test);
                [body, otherwise].into_iter().for_each(|it| self.block(it));
            }
            For { target, iterable, body, otherwise } => {
                self.target(target, None);
                self.expression(iterable);
                [body, otherwise].into_iter().for_each(|it| self.block(it));
            }
            Try { body, handlers, otherwise, finally } => {
                self.block(body);
                for handler in handlers {
                    self.expressions(&handler.class);
                    handler.name.iter().for_each(|name| _ = self.bind(name.span, Kind::Variable));
                    self.block(&handler.body);
                }
                [otherwise, finally].into_iter().for_each(|it| self.block(it));
            }
            Def(function) => {
                let symbol = self.bind(function.name.span, Kind::Function);
                let scope = self.function(function, symbol, span);
                self.close(symbol, scope, span);
            }
            Class { name, base, body } => {
                let symbol = self.bind(name.span, Kind::Class);
                self.expressions(base);
                self.indexer
                    .origins
                    .extend(symbol.zip(base.as_ref().map(|it| Origin::NamedAt(it.span.end))));
                let scope = self.within(symbol, true, span.after(), |it| it.block(body));
                self.close(symbol, scope, span);
            }
            Return(value) => self.expressions(value),
            Raise(error, cause) => self.expressions(error.iter().chain(cause)),
            Assert(test, message) => self.expressions([test].into_iter().chain(message)),
            Global(names) => self.send_outwards(names, &Binding::Global),
            Nonlocal(names) => self.send_outwards(names, &Binding::Nonlocal),
            Import(modules) => {
                modules.iter().for_each(|(dotted, alias)| self.import(dotted, alias.as_ref()))
            }
            From(dotted, names) => self.import_from(dotted, names),
            Break | Continue | Pass => {}
        }
    }

    /// Gives its scope.
    pub fn function(&mut self, function: &Function, symbol: Option<usize>, span: Span) -> usize {
        let Function { positional, rest, keyword_only, keywords, body, .. } = function;
        self.expressions(
            positional.iter().flat_map(|it| &it.1).chain(keyword_only.iter().map(|it| &it.1)),
        );
        let around = &self.indexer.scopes[self.scope];
        let mut class = Some(around.owner).filter(|_| around.is_class);
        let named = positional.iter().map(|it| &it.0).chain(keyword_only.iter().map(|it| &it.0));
        self.within(symbol, false, span, |it| {
            for name in named.chain(rest).chain(keywords) {
                let Some(parameter) = it.bind(name.span, Kind::Parameter) else { continue };
                it.indexer
                    .origins
                    .extend(class.take().map(|class| (parameter, Origin::Symbol(class))));
                it.indexer
                    .members
                    .extend(symbol.map(|symbol| ((symbol, name.text.to_string()), parameter)));
            }
            it.block(body);
        })
    }

    pub fn target(&mut self, target: &Expr, value: Option<&Expr>) {
        let symbol = match &*target.kind {
            ExprKind::Tuple(items) | ExprKind::List(items) => {
                return items.iter().for_each(|it| self.target(it, None));
            }
            ExprKind::Starred(inner) => return self.target(inner, None),
            ExprKind::Name(_) => self.bind(self.word_of(target), Kind::Variable),
            ExprKind::Attribute(owner, name) => {
                self.expression(target);
                self.class_of_self(owner).map(|class| self.member(class, name.span, Kind::Field))
            }
            _ => return self.expression(target),
        };
        if let (Some(symbol), Some(ExprKind::Call { callee, .. })) =
            (symbol, value.map(|it| &*it.kind))
        {
            self.indexer.origins.entry(symbol).or_insert(Origin::NamedAt(callee.span.end));
        }
    }

    /// The class, if this is the first parameter of one of its methods.
    fn class_of_self(&self, owner: &Expr) -> Option<usize> {
        let names = &self.indexer.scopes[self.scope].names;
        let Binding::Symbol(symbol) = names.get(self.file.slice(owner.span))? else { return None };
        let &Origin::Symbol(class) = self.indexer.origins.get(symbol)? else { return None };
        (self.indexer.index.symbols[class].kind == Kind::Class).then_some(class)
    }

    fn send_outwards(&mut self, names: &[Name], binding: &Binding) {
        let scope = &mut self.indexer.scopes[self.scope];
        if scope.outer.is_some() {
            scope
                .names
                .extend(names.iter().map(|it| (self.file.slice(it.span).into(), binding.clone())));
        }
    }
}
