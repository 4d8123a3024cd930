//! Named constants. Like labels they hold for the whole program, so they are worked out, and
//! written in, once all of its text is known.

use std::collections::{HashMap, HashSet};

use smalliron_source::characters::is_in_word;
use smalliron_source::{Location, Span, closest};

use super::expression::Expression;
use super::mistake::{Mistake, Report};
use super::scan::{Kind, Line, Lines, Token};
use super::syntax::{Slot, Syntax};
use super::traced::Traced;

#[derive(Default)]
pub(super) struct Constants {
    pub all: Vec<Constant>,
    index_by_key: HashMap<String, usize>,
}

pub(super) struct Constant {
    /// Its name where it is defined.
    pub place: Location,
    /// `None` until it is worked out, and after that if it has a mistake.
    pub value: Option<i128>,
    /// Its line, in which its expression's spans lie.
    line: Traced,
    expression: Expression,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Begun,
    Done,
}

impl Constants {
    pub fn get(&self, name: &str, syntax: &Syntax) -> Option<&Constant> {
        self.index_of(name, syntax).map(|index| &self.all[index])
    }

    fn index_of(&self, name: &str, syntax: &Syntax) -> Option<usize> {
        self.index_by_key.get(&*syntax.name_key(name)).copied()
    }

    /// Takes a `.const` line, and its tokens from the name on.
    pub fn define(
        &mut self,
        line: &Traced,
        (name, rest): (&Token, &[Token]),
        syntax: &Syntax,
        report: &mut Report,
    ) {
        let place = line.blame(name.span).at;
        if let Some(first) = self.get(name.text, syntax) {
            // A file of definitions may be included any number of times.
            if first.place != place || first.line.text() != line.text() {
                report.add(line, (Mistake::Duplicate(first.place.clone()), name.span));
            }
            return;
        }
        let end = rest.last().unwrap_or(name).span.after();
        let expression = match rest {
            [equals, tokens @ ..] if equals.text == "=" => Expression::parse(tokens, end, syntax),
            _ => Err((Mistake::Expected("`=`"), rest.first().map_or(end, |token| token.span))),
        };
        let expression = expression.map_err(|flaw| report.add(line, flaw)).unwrap_or_default();
        self.index_by_key.insert(syntax.name_key(name.text).into(), self.all.len());
        self.all.push(Constant { place, value: None, line: line.clone(), expression });
    }

    /// Works out each constant after those that it names. A chain of them may be of any length.
    pub fn evaluate(&mut self, syntax: &Syntax, report: &mut Report) {
        let mut progress = vec![Progress::Waiting; self.all.len()];
        let mut stack: Vec<(usize, bool)> =
            (0..self.all.len()).rev().map(|it| (it, false)).collect();
        let mut unknown = HashSet::new();
        while let Some((index, is_ready)) = stack.pop() {
            let Constant { line, expression, .. } = &self.all[index];
            let name = |span: Span| &line.text()[span.range()];
            if is_ready {
                let value = expression.value(|span| self.get(name(span), syntax)?.value);
                let value = value.and_then(|it| it.map_err(|flaw| report.add(line, flaw)).ok());
                (self.all[index].value, progress[index]) = (value, Progress::Done);
            } else if progress[index] == Progress::Waiting {
                progress[index] = Progress::Begun;
                stack.push((index, true));
                for span in expression.names() {
                    match self.index_of(name(span), syntax) {
                        Some(other) if progress[other] == Progress::Begun => {
                            report.add(line, (Mistake::Circular, span));
                        }
                        Some(other) => stack.push((other, false)),
                        // Finding advice is slow, and a macro may repeat a mistake very often.
                        None if report.is_full() || !unknown.insert(line.blame(span).at) => {}
                        None => report.add(line, (self.undefined(name(span)), span)),
                    }
                }
            }
        }
    }

    fn undefined(&self, name: &str) -> Mistake {
        let names = self.all.iter().map(|constant| constant.place.text());
        Mistake::Undefined { near: closest(name, names).filter(|&it| it != name).map(Into::into) }
    }

    /// The text with the values in place of the names, as far as `end`. With it comes where each
    /// value stands, in order, and the index of its constant.
    pub fn write_in(
        &self,
        input: &Traced,
        end: usize,
        syntax: &Syntax,
    ) -> (Traced, Vec<(Span, usize)>) {
        let (text, mut output, mut values, mut copied) =
            (input.text(), Traced::default(), vec![], 0);
        for line in Lines::new(&text[..end], syntax).take_while(|_| !self.all.is_empty()) {
            for (span, spelling, index) in self.uses(text, &line, syntax) {
                output.copy(input, Span::new(copied, span.start));
                let start = output.text().len();
                output.add(&spelling, input, span);
                values.push((Span::new(start, start + spelling.len()), index));
                copied = span.end;
            }
        }
        output.copy(input, Span::new(copied, text.len()));
        (output, values)
    }

    /// For each constant that a line of `text` uses: what to replace, with what, and its index.
    fn uses<'a>(
        &'a self,
        text: &'a str,
        line: &'a Line,
        syntax: &'a Syntax,
    ) -> impl Iterator<Item = (Span, String, usize)> {
        let statement = line.statement();
        let head = statement.first().filter(|it| matches!(it.kind, Kind::Name | Kind::Directive));
        statement.iter().filter(|token| token.kind == Kind::Name).filter_map(move |token| {
            let index = self.index_of(token.text, syntax)?;
            let slot = Slot {
                head: head.filter(|head| head.span != token.span).map_or("", |head| head.text),
                before: &text[line.span.start..token.span.start],
                name: token.text,
                after: &text[token.span.end..line.span.end],
            };
            let (taken, spelling) = spelled(slot, self.all[index].value?, syntax)?;
            Some((Span::new(token.span.start - taken, token.span.end), spelling, index))
        })
    }
}

/// A value's text, and how many bytes before the name it replaces too. No assembler reads two
/// signs in a row, so a negative value merges with the one before it: `ebp+-8` is `ebp-8`.
fn spelled(slot: Slot, value: i128, syntax: &Syntax) -> Option<(usize, String)> {
    let Some(before) = slot.before.strip_suffix(['+', '-']).filter(|_| value < 0) else {
        return Some((0, (syntax.spell)(slot, value)?));
    };
    let (sign, value) = match slot.before.ends_with('-') {
        true => (if before.ends_with(is_in_word) { "+" } else { "" }, -value),
        false => ("", value),
    };
    Some((1, format!("{sign}{}", (syntax.spell)(Slot { before, ..slot }, value)?)))
}
