//! One function's lines of assembly. What cannot be reached, and jumps to the next line, are left out.

use std::ops::Range;

use smalliron_assembler::{Translation, Variable};
use smalliron_source::characters::printable;

use crate::tokens::{Place, Tokens};

/// A source line is quoted up to this many bytes each side of where its statement starts.
const QUOTE_REACH: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub struct Label(usize);

enum Line {
    Text(String),
    Instruction(String, Option<Place>),
    Jump(&'static str, Label, Option<Place>),
    Label(Label),
    Removed,
}

#[derive(Default)]
pub struct Chunk {
    lines: Vec<Line>,
    /// Each label's name, and how many jumps go to it.
    labels: Vec<(String, usize)>,
    is_unreachable: bool,
    /// The statement that instructions now belong to.
    pub origin: Option<Place>,
    /// Each with the lines in which it is visible.
    pub variables: Vec<(Variable, Range<usize>)>,
}

impl Chunk {
    pub fn of_text(text: &str) -> Chunk {
        Chunk { lines: text.lines().map(|it| Line::Text(it.into())).collect(), ..Chunk::default() }
    }

    pub fn position(&self) -> usize {
        self.lines.len()
    }

    pub fn is_reachable(&self) -> bool {
        !self.is_unreachable
    }

    pub fn text(&mut self, text: String) {
        self.lines.push(Line::Text(text));
    }

    pub fn instruction(&mut self, text: String) {
        if !self.is_unreachable {
            self.lines.push(Line::Instruction(text, self.origin));
        }
    }

    /// Keeps a line for an instruction that is not known yet.
    pub fn reserve(&mut self) -> usize {
        self.lines.push(Line::Removed);
        self.lines.len() - 1
    }

    pub fn fill(&mut self, position: usize, text: String, origin: Option<Place>) {
        self.lines[position] = Line::Instruction(text, origin);
    }

    pub fn ret(&mut self) {
        self.instruction("ret".into());
        self.is_unreachable = true;
    }

    pub fn new_label(&mut self, name: String) -> Label {
        self.labels.push((name, 0));
        Label(self.labels.len() - 1)
    }

    pub fn jump(&mut self, mnemonic: &'static str, label: Label) {
        if !self.is_unreachable {
            self.labels[label.0].1 += 1;
            self.lines.push(Line::Jump(mnemonic, label, self.origin));
            self.is_unreachable = mnemonic == "jmp";
        }
    }

    /// Places a label that all its jumps come before.
    pub fn land(&mut self, label: Label) {
        if let Some(last) = self.lines.last_mut()
            && matches!(last, Line::Jump("jmp", target, _) if *target == label)
        {
            (*last, self.is_unreachable) = (Line::Removed, false);
            self.labels[label.0].1 -= 1;
        }
        if self.labels[label.0].1 > 0 {
            self.loop_head(label);
        }
    }

    /// Places a label that later jumps may come back to.
    pub fn loop_head(&mut self, label: Label) {
        self.lines.push(Line::Label(label));
        self.is_unreachable = false;
    }

    /// Adds the lines, with each source line as a comment before its code.
    pub fn append_to(self, translation: &mut Translation, function: Option<&str>, tokens: &Tokens) {
        let (first, mut quoted) = (translation.origins.len(), None);
        let mut new_positions = Vec::with_capacity(self.lines.len() + 1);
        for line in self.lines {
            new_positions.push(translation.origins.len());
            let (text, origin) = match line {
                Line::Text(text) => (text, None),
                Line::Instruction(text, origin) => (format!("    {text}"), origin),
                Line::Jump(how, to, origin) => {
                    (format!("    {how} {}", self.labels[to.0].0), origin)
                }
                Line::Label(it) if self.labels[it.0].1 > 0 => {
                    (format!("{}:", self.labels[it.0].0), None)
                }
                Line::Label(_) | Line::Removed => continue,
            };
            let origin = origin.filter(|&place| !tokens.is_built_in(place));
            if let Some(place) = origin
                && quoted.replace(tokens.line(place)) != quoted
            {
                translation.add_line(&quotation(tokens, place), None);
            }
            translation.add_line(&text, origin.map(|place| tokens.locate(place)));
        }
        new_positions.push(translation.origins.len());
        translation
            .functions
            .extend(function.map(|name| (name.into(), first..translation.origins.len())));
        for (variable, lines) in self.variables {
            translation
                .variables
                .push((variable, Some(new_positions[lines.start]..new_positions[lines.end])));
        }
        translation.add_line("", None);
    }
}

fn quotation(tokens: &Tokens, place: Place) -> String {
    let location = tokens.locate(place);
    let (before, after) = location.file.text().split_at(location.span.start);
    let before = &before[before.ceil_char_boundary(before.len().saturating_sub(QUOTE_REACH))..];
    let after = &after[..after.floor_char_boundary(QUOTE_REACH)];
    let line = [before.rsplit('\n').next(), after.split('\n').next()]
        .map(Option::unwrap_or_default)
        .concat();
    format!("    # {}: {}", tokens.line(place).1, printable(line.trim()))
}
