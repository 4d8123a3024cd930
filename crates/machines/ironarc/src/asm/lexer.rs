//! Cuts a line into tokens: strings, and runs of anything else between blanks.

use smalliron_source::Span;
use smalliron_source::characters::{is_blank, is_foreign_line_break, is_invisible, plain_spelling};

use super::mistake::{Mistake, Problem};

/// A word or a string, as it is spelled.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    start: usize,
}

impl<'a> Token<'a> {
    pub fn span(self) -> Span {
        self.part(0, self.text.len())
    }

    /// The span of `length` bytes at `offset` within the token.
    pub fn part(self, offset: usize, length: usize) -> Span {
        Span::new(self.start + offset, self.start + offset + length)
    }

    /// Whether it is that word, in any letter case.
    pub fn is(self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_string(self) -> bool {
        self.text.starts_with('"')
    }

    /// What stands before its final colon, if it has one.
    pub fn label(self) -> Option<Token<'a>> {
        Some(Token { text: self.text.strip_suffix(':')?, start: self.start })
    }

    /// The rest of the token from `offset`.
    fn from(self, offset: usize) -> Token<'a> {
        Token { text: &self.text[offset..], start: self.start + offset }
    }

    fn first(self, length: usize) -> Token<'a> {
        Token { text: &self.text[..length], start: self.start }
    }

    /// The mistake of the first character that `is_stray`.
    fn stray(self, is_stray: impl Fn(char) -> bool) -> Option<Mistake> {
        let (offset, character) = self.text.char_indices().find(|&(_, c)| is_stray(c))?;
        Some(Problem::StrayCharacter.at(self.part(offset, character.len_utf8())))
    }
}

/// The span from the first token to the last.
pub(super) fn span_of(tokens: &[Token<'_>]) -> Option<Span> {
    Some(tokens.first()?.span().to(tokens.last()?.span()))
}

/// The tokens of one line. It is reused from line to line to save allocations.
#[derive(Default)]
pub(super) struct Line<'a> {
    pub tokens: Vec<Token<'a>>,
    pub mistakes: Vec<Mistake>,
    /// Whether a mistake hid the rest of the line, so that its tokens are not worth checking.
    pub is_cut_short: bool,
}

impl<'a> Line<'a> {
    /// Reads the line `text`, which starts at offset `start` of its file.
    pub fn read(&mut self, start: usize, text: &'a str) {
        self.tokens.clear();
        self.mistakes.clear();
        let fatal = self.read_tokens(Token { text, start }).err();
        self.is_cut_short = fatal.is_some();
        self.mistakes.extend(fatal);
    }

    fn read_tokens(&mut self, mut rest: Token<'a>) -> Result<(), Mistake> {
        loop {
            let trimmed = rest.text.trim_start_matches(|c| is_blank(c) || is_invisible(c));
            rest = rest.from(rest.text.len() - trimmed.len());
            let token = match trimmed.as_bytes() {
                [] => return Ok(()),
                [b'#', ..] | [b'/', b'/', ..] => {
                    self.mistakes.extend(rest.stray(is_foreign_line_break));
                    return Ok(());
                }
                [b';', ..] => {
                    self.mistakes.push(Problem::Semicolon.at(rest.part(0, 1)));
                    return Ok(());
                }
                [b',', ..] => {
                    // One complaint covers all the commas of a line.
                    if self.mistakes.is_empty() {
                        self.mistakes.push(Problem::Comma.at(rest.part(0, 1)));
                    }
                    rest = rest.from(1);
                    continue;
                }
                [b'\'', ..] => return Err(single_quoted(rest)),
                [b'"', ..] => string(rest)?,
                _ => word(rest)?,
            };
            if self.tokens.last().is_some_and(|last| last.span().end == token.start) {
                return Err(Problem::MissingSpace.at(token.span()));
            }
            self.tokens.push(token);
            rest = rest.from(token.text.len());
        }
    }
}

fn word(rest: Token<'_>) -> Result<Token<'_>, Mistake> {
    // Nearly every word is plain ASCII up to a space, and needs no closer look.
    let is_plain =
        |byte: &u8| byte.is_ascii_graphic() && !matches!(byte, b'#' | b';' | b',' | b'"' | b'/');
    let plain = rest.text.bytes().take_while(is_plain).count();
    if matches!(rest.text.as_bytes().get(plain), None | Some(b' ')) {
        return Ok(rest.first(plain));
    }
    let ends_word = |&(offset, character): &(usize, char)| match character {
        '#' | ';' | ',' | '"' => true,
        '/' => rest.text[offset..].starts_with("//"),
        _ => is_blank(character),
    };
    let end = rest.text.char_indices().find(ends_word).map_or(rest.text.len(), |(end, _)| end);
    let word = rest.first(rest.text[..end].trim_end_matches(is_invisible).len());
    word.stray(|character| !character.is_ascii_graphic()).map_or(Ok(word), Err)
}

fn string(rest: Token<'_>) -> Result<Token<'_>, Mistake> {
    let mut bytes = rest.text.bytes().enumerate().skip(1);
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'"' => return Ok(rest.first(offset + 1)),
            b'\\' => drop(bytes.next()),
            _ => {}
        }
    }
    let curly_quote = rest.stray(|c| plain_spelling(c).is_some_and(|plain| plain == "\""));
    Err(curly_quote.unwrap_or(Problem::UnclosedString.at(rest.span())))
}

fn single_quoted(rest: Token<'_>) -> Mistake {
    let length = rest.text[1..].find('\'').map_or(1, |inside| inside + 2);
    Problem::SingleQuotes.at(rest.part(0, length))
}
