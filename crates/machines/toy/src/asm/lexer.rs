//! The first stage: text into tokens.

use smalliron_assembler::{NumberError, parse_digits};
use smalliron_source::Span;
use smalliron_source::characters::{is_blank, is_foreign_line_break, is_invisible, is_unprintable};

use super::report::{Problem, Report};
use super::token::{KEYWORDS, Kind, Names, Token};
use crate::isa::Form;

/// The tokens of a text. The last is a line end, and no two line ends come together.
pub(super) fn tokens<'a>(text: &'a str, report: &mut Report) -> (Vec<Token>, Names<'a>) {
    let mut lexer = Lexer { text, tokens: Vec::new(), names: Names::new(), report };
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        start = match first {
            '\n' => lexer.line_end(start),
            ';' => lexer.comment(start),
            '"' | '\'' => lexer.string(start),
            _ if separates(first) || is_invisible(first) => start + first.len_utf8(),
            _ => lexer.word(start),
        };
    }
    lexer.line_end(text.len());
    (lexer.tokens, lexer.names)
}

fn separates(character: char) -> bool {
    is_blank(character) || character == '\0'
}

pub(super) fn ends_word(character: char) -> bool {
    separates(character) || matches!(character, '\n' | ';' | '"' | '\'')
}

/// Whether `text` can be seen, and would be read as a name, and with a colon as that name's label.
pub(crate) fn is_plain_name(text: &str) -> bool {
    !text.is_empty()
        && !text.starts_with('@')
        && !text.contains(|it| ends_word(it) || is_unprintable(it))
        && matches!(classify(text, &mut Names::new()), Ok(Kind::Name(_)))
}

/// What one word is.
pub(super) fn classify<'a>(word: &'a str, names: &mut Names<'a>) -> Result<Kind, Problem> {
    if word.contains('\\') {
        return Err(Problem::Backslash);
    }
    if let Some(value) = number(word) {
        return u32::try_from(value).map(Kind::Literal).map_err(|_| Problem::LiteralTooLarge);
    }
    if let Some(value) = word.strip_prefix('$').and_then(number) {
        return u16::try_from(value).map(Kind::Address).map_err(|_| Problem::AddressTooLarge);
    }
    match word.strip_suffix(':') {
        Some("") => return Err(Problem::LoneColon),
        Some(name) => return Ok(Kind::Label((!name.starts_with('@')).then(|| names.intern(name)))),
        None => {}
    }
    let are_signs =
        |text: &&str| !text.is_empty() && text.chars().all(|it| matches!(it, '+' | '-'));
    if let Some(signs) = word.strip_prefix('@').filter(are_signs) {
        return match (signs.contains('+'), signs.contains('-')) {
            (true, true) => Err(Problem::MixedSigns),
            (true, false) => Ok(Kind::Relative(signs.len().cast_signed())),
            (false, _) => Ok(Kind::Relative(-signs.len().cast_signed())),
        };
    }
    let keyword = KEYWORDS.iter().find(|(spelling, _)| *spelling == word).map(|&(_, kind)| kind);
    let mnemonic = || Form::named(word).next().map(Kind::Mnemonic);
    Ok(keyword.or_else(mnemonic).unwrap_or_else(|| Kind::Name(names.intern(word))))
}

/// The value of a word that is written as a number, or the largest there is.
fn number(word: &str) -> Option<u64> {
    let parsed = match word.split_at_checked(2)? {
        ("0x", digits) => parse_digits(digits, 16),
        ("0d", digits) => parse_digits(digits, 10),
        _ => return None,
    };
    if parsed == Err(NumberError::TooLarge) { Some(u64::MAX) } else { parsed.ok() }
}

/// Each of its methods reads something that begins at `start`, and returns where that ends.
struct Lexer<'a, 'r> {
    text: &'a str,
    tokens: Vec<Token>,
    names: Names<'a>,
    report: &'r mut Report,
}

impl Lexer<'_, '_> {
    fn push(&mut self, kind: Kind, span: Span) {
        self.tokens.push(Token { kind, span, within: None });
    }

    fn find(&self, start: usize, wanted: impl Fn(char) -> bool) -> usize {
        self.text[start..].find(wanted).map_or(self.text.len(), |offset| start + offset)
    }

    fn line_end(&mut self, start: usize) -> usize {
        if self.tokens.last().is_none_or(|last| last.kind != Kind::LineEnd) {
            self.push(Kind::LineEnd, Span::new(start, start));
        }
        start + 1
    }

    fn comment(&mut self, start: usize) -> usize {
        let end = self.find(start, |it| it == '\n');
        if let Some((at, it)) = self.text[start..end].match_indices(is_foreign_line_break).next() {
            self.report.add(Problem::HiddenLineBreak, Span::new(start + at, start + at + it.len()));
        }
        end
    }

    fn word(&mut self, start: usize) -> usize {
        let word = self.text[start..self.find(start, ends_word)].trim_end_matches(is_invisible);
        let span = Span::new(start, start + word.len());
        match classify(word, &mut self.names) {
            Ok(kind) => self.push(kind, span),
            Err(problem) => self.report.add(problem, span),
        }
        span.end
    }

    fn string(&mut self, start: usize) -> usize {
        let quote = self.text.as_bytes()[start];
        let (mut contents, mut unknown_escapes) = (Vec::new(), Vec::new());
        let mut bytes = self.text.as_bytes()[start + 1..].iter().copied().zip(start + 1..);
        let end = loop {
            match bytes.next() {
                None => {
                    self.report.add(Problem::UnclosedString, Span::new(start, start + 1));
                    return self.text.len();
                }
                Some((byte, at)) if byte == quote => break at + 1,
                Some((b'\\', at)) => match bytes.next().and_then(|(byte, _)| escaped(byte)) {
                    Some(byte) => contents.push(byte),
                    None => {
                        unknown_escapes.push(Span::new(at, self.text.ceil_char_boundary(at + 2)))
                    }
                },
                Some((byte, _)) => contents.push(byte),
            }
        };
        for span in unknown_escapes {
            self.report.add(Problem::UnknownEscape, span);
        }
        for byte in contents.into_iter().chain((quote == b'"').then_some(0)) {
            self.push(Kind::Literal(byte.into()), Span::new(start, end));
        }
        end
    }
}

fn escaped(byte: u8) -> Option<u8> {
    match byte {
        b'0' => Some(0),
        b'n' => Some(b'\n'),
        b't' => Some(b'\t'),
        b'\\' | b'"' | b'\'' => Some(byte),
        _ => None,
    }
}
