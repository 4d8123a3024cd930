//! Functions, lambdas and classes.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smalliron_source::{Span, quoted};

use super::faults::Parsed;
use super::left_out::LeftOut;
use super::lexer::Kind;
use super::parser::{Dialect, Parser, Scope, Surroundings};
use super::{Expr, ExprKind, Function, Name, Statement, StatementKind};

/// A function whose parameters are being read.
struct Signature {
    function: Function,
    seen: FxHashSet<Rc<str>>,
    takes_annotations: bool,
    is_past_star: bool,
}

impl Parser<'_> {
    pub fn def(&mut self, start: Span) -> Parsed<Statement> {
        let name = self.bound_name()?;
        self.expect("(")?;
        let mut function = self.parameters(name, ")")?;
        if self.eat("->") {
            self.annotation(Self::expression)?;
        }
        let span = self.since(start);
        let inside =
            Surroundings { scope: Scope::Function, is_in_loop: false, ..self.surroundings };
        function.body = self.within(inside, Self::block)?;
        Ok(Statement { kind: StatementKind::Def(Box::new(function)), span })
    }

    pub fn lambda(&mut self) -> Parsed<Expr> {
        let start = self.advance();
        let mut function = self.parameters(Name { text: "<lambda>".into(), span: start }, ":")?;
        let result = self.expression()?;
        function
            .body
            .push(Statement { span: result.span, kind: StatementKind::Return(Some(result)) });
        self.node(start, ExprKind::Lambda(function))
    }

    fn parameters(&mut self, name: Name, closer: &str) -> Parsed<Function> {
        let function = Function {
            name,
            positional: Vec::new(),
            rest: None,
            keyword_only: Vec::new(),
            keywords: None,
            body: Vec::new(),
        };
        let takes_annotations = closer == ")";
        let mut signature = Signature {
            function,
            seen: FxHashSet::default(),
            takes_annotations,
            is_past_star: false,
        };
        self.each_until(closer, |parser| parser.parameter(&mut signature))?;
        Ok(signature.function)
    }

    fn parameter(&mut self, signature: &mut Signature) -> Parsed<()> {
        let start = self.here();
        if signature.function.keywords.is_some() {
            return Err(self.refuse(start, "no parameter can follow the one with `**`"));
        }
        if self.eat("/") {
            self.leave_out(start, LeftOut::POSITIONAL_ONLY);
            if signature.seen.is_empty()
                || signature.is_past_star
                || !signature.seen.insert("/".into())
            {
                self.refuse(start, "`/` can stand only once, after a plain parameter");
            }
        } else if self.eat("**") {
            self.leave_to_prelude(start, LeftOut::KEYWORDS_PARAMETER);
            signature.function.keywords = Some(self.parameter_name(signature, false)?);
        } else if self.eat("*") {
            if std::mem::replace(&mut signature.is_past_star, true) {
                self.refuse(start, "only one parameter can have `*`");
            }
            if self.sign() == "," {
                self.leave_to_prelude(start, LeftOut::KEYWORD_ONLY);
                if self.ahead(1).kind != Kind::Name {
                    self.refuse(start, "a named parameter must follow a bare `*`");
                }
            } else {
                signature.function.rest = Some(self.parameter_name(signature, true)?);
            }
        } else {
            self.plain_parameter(signature)?;
        }
        Ok(())
    }

    fn plain_parameter(&mut self, signature: &mut Signature) -> Parsed<()> {
        let name = self.parameter_name(signature, false)?;
        if signature.is_past_star {
            self.leave_to_prelude(name.span, LeftOut::KEYWORD_ONLY);
        }
        let function = &mut signature.function;
        match self.after("=", Self::expression)? {
            Some(default) if signature.is_past_star => function.keyword_only.push((name, default)),
            None if signature.is_past_star => {
                if !self.is_in_annotation {
                    self.refuse(name.span, "a keyword-only parameter needs a default");
                }
            }
            default => {
                if default.is_none() && matches!(function.positional.last(), Some((_, Some(_)))) {
                    self.refuse(
                        name.span,
                        "a parameter without a default cannot follow one with a default",
                    );
                }
                function.positional.push((name, default));
            }
        }
        Ok(())
    }

    fn parameter_name(&mut self, signature: &mut Signature, is_rest: bool) -> Parsed<Name> {
        let name = self.name()?;
        self.check_assignable(&name.text, name.span);
        if !signature.seen.insert(name.text.clone()) {
            self.refuse(name.span, format!("the parameter {} is repeated", quoted(&name.text)));
        }
        if signature.takes_annotations && self.eat(":") {
            if is_rest {
                self.annotation(|parser| parser.starred_or(Self::expression))?;
            } else {
                self.annotation(Self::expression)?;
            }
        }
        Ok(name)
    }

    fn leave_to_prelude(&mut self, span: Span, what: LeftOut) {
        if self.dialect == Dialect::Program {
            self.leave_out(span, what);
        }
    }

    pub fn class(&mut self, start: Span) -> Parsed<Statement> {
        let name = self.bound_name()?;
        let base = self.after("(", Self::base)?.flatten();
        let span = self.since(start);
        let class = self.text(name.span).trim_start_matches('_');
        let inside = Surroundings { scope: Scope::Class, class, is_in_loop: false };
        let body = self.within(inside, Self::block)?;
        Ok(Statement { kind: StatementKind::Class { name, base, body }, span })
    }

    fn base(&mut self) -> Parsed<Option<Expr>> {
        let mut base = None;
        self.each_until(")", |parser| {
            let left_out = if parser.starts_keyword_argument() || parser.sign() == "**" {
                LeftOut::CLASS_KEYWORDS
            } else if parser.sign() == "*" {
                LeftOut::STARRED_BASES
            } else if base.is_some() && parser.starts_expression() {
                LeftOut::SEVERAL_BASES
            } else {
                base = Some(parser.expression()?);
                return Ok(());
            };
            Err(parser.stop_at(parser.here(), left_out))
        })?;
        Ok(base)
    }
}
