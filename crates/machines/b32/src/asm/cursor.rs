//! A place in one line. What a character means depends on where it stands, so there is no lexer.

use smalliron_source::Span;
use smalliron_source::characters::is_in_word;
use smalliron_source::characters::{is_blank, is_invisible};

/// A piece of a line.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    /// Whether a word is a name, and not a number or nothing.
    pub fn is_name(&self) -> bool {
        self.text.starts_with(|first: char| first.is_alphabetic() || first == '_')
    }
}

/// What is left of a line, without its comment. A copy can look ahead.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    rest: &'a str,
    offset: usize,
}

fn is_gap(character: char) -> bool {
    is_blank(character) || is_invisible(character)
}

impl<'a> Cursor<'a> {
    /// The start of the line that stands at `offset` in its file.
    pub fn new(offset: usize, line: &'a str) -> Self {
        let code = line.split_once(';').map_or(line, |(code, _)| code);
        Cursor { rest: code.trim_end_matches(is_gap), offset }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// All that is left.
    pub fn rest(&self) -> Token<'a> {
        Token { text: self.rest, span: Span::new(self.offset, self.offset + self.rest.len()) }
    }

    /// What has been passed since `earlier`.
    pub fn since(&self, earlier: Cursor) -> Span {
        Span::new(earlier.offset, self.offset)
    }

    /// Says whether there were any.
    pub fn skip_blanks(&mut self) -> bool {
        self.take_while(is_gap).text.contains(is_blank)
    }

    /// Whether a blank or the end of the line is next.
    pub fn is_at_break(mut self) -> bool {
        self.skip_blanks() || self.is_at_end()
    }

    /// Passes `text` if it is next.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest.starts_with(text);
        if found {
            self.take(text.len());
        }
        found
    }

    /// Takes letters, digits and `_`.
    pub fn word(&mut self) -> Token<'a> {
        self.take_while(is_in_word)
    }

    /// All up to the next blank, to mark in a diagnostic.
    pub fn clump(mut self) -> Token<'a> {
        self.take_while(|character| !is_blank(character))
    }

    /// Takes a name and its colon, if both are next.
    pub fn label(&mut self) -> Option<Token<'a>> {
        let mut ahead = *self;
        ahead.skip_blanks();
        let name = ahead.word();
        ahead.skip_blanks();
        (name.is_name() && ahead.eat(":")).then(|| {
            *self = ahead;
            name
        })
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> Token<'a> {
        self.take(self.rest.find(|character| !belongs(character)).unwrap_or(self.rest.len()))
    }

    fn take(&mut self, length: usize) -> Token<'a> {
        let (text, rest) = self.rest.split_at(length);
        let span = Span::new(self.offset, self.offset + length);
        *self = Cursor { rest, offset: span.end };
        Token { text, span }
    }
}
