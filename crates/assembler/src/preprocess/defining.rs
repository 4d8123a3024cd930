//! The first pass at a `.const` or a `.macro`. What is wrong is still defined as far as it can be,
//! so that its uses are not reported too.

use std::collections::HashMap;
use std::rc::Rc;

use smalliron_source::Span;

use super::directive::Directive;
use super::expander::Expander;
use super::macros::Definition;
use super::mistake::Mistake;
use super::outline::Macro;
use super::scan::{Kind, Line, Lines, Token, span_of};
use super::traced::Traced;

impl Expander<'_> {
    /// Takes a text of one `.const` line.
    pub(super) fn define_constant(&mut self, text: &Traced) {
        let line = Lines::new(text.text(), &self.syntax).next().expect("it was read as a line");
        match line.statement() {
            [_, name, rest @ ..] if name.kind == Kind::Name => {
                if (self.syntax.is_reserved)(name.text) {
                    self.report.add(text, (Mistake::Reserved, name.span));
                }
                self.constants.define(text, (name, rest), &self.syntax, &mut self.report);
            }
            tokens => {
                let span = tokens.get(1).unwrap_or(&tokens[0]).span;
                self.report.add(text, (Mistake::Malformed(Directive::Const), span));
            }
        }
    }

    /// Takes a `.macro` line and the body that follows. Returns where they end.
    pub(super) fn define_macro(
        &mut self,
        text: &Traced,
        opening: &Line,
        lines: &mut Lines,
    ) -> usize {
        let keyword = opening.statement()[0].span;
        let heading = self.heading(text, opening);
        let (body, end) = self.body(text, keyword, lines);
        let Some((name, parameters)) = heading.split_first() else { return end };
        let is_mnemonic = |word: &str| self.is_mnemonic(word);
        let new = Definition::new(text, (name, parameters), &body, &self.syntax, is_mnemonic);
        match self.macro_named(name.text) {
            // A file of definitions may be included any number of times.
            Some(first) if first.name == new.name => {}
            Some(first) => {
                self.report.add(text, (Mistake::Duplicate(first.name.clone()), name.span))
            }
            None if self.is_mnemonic(name.text) => {}
            None => {
                let whole = text.place(Span::new(keyword.start, end - 1));
                let (key, parameters) =
                    (self.syntax.keyword_key(name.text), new.parameters.clone());
                self.outline.macros.push(Macro { name: new.name.clone(), parameters, whole });
                self.macros.insert(key.into(), Rc::new(new));
            }
        }
        end
    }

    /// The name and then the parameters of a `.macro` line, as far as they can be read.
    fn heading<'l, 't>(&mut self, text: &Traced, line: &'l Line<'t>) -> Vec<&'l Token<'t>> {
        let (keyword, operands) = (line.statement()[0], &line.statement()[1..]);
        let malformed = |span| (Mistake::Malformed(Directive::Macro), span);
        let (mut names, mut parameters) = (Vec::new(), HashMap::new());
        if operands.iter().all(|token| token.text == ",") {
            self.report.add(text, malformed(keyword.span));
        }
        for token in operands.iter().filter(|token| token.text != ",") {
            if token.kind != Kind::Name {
                self.report.add(text, malformed(token.span));
                break;
            }
            if self.is_mnemonic(token.text) || (self.syntax.is_reserved)(token.text) {
                self.report.add(text, (Mistake::Reserved, token.span));
            } else if !names.is_empty()
                && let Some(first) = parameters.insert(self.syntax.name_key(token.text), token.span)
            {
                self.report.add(text, (Mistake::Duplicate(text.place(first)), token.span));
            }
            names.push(token);
        }
        names
    }

    /// The lines up to `.endmacro`, and where that line ends.
    fn body<'t>(
        &mut self,
        text: &Traced,
        keyword: Span,
        lines: &mut Lines<'t>,
    ) -> (Vec<Line<'t>>, usize) {
        let mut body = Vec::new();
        while let Some(mut line) = lines.next() {
            match Directive::of(&line, &self.syntax) {
                Some((Directive::EndMacro, closer, operands)) => {
                    if let Some(surplus) = span_of(operands) {
                        self.report.add(text, (Mistake::Malformed(Directive::EndMacro), surplus));
                    }
                    self.check_line_breaks(text, &line);
                    let end = line.span.end;
                    if line.label_tokens > 0 {
                        line.span.end = closer.span.start;
                        line.tokens.truncate(line.label_tokens);
                        body.push(line);
                    }
                    return (body, end);
                }
                Some((Directive::Macro, inner, _)) => {
                    self.report.add(text, (Mistake::MacroInMacro, inner.span));
                    self.has_cut_a_macro_short = true;
                    lines.return_to(&line);
                    return (Vec::new(), line.span.start);
                }
                _ => body.push(line),
            }
        }
        self.report.add(text, (Mistake::NeverClosed, keyword));
        (Vec::new(), text.text().len())
    }
}
