//! A place among the words, and guesses at what lies ahead that half-written code does not upset.

use rustc_hash::FxHashSet;
use smalliron_assembler::reference::Place;

use super::Word;
use crate::syntax::is_type_keyword;

pub struct Cursor<'a> {
    pub words: &'a [Word],
    pub next: usize,
    structs: FxHashSet<&'a str>,
}

impl<'a> Cursor<'a> {
    pub fn new(words: &'a [Word]) -> Self {
        let definitions =
            words.windows(3).filter(|it| it[0].sign() == "struct" && it[2].sign() == "{");
        Cursor { words, next: 0, structs: definitions.filter_map(|it| it[1].name()).collect() }
    }

    pub fn sign_at(&self, word: usize) -> &'static str {
        self.words.get(word).map_or("", Word::sign)
    }

    pub fn name_at(&self, word: usize) -> Option<&'a str> {
        self.words.get(word)?.name()
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let is_there = self.sign_at(self.next) == sign;
        self.next += usize::from(is_there);
        is_there
    }

    /// From the word `first` to the last one taken, as far as both are in one file.
    pub fn since(&self, first: usize) -> Place {
        let (first, last) = (self.words[first].at, self.words[self.next - 1].at);
        if first.page == last.page {
            Place { span: first.span.to(last.span), ..first }
        } else {
            first
        }
    }

    /// Where the type that starts at a word ends, if one does.
    pub fn type_end(&self, start: usize) -> Option<usize> {
        let word = self.words.get(start)?;
        match word.sign() {
            "struct" => Some(start + 2),
            "@funcptr" => {
                let mut open = 0;
                let mut signs = (start + 1..self.words.len()).map(|it| (it, self.sign_at(it)));
                let closer = signs.find(|&(_, sign)| {
                    open += i64::from(sign == "<") - sign.matches('>').count() as i64;
                    open <= 0 || matches!(sign, ";" | "{" | "(")
                });
                closer.map(|(word, _)| word + 1)
            }
            sign => {
                let is_named = word.name().is_some_and(|name| {
                    let next = self.words.get(start + 1);
                    self.structs.contains(name)
                        || next.is_some_and(|it| it.name().is_some() && !it.starts_line)
                });
                (is_type_keyword(sign) || word.is_type_macro || is_named).then_some(start + 1)
            }
        }
    }

    /// The word with the name, in the declarator that starts at a word.
    pub fn declared_name(&self, mut word: usize) -> Option<usize> {
        loop {
            match self.sign_at(word) {
                "*" => word += 1,
                "[" => {
                    word = (word..self.words.len())
                        .find(|&it| matches!(self.sign_at(it), "]" | ";"))?
                        + 1
                }
                _ => return self.name_at(word).map(|_| word),
            }
        }
    }

    pub fn declaration_ahead(&self) -> Option<usize> {
        self.declared_name(self.type_end(self.next)?)
    }

    /// Whether an item is next, or nothing. That ends all blocks whose braces are still to be typed.
    pub fn is_between_items(&self) -> bool {
        let starts_line = self.words.get(self.next).is_some_and(|it| it.starts_line);
        self.next >= self.words.len()
            || self.sign_at(self.next) == "global"
            || self.sign_at(self.next) == "struct" && self.sign_at(self.next + 2) == "{"
            || starts_line
                && self.declaration_ahead().is_some_and(|name| self.sign_at(name + 1) == "(")
    }

    /// Goes on to one of `ends` outside brackets, or to whatever cannot be in an expression.
    pub fn skip_to(&mut self, ends: &[&str]) {
        let mut open = 0_usize;
        while let Some(word) = self.words.get(self.next) {
            let starts_list = matches!(self.sign_at(self.next.wrapping_sub(1)), "=" | "," | "{");
            match word.sign() {
                sign if open == 0 && ends.contains(&sign) => return,
                ";" | "if" | "for" | "while" | "do" | "switch" | "global" => return,
                "{" if !starts_list => return,
                "}" if open == 0 => return,
                "(" | "[" | "{" => open += 1,
                ")" | "]" | "}" => open = open.saturating_sub(1),
                _ if word.starts_line && self.declaration_ahead().is_some() => return,
                _ => {}
            }
            self.next += 1;
        }
    }
}
