//! The walk through a file that finds its scopes.

use std::rc::Rc;

use super::{Binding, Kind, OWN_CLASS, Scope, ScopeId, Scopes, TOP, Variable};
use crate::syntax::{
    Block, Clause, Expr, ExprKind, Function, Makes, Name, Piece, Statement, StatementKind,
};

pub fn analyse(body: &Block) -> Scopes {
    let mut walker =
        Walker { all: Scopes::default(), scope: TOP, nonlocals: Vec::new(), is_handling: false };
    walker.within(Kind::Module, body, |walker| walker.block(body));
    let Walker { mut all, nonlocals, .. } = walker;
    for (scope, Name { text, span }) in nonlocals {
        if !matches!(all.resolve(scope, &text), Binding::Variable(_)) {
            all.faults.push((span, format!("no function around this one has a variable `{text}`")));
        }
    }
    for scope in 0..all.scopes.len() {
        let mut used: Vec<_> = all.scopes[scope].used.iter().cloned().collect();
        used.sort();
        for name in used {
            let Binding::Variable(variable) = all.resolve(scope, &name) else { continue };
            let mut frame = all.scopes[scope].frame;
            while frame != all.variables[variable].frame
                && !all.scopes[frame].captures.contains(&variable)
            {
                all.variables[variable].is_captured = true;
                all.scopes[frame].captures.push(variable);
                frame = all.scopes[all.scopes[frame].parent].frame;
            }
        }
    }
    all
}

struct Walker {
    all: Scopes,
    scope: ScopeId,
    nonlocals: Vec<(ScopeId, Name)>,
    is_handling: bool,
}

impl Walker {
    fn within<T>(&mut self, kind: Kind, node: &T, walk: impl FnOnce(&mut Self)) {
        let (id, parent) = (self.all.scopes.len(), self.scope);
        let frame = if matches!(kind, Kind::Module | Kind::Function) {
            id
        } else {
            self.all.scopes[parent].frame
        };
        let (names, used, variables, captures) = Default::default();
        self.all.scopes.push(Scope { kind, parent, frame, names, used, variables, captures });
        self.all.by_node.insert(std::ptr::from_ref(node).cast(), id);
        self.scope = id;
        walk(self);
        self.scope = parent;
    }

    fn mention(&mut self, name: &Rc<str>) {
        self.all.scopes[self.scope].used.insert(Rc::clone(name));
    }

    fn bind(&mut self, name: &Rc<str>) -> Binding {
        self.mention(name);
        *self.all.bindings.entry(Rc::clone(name)).or_default() += 1;
        let Scope { kind, frame, names, variables, .. } = &mut self.all.scopes[self.scope];
        let binding = *names.entry(Rc::clone(name)).or_insert_with(|| match kind {
            Kind::Module => Binding::Global,
            Kind::Class if &**name != OWN_CLASS => Binding::Attribute,
            _ => {
                variables.push(self.all.variables.len());
                self.all.variables.push(Variable {
                    name: Rc::clone(name),
                    scope: self.scope,
                    frame: *frame,
                    is_captured: false,
                    is_deleted: false,
                });
                Binding::Variable(self.all.variables.len() - 1)
            }
        });
        if binding == Binding::Global {
            self.all.globals.insert(Rc::clone(name));
        }
        binding
    }

    fn unbind(&mut self, name: &Rc<str>) {
        if let Binding::Variable(variable) = self.bind(name) {
            self.all.variables[variable].is_deleted = true;
        }
    }

    fn declare(&mut self, name: &Name, binding: Binding) {
        let scope = &mut self.all.scopes[self.scope];
        let before = scope.names.insert(Rc::clone(&name.text), binding);
        if before.is_some_and(|it| it != binding)
            || scope.used.contains(&name.text) && (before.is_none() || self.scope == TOP)
        {
            self.all
                .faults
                .push((name.span, format!("`{}` is used before this declares it", name.text)));
        }
        if binding == Binding::Nonlocal {
            self.nonlocals.push((self.scope, name.clone()));
        }
    }

    fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        use StatementKind::*;
        match &statement.kind {
            Evaluate(value) => self.expression(value),
            Assign(targets, value) => {
                self.expression(value);
                targets.iter().for_each(|target| self.target(target));
            }
            Update(target, _, value) => {
                self.target(target);
                self.expression(value);
            }
            Annotate(target) => self.target(target),
            Delete(targets) => targets.iter().for_each(|target| match &*target.kind {
                ExprKind::Name(name) => self.unbind(name),
                _ => self.expression(target),
            }),
            If(arms, otherwise) => {
                for (test, body) in arms {
                    self.expression(test);
                    self.block(body);
                }
                self.block(otherwise);
            }
            While { test, body, otherwise } => {
                self.expression(test);
                [body, otherwise].into_iter().for_each(|block| self.block(block));
            }
            For { target, iterable, body, otherwise } => {
                self.expression(iterable);
                self.target(target);
                [body, otherwise].into_iter().for_each(|block| self.block(block));
            }
            Try { body, handlers, otherwise, finally } => {
                self.block(body);
                for handler in handlers {
                    self.expressions(&handler.class);
                    handler.name.iter().for_each(|name| self.unbind(&name.text));
                    let was_handling = std::mem::replace(&mut self.is_handling, true);
                    self.block(&handler.body);
                    self.is_handling = was_handling;
                }
                self.block(otherwise);
                let was_handling = std::mem::replace(&mut self.is_handling, false);
                self.block(finally);
                self.is_handling = was_handling;
            }
            Def(function) => {
                self.function(function);
                self.bind(&function.name.text);
            }
            Class { name, base, body } => {
                self.expressions(base);
                self.within(Kind::Class, &body[0].span, |walker| {
                    walker.bind(&OWN_CLASS.into());
                    walker.block(body);
                });
                self.bind(&name.text);
            }
            Return(value) => self.expressions(value),
            Raise(exception, cause) => {
                self.all.has_loose_raise |= exception.is_none() && !self.is_handling;
                self.expressions(exception.iter().chain(cause));
            }
            Assert(test, message) => self.expressions([test].into_iter().chain(message)),
            Global(names) => names.iter().for_each(|name| self.declare(name, Binding::Global)),
            Nonlocal(names) => names.iter().for_each(|name| self.declare(name, Binding::Nonlocal)),
            Import(modules) => modules.iter().for_each(|(module, alias)| {
                let first: Rc<str> = module.text.split('.').next().unwrap_or_default().into();
                let (name, meant) =
                    alias.as_ref().map_or((&first, &first), |alias| (&alias.text, &module.text));
                self.bind(name);
                self.all.aliases.insert(Rc::clone(name), Rc::clone(meant));
                self.all.imports.push(module.clone());
            }),
            From(module, names) => names.iter().for_each(|(name, alias)| {
                self.bind(&alias.as_ref().unwrap_or(name).text);
                self.all.imports.push(Name {
                    text: format!("{}.{}", module.text, name.text).into(),
                    span: module.span,
                });
            }),
            Break | Continue | Pass => {}
        }
    }

    fn function(&mut self, function: &Function) {
        let Function { positional, rest, keyword_only, keywords, body, .. } = function;
        self.expressions(
            positional.iter().flat_map(|it| &it.1).chain(keyword_only.iter().map(|it| &it.1)),
        );
        let was_handling = std::mem::take(&mut self.is_handling);
        self.within(Kind::Function, function, |walker| {
            let parameters = positional.iter().map(|it| &it.0).chain(rest);
            for name in parameters.chain(keyword_only.iter().map(|it| &it.0)).chain(keywords) {
                walker.bind(&name.text);
            }
            walker.block(body);
        });
        self.is_handling = was_handling;
    }

    fn target(&mut self, target: &Expr) {
        match &*target.kind {
            ExprKind::Name(name) => _ = self.bind(name),
            ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                parts.iter().for_each(|part| self.target(part))
            }
            ExprKind::Starred(inner) => self.target(inner),
            ExprKind::Attribute(owner, name) => {
                self.all.assigned_attributes.insert(Rc::clone(&name.text));
                self.expression(owner);
            }
            _ => self.expression(target),
        }
    }

    fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) {
        all.into_iter().for_each(|expr| self.expression(expr));
    }

    fn pieces(&mut self, pieces: &[Piece]) {
        for piece in pieces {
            if let Piece::Field { value, spec, .. } = piece {
                self.expression(value);
                self.pieces(spec);
            }
        }
    }

    fn expression(&mut self, expr: &Expr) {
        use ExprKind::*;
        match &*expr.kind {
            None | Bool(_) | Int(_) | Float(_) | String(_) => {}
            Name(name) if &**name == "super" => {
                [name, &OWN_CLASS.into()].into_iter().for_each(|it| self.mention(it))
            }
            Name(name) => self.mention(name),
            Formatted(pieces) => self.pieces(pieces),
            Tuple(parts) | List(parts) | And(parts) | Or(parts) => self.expressions(parts),
            Dict(pairs) => self.expressions(pairs.iter().flat_map(|(key, value)| [key, value])),
            Starred(inner) | Unary(_, inner) | Attribute(inner, _) => self.expression(inner),
            Binary(left, _, right) | Index(left, right) => self.expressions([left, right]),
            Compare(first, rest) => {
                self.expressions([first].into_iter().chain(rest.iter().map(|it| &it.1)))
            }
            Conditional { test, yes, no } => self.expressions([test, yes, no]),
            Lambda(function) => self.function(function),
            Slice(sequence, bounds) => {
                self.expressions([sequence].into_iter().chain(bounds.iter().flatten()))
            }
            Call { callee, arguments, keywords } => {
                self.expressions(
                    [callee].into_iter().chain(arguments).chain(keywords.iter().map(|it| &it.1)),
                );
            }
            Comprehension(comprehension) => {
                let clauses = &comprehension.clauses;
                // The first iterable belongs to the scope outside.
                if let Clause::For { iterable, .. } = &clauses[0] {
                    self.expression(iterable);
                }
                self.within(Kind::Comprehension, comprehension, |walker| {
                    for (index, clause) in clauses.iter().enumerate() {
                        match clause {
                            Clause::For { target, iterable } => {
                                walker.expressions((index > 0).then_some(iterable));
                                walker.target(target);
                            }
                            Clause::If(test) => walker.expression(test),
                        }
                    }
                    match &comprehension.makes {
                        Makes::List(element) | Makes::Generator(element) => {
                            walker.expression(element)
                        }
                        Makes::Dict(key, value) => walker.expressions([key, value]),
                    }
                });
            }
        }
    }
}
