//! Cuts any text into words, strings, comments and signs. Nothing is a mistake here.

use smalliron_source::Span;
use smalliron_source::characters::is_in_word;
use smalliron_source::characters::is_invisible;

use super::{Index, Meaning, Place};
use crate::Lexicon;
use crate::preprocess::{Quote, Syntax};

/// How a text is cut.
#[derive(Clone, Debug)]
pub(super) struct Spelling {
    line_comments: &'static [&'static str],
    block_comments: &'static [(&'static str, &'static str)],
    /// Each before any that it starts with.
    strings: Vec<Quoting>,
    is_in_word: fn(char) -> bool,
    /// What else a word may start with, as a directive does with its dot.
    prefixes: Vec<char>,
}

#[derive(Clone, Debug)]
struct Quoting {
    mark: String,
    has_escapes: bool,
    spans_lines: bool,
}

/// One piece of a text.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    /// As it is written.
    pub text: &'a str,
    /// Where.
    pub span: Span,
    /// What it looks like.
    pub look: Look,
}

/// What a piece looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    /// A name, a keyword or a number.
    Word,
    /// A string, with its quotes.
    Text,
    /// A comment, with what starts it.
    Comment,
    /// Any other character but a blank.
    Sign,
}

impl Piece<'_> {
    /// Whether it starts as numbers do.
    pub fn starts_with_digit(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_digit())
    }
}

impl Spelling {
    fn of_language(lexicon: Lexicon) -> Spelling {
        let Lexicon { keywords, line_comments, block_comments, quotes, long_quotes } = lexicon;
        let quoting = |mark: &&str| Quoting {
            mark: mark.to_string(),
            has_escapes: true,
            spans_lines: long_quotes.contains(mark),
        };
        let strings = long_quotes.iter().chain(quotes).map(quoting).collect();
        let prefixes = keywords.iter().filter_map(|it| it.chars().next()).collect();
        Spelling { line_comments, block_comments, strings, is_in_word, prefixes }
    }

    pub(super) fn of_assembly(syntax: &Syntax, is_in_word: fn(char) -> bool) -> Spelling {
        // On any machine, a path may be in either of these, and a constant's character in one.
        let shared = [Quote::DOUBLE, Quote { mark: '\'', ..Quote::DOUBLE }];
        let quoting = |&Quote { mark, has_escapes, spans_lines }| Quoting {
            mark: mark.into(),
            has_escapes,
            spans_lines,
        };
        let strings = syntax.quotes.iter().chain(&shared).map(quoting).collect();
        Spelling {
            line_comments: syntax.comments,
            block_comments: &[],
            strings,
            is_in_word,
            prefixes: vec!['.', '$'],
        }
    }

    /// The pieces of a text from `offset` on.
    pub(super) fn pieces<'a>(
        &self,
        text: &'a str,
        mut offset: usize,
    ) -> impl Iterator<Item = Piece<'a>> {
        std::iter::from_fn(move || {
            offset += text[offset..].find(|it: char| !it.is_whitespace() && !is_invisible(it))?;
            let (length, look) = self.first(&text[offset..]);
            let span = Span::new(offset, offset + length);
            offset = span.end;
            Some(Piece { text: &text[span.range()], span, look })
        })
    }

    fn first(&self, rest: &str) -> (usize, Look) {
        let Spelling { line_comments, block_comments, strings, .. } = self;
        if line_comments.iter().any(|opener| rest.starts_with(opener)) {
            return (rest.find('\n').unwrap_or(rest.len()), Look::Comment);
        }
        if let Some((opener, closer)) = block_comments.iter().find(|it| rest.starts_with(it.0)) {
            let inside = rest[opener.len()..].find(closer);
            return (
                inside.map_or(rest.len(), |it| opener.len() + it + closer.len()),
                Look::Comment,
            );
        }
        if let Some(quoting) = strings.iter().find(|it| rest.starts_with(&it.mark)) {
            return (quoting.length(rest), Look::Text);
        }
        let first = rest.ceil_char_boundary(1);
        if !rest.starts_with(self.is_in_word) && !rest.starts_with(&self.prefixes[..]) {
            return (first, Look::Sign);
        }
        let ends_word = |it: char| !(self.is_in_word)(it) || it.is_whitespace() || is_invisible(it);
        (rest[first..].find(ends_word).map_or(rest.len(), |it| first + it), Look::Word)
    }
}

impl Quoting {
    /// The length of a string, which ends where it must if it is never closed.
    fn length(&self, rest: &str) -> usize {
        let quote = &self.mark;
        let mut inside = rest.char_indices().skip(quote.chars().count());
        while let Some((at, character)) = inside.next() {
            match character {
                _ if rest[at..].starts_with(quote) => return at + quote.len(),
                '\n' if !self.spans_lines => return at,
                '\\' if self.has_escapes => drop(inside.next()),
                _ => {}
            }
        }
        rest.len()
    }
}

impl Index {
    /// Marks all that can be told of a language's page without parsing it. Names are left unknown.
    pub fn mark_pieces(&mut self, page: usize, lexicon: Lexicon) {
        let file = self.pages[page].file.clone();
        for piece in Spelling::of_language(lexicon).pieces(file.text(), 0) {
            let meaning = match piece.look {
                Look::Comment => Meaning::Comment,
                Look::Text => Meaning::Text,
                Look::Word if piece.starts_with_digit() => Meaning::Number,
                Look::Word => (self.vocabulary.iter().position(|it| it.name == piece.text))
                    .map_or(Meaning::Unknown, Meaning::Word),
                Look::Sign => continue,
            };
            self.mark(Place { page, span: piece.span }, meaning);
        }
    }
}
