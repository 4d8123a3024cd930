//! Cuts text into lines and tokens, just finely enough to find names outside strings and comments.
//! Nothing is wrong here: the machine's own assembler judges the text later.

use smalliron_source::Span;
use smalliron_source::characters::is_in_word;
use smalliron_source::characters::{is_blank, is_invisible};

use super::syntax::{Quote, Syntax};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    /// A dot and a word.
    Directive,
    String,
    /// Any other character.
    Sign,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// A line, or several if a string runs across them.
pub(super) struct Line<'a> {
    /// With the line end.
    pub span: Span,
    pub tokens: Vec<Token<'a>>,
    /// How many of the tokens are the labels that begin it, and their colons.
    pub label_tokens: usize,
}

impl Token<'_> {
    pub fn touches(&self, next: &Token) -> bool {
        self.span.end == next.span.start
    }
}

/// From the first token to the last.
pub(super) fn span_of(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.to(tokens.last()?.span))
}

impl<'a> Line<'a> {
    pub fn labels(&self) -> impl Iterator<Item = &Token<'a>> {
        self.tokens[..self.label_tokens].iter().step_by(2)
    }

    /// All that follows the labels.
    pub fn statement(&self) -> &[Token<'a>] {
        &self.tokens[self.label_tokens..]
    }

    /// The first token of that, if it is a name.
    pub fn head(&self) -> Option<&Token<'a>> {
        self.statement().first().filter(|head| head.kind == Kind::Name)
    }
}

pub(super) struct Lines<'a> {
    text: &'a str,
    syntax: Syntax,
    position: usize,
}

/// The length of the word that begins `skip` bytes into the text, with those bytes.
fn word_length(text: &str, skip: usize) -> usize {
    text[skip..].find(|it| !is_in_word(it)).map_or(text.len(), |length| skip + length)
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// A string that is never closed runs as far as it may.
fn string_length(text: &str, quote: &Quote) -> usize {
    let mut is_escaped = false;
    for (offset, character) in text.char_indices().skip(1) {
        if character == '\n' && !quote.spans_lines {
            return offset;
        } else if character == quote.mark && !is_escaped {
            return offset + character.len_utf8();
        }
        is_escaped = character == '\\' && quote.has_escapes && !is_escaped;
    }
    text.strip_suffix('\n').unwrap_or(text).len()
}

/// The length of `'x'` or `'\x'`, which an expression may hold on any machine.
fn character_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('\'')?;
    let inside = inside.strip_prefix('\\').unwrap_or(inside);
    let after = inside.strip_prefix(|it| it != '\n')?.strip_prefix('\'')?;
    Some(text.len() - after.len())
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, syntax: &Syntax) -> Self {
        Lines { text, syntax: *syntax, position: 0 }
    }

    /// Makes that line the next again.
    pub fn return_to(&mut self, line: &Line) {
        self.position = line.span.start;
    }

    /// The kind and length of the token that starts here, with `first`.
    fn token(&self, first: char) -> (Kind, usize) {
        let (before, rest) = self.text.split_at(self.position);
        let prefix = self.syntax.number_prefixes.iter().find(|it| rest.starts_with(it.0));
        if let Some((prefix, _)) = prefix {
            (Kind::Number, word_length(rest, prefix.len()))
        } else if is_in_word(first) {
            (if first.is_numeric() { Kind::Number } else { Kind::Name }, word_length(rest, 0))
        } else if first == '.' && !before.ends_with(is_in_word) && rest[1..].starts_with(is_in_word)
        {
            (Kind::Directive, word_length(rest, 1))
        } else if let Some(quote) = self.syntax.quotes.iter().find(|it| it.mark == first) {
            (Kind::String, string_length(rest, quote))
        } else {
            character_length(rest).map_or((Kind::Sign, first.len_utf8()), |it| (Kind::String, it))
        }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        let (start, mut tokens) = (self.position, Vec::new());
        while let Some(first) = self.text[self.position..].chars().next() {
            let rest = &self.text[self.position..];
            if first == '\n' {
                self.position += 1;
                break;
            } else if is_blank(first) || is_invisible(first) {
                self.position += first.len_utf8();
            } else if self.syntax.comments.iter().any(|it| rest.starts_with(it)) {
                self.position += line_length(rest);
            } else {
                let (kind, length) = self.token(first);
                let span = Span::new(self.position, self.position + length);
                tokens.push(Token { kind, text: &rest[..length], span });
                self.position = span.end;
            }
        }
        let is_label =
            |it: &&[Token]| matches!(it[0].kind, Kind::Name | Kind::Number) && it[1].text == ":";
        let label_tokens = 2 * tokens.chunks_exact(2).take_while(is_label).count();
        let span = Span::new(start, self.position);
        (start < span.end).then_some(Line { span, tokens, label_tokens })
    }
}
