//! From text to tokens. Nothing is reported here: what is no token becomes a flawed one.

use smalliron_source::Span;
use smalliron_source::characters::is_in_word;
use smalliron_source::characters::{is_blank, is_foreign_line_break, is_invisible, plain_spelling};

use super::literal;
use super::token::{Flaw, Kind, Token, Value};

pub struct Lexer<'a> {
    text: &'a str,
    position: usize,
    line: usize,
}

/// A flaw, and the text to mark for it.
type Flawed = (Flaw, Span);

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Lexer { text, position: 0, line: 1 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|it| !wanted(it)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.rest().starts_with(wanted);
        self.position += if found { wanted.len_utf8() } else { 0 };
        found
    }

    fn skip_blanks(&mut self) {
        self.take_while(|it| is_blank(it) || is_invisible(it));
    }

    fn skip_to_token(&mut self) {
        loop {
            self.skip_blanks();
            if self.eat(';') {
                self.take_while(|it| it != '\n' && !is_foreign_line_break(it));
            }
            if !self.eat('\n') {
                return;
            }
            self.line += 1;
        }
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start, self.position)
    }

    /// Blames the character at `start` and passes over the rest of the line, which would only be
    /// misread.
    fn give_up_line(&mut self, flaw: Flaw, start: usize) -> Flawed {
        self.position = start;
        let first = self.take_while(|it| it != '\n').chars().next();
        (flaw, Span::new(start, start + first.map_or(0, char::len_utf8)))
    }

    fn word(&mut self) -> Result<&'a str, Flawed> {
        let word = self.take_while(is_in_word);
        let rest = self.rest();
        if rest.trim_start_matches(is_invisible).starts_with(is_in_word) {
            return Err(self.give_up_line(Flaw::Character, self.position));
        }
        Ok(word)
    }

    /// The flaw of an operand that starts at `start`, unless a pasted character explains it.
    fn malformed(&mut self, flaw: Flaw, start: usize) -> Flawed {
        let next = self.rest().chars().next().map_or(0, char::len_utf8);
        let is_pasted = |it| !is_blank(it) && plain_spelling(it).is_some();
        match self.text[start..self.position + next].find(is_pasted) {
            Some(offset) => self.give_up_line(Flaw::Character, start + offset),
            None => (flaw, self.since(start)),
        }
    }

    fn token(&mut self, first: char) -> Result<Kind<'a>, Flawed> {
        let start = self.position;
        if is_in_word(first) {
            return self.word_or_label();
        }
        self.eat(first);
        let value = match first {
            '.' if self.rest().starts_with(is_in_word) => return self.word().map(Kind::Directive),
            '$' => self.register(start),
            '@' => self.reference(start),
            '#' => self.number(start),
            '\'' => self.raw_string(start),
            '"' => self.string(start),
            ',' => Err((Flaw::Comma, self.since(start))),
            ':' => Err((Flaw::Colon, self.since(start))),
            '/' if self.rest().starts_with(['/', '*']) => {
                Err(self.give_up_line(Flaw::ForeignComment, start))
            }
            _ => Err(self.give_up_line(Flaw::Character, start)),
        };
        value.map(Kind::Operand)
    }

    fn word_or_label(&mut self) -> Result<Kind<'a>, Flawed> {
        let word = self.word()?;
        let end = self.position;
        self.skip_blanks();
        if self.eat(':') {
            return Ok(Kind::Label(word));
        }
        self.position = end;
        Ok(Kind::Word(word))
    }

    fn register(&mut self, start: usize) -> Result<Value<'a>, Flawed> {
        self.skip_blanks();
        let digits = self.word()?;
        literal::register(digits).ok_or_else(|| self.malformed(Flaw::Register, start))
    }

    fn reference(&mut self, start: usize) -> Result<Value<'a>, Flawed> {
        self.skip_blanks();
        match self.word()? {
            "" => Err(self.malformed(Flaw::Reference, start)),
            name => Ok(Value::Reference(name)),
        }
    }

    fn number(&mut self, start: usize) -> Result<Value<'a>, Flawed> {
        let after_mark = self.rest();
        self.skip_blanks();
        let starts_line = || {
            let before = self.text[..start].trim_end_matches(is_blank);
            before.is_empty() || before.ends_with('\n')
        };
        let is_prose = self.rest().starts_with(|it: char| it.is_alphabetic() || it == '#');
        if is_prose && (after_mark.starts_with(is_blank) || starts_line()) {
            return Err(self.give_up_line(Flaw::ForeignComment, start));
        }
        let is_negative = self.eat('-');
        self.skip_blanks();
        let digits_start = self.position;
        loop {
            let word = self.word()?;
            let is_exponent = word.ends_with(['e', 'E']) && self.rest().starts_with(['+', '-']);
            if !(self.eat('.') || is_exponent && (self.eat('+') || self.eat('-'))) {
                break;
            }
        }
        let number = literal::number(&self.text[digits_start..self.position], is_negative);
        number.ok_or_else(|| self.malformed(Flaw::Number, start))
    }

    fn raw_string(&mut self, start: usize) -> Result<Value<'a>, Flawed> {
        let Some((content, _)) = self.rest().split_once('\'') else {
            return Err(self.give_up_line(Flaw::UnclosedString, start));
        };
        self.position += content.len() + 1;
        self.line += content.matches('\n').count();
        Ok(Value::Text(content.into()))
    }

    fn string(&mut self, start: usize) -> Result<Value<'a>, Flawed> {
        let (mut bytes, mut bad_escape) = (Vec::new(), None);
        loop {
            bytes.extend(self.take_while(|it| !matches!(it, '"' | '\\' | '\n')).bytes());
            let backslash = self.position;
            if self.eat('"') {
                return bad_escape.map_or(Ok(Value::Text(bytes)), Err);
            } else if !self.eat('\\') {
                return Err(self.give_up_line(Flaw::UnclosedString, start));
            } else if let Some((byte, length)) = literal::escape(self.rest()) {
                bytes.push(byte);
                self.position += length;
            } else {
                let letter = self.rest().chars().next().map_or(0, char::len_utf8);
                bad_escape
                    .get_or_insert((Flaw::Escape, Span::new(backslash, self.position + letter)));
            }
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.skip_to_token();
        let (start, line) = (self.position, self.line);
        let (kind, span) = match self.token(self.rest().chars().next()?) {
            Ok(kind) => (kind, self.since(start)),
            Err((flaw, span)) => (Kind::Flawed(flaw), span),
        };
        Some(Token { kind, span, line })
    }
}
