//! The second stage: defines and macros are lifted out of the text, and blocks are paired up.

use rustc_hash::FxHashMap;
use smalliron_source::Span;

use super::report::{Problem, Report};
use super::token::{Directive, Kind, Name, Token};

/// The number of a body. Bodies lie side by side, so that no depth of nesting needs recursion.
#[derive(Clone, Copy)]
pub(super) struct Body(usize);

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Token(&'a Token),
    Repeat { keyword: Span, count: &'a Token, body: Body },
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Define(Kind),
    Macro(Body),
}

#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub meaning: Meaning,
    pub span: Span,
}

/// A source without its definitions, and those definitions.
pub(super) struct Definitions<'a> {
    bodies: Vec<Vec<Item<'a>>>,
    by_name: FxHashMap<Name, Definition>,
}

impl<'a> Definitions<'a> {
    /// All that is in no block.
    pub const TEXT: Body = Body(0);

    pub fn lift(tokens: &'a [Token], report: &mut Report) -> Self {
        let lifted = Definitions { bodies: vec![Vec::new()], by_name: FxHashMap::default() };
        let mut lifter = Lifter { lifted, open: Vec::new(), open_macros: 0, report };
        tokens.split_inclusive(|token| token.kind == Kind::LineEnd).for_each(|it| lifter.line(it));
        if let Some(innermost) = lifter.open.last() {
            lifter.report.add(Problem::NeverClosed(innermost.closer), innermost.keyword);
        }
        lifter.lifted
    }

    pub fn get(&self, name: Name) -> Option<Definition> {
        self.by_name.get(&name).copied()
    }

    pub fn items(&self, body: Body) -> &[Item<'a>] {
        &self.bodies[body.0]
    }
}

struct OpenBlock {
    keyword: Span,
    closer: Directive,
    body: Body,
}

struct Lifter<'a, 'r> {
    lifted: Definitions<'a>,
    /// Innermost last.
    open: Vec<OpenBlock>,
    open_macros: usize,
    report: &'r mut Report,
}

impl<'a> Lifter<'a, '_> {
    /// Takes a line with its line end. A directive that is wrong still opens or closes its block,
    /// so that its partner is not reported too.
    fn line(&mut self, line: &'a [Token]) {
        let as_directive = |(index, token): (usize, &Token)| match token.kind {
            Kind::Directive(directive) => Some((index, directive)),
            _ => None,
        };
        let mut directives = line.iter().enumerate().filter_map(as_directive);
        let Some((index, directive)) = directives.next() else { return self.keep(line) };
        let (before, keyword, operands) =
            (&line[..index], line[index].span, &line[index + 1..line.len() - 1]);
        self.keep(before);
        let misplaced = match directive {
            Directive::EndMacro | Directive::EndRepeat => None,
            _ if !before.iter().all(Token::is_label) => Some(Problem::DirectiveInMidLine),
            Directive::Define | Directive::Macro if self.open_macros > 0 => {
                Some(Problem::DefinitionInMacro)
            }
            _ => None,
        };
        let outcome = self.directive(directive, keyword, operands);
        if let Some(problem) = misplaced.or(outcome.err()) {
            self.report.add(problem, keyword);
        }
        for (index, later) in directives.filter(|_| directive != Directive::Define) {
            // The first directive on the line has been reported for what follows it.
            let _ = self.directive(later, line[index].span, &[]);
        }
    }

    fn directive(
        &mut self,
        directive: Directive,
        keyword: Span,
        operands: &'a [Token],
    ) -> Result<(), Problem> {
        let malformed = Err(Problem::Malformed(directive));
        match directive {
            Directive::Define => match operands {
                [name, value] if !matches!(value.kind, Kind::Label(_) | Kind::Directive(_)) => {
                    self.define(name, Meaning::Define(value.kind))
                }
                _ => malformed,
            },
            Directive::Macro => {
                let body = self.open(keyword, Directive::EndMacro);
                let [name] = operands else { return malformed };
                self.define(name, Meaning::Macro(body))
            }
            Directive::Repeat => {
                let (outer, body) = (self.current(), self.open(keyword, Directive::EndRepeat));
                let [count @ Token { kind: Kind::Literal(_) | Kind::Name(_), .. }] = operands
                else {
                    return malformed;
                };
                self.lifted.bodies[outer.0].push(Item::Repeat { keyword, count, body });
                Ok(())
            }
            Directive::EndMacro | Directive::EndRepeat => {
                self.close(directive)?;
                if operands.is_empty() { Ok(()) } else { malformed }
            }
        }
    }

    fn current(&self) -> Body {
        self.open.last().map_or(Definitions::TEXT, |block| block.body)
    }

    fn keep(&mut self, tokens: &'a [Token]) {
        let body = self.current();
        self.lifted.bodies[body.0].extend(tokens.iter().map(Item::Token));
    }

    fn open(&mut self, keyword: Span, closer: Directive) -> Body {
        let body = Body(self.lifted.bodies.len());
        self.lifted.bodies.push(Vec::new());
        self.open.push(OpenBlock { keyword, closer, body });
        self.open_macros += usize::from(closer == Directive::EndMacro);
        body
    }

    fn close(&mut self, closer: Directive) -> Result<(), Problem> {
        let block = self.open.pop().ok_or(Problem::NothingToClose)?;
        self.open_macros -= usize::from(block.closer == Directive::EndMacro);
        if block.closer == closer {
            return Ok(());
        }
        // Either this is the wrong keyword, or the right one is missing and this is for the next.
        if self.open.last().is_some_and(|outer| outer.closer == closer) {
            self.close(closer)?;
        }
        Err(Problem::WrongCloser { opened: block.keyword, wanted: block.closer })
    }

    fn define(&mut self, token: &Token, meaning: Meaning) -> Result<(), Problem> {
        let (Kind::Name(name) | Kind::Label(Some(name))) = token.kind else {
            return Err(Problem::NotAName(token.span));
        };
        let is_macro = |meaning| matches!(meaning, Meaning::Macro(_));
        match self.lifted.by_name.insert(name, Definition { meaning, span: token.span }) {
            Some(first) if is_macro(first.meaning) == is_macro(meaning) => {
                self.report.add(Problem::Redefined { first: first.span }, token.span);
            }
            Some(first) => self.report.add(Problem::NameTaken { by: first.span }, token.span),
            None => {}
        }
        Ok(())
    }
}
