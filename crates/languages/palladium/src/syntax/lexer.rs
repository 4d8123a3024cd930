//! Cuts text into tokens, as far as its first flaw. What a literal means is left to the parser.

use smalliron_source::Span;
use smalliron_source::characters::is_foreign_line_break;

use super::numbers;

pub const KEYWORDS: &[&str] = &[
    "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class", "continue",
    "def", "del", "elif", "else", "except", "finally", "for", "from", "global", "if", "import",
    "in", "is", "lambda", "nonlocal", "not", "or", "pass", "raise", "return", "try", "while",
    "with", "yield",
];

/// Each before any that it starts with, so that the first match is the right one.
const SIGNS: &[&str] = &[
    "(", ")", ",", ":=", ":", "==", "=", "...", ".", "[", "]", "{", "}", ";", "~", "!=", "+=", "+",
    "->", "-=", "-", "**=", "**", "*=", "*", "//=", "//", "/=", "/", "%=", "%", "<<=", "<<", "<=",
    "<", ">>=", ">>", ">=", ">", "&=", "&", "|=", "|", "^=", "^", "@=", "@",
];

const STRING_PREFIXES: &[&str] = &["r", "f", "rf", "fr", "b", "rb", "br", "u"];

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name,
    /// A keyword or a sign.
    Fixed(&'static str),
    Number,
    String,
    /// The spaces, perhaps none, before the first statement of a line.
    Margin,
    LineEnd,
    End,
    /// Stands in place of `End` where there is a flaw. No rule accepts it.
    Flawed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    Character,
    TabInMargin,
    Number,
    UnclosedString,
    /// A string that a further line could still close.
    OpenString,
    OpenBracket,
    OpenContinuation,
    StrayBackslash,
    StrayCloser,
    WrongCloser {
        opener: Span,
    },
}

pub struct Lexed {
    pub tokens: Vec<Token>,
    pub flaw: Option<(Flaw, Span)>,
}

pub fn lex_file(text: &str) -> Lexed {
    Lexer::new(text, 0, false).run()
}

/// The expression in a field of an f-string, which is read as if it stood in parentheses.
pub fn lex_field(text: &str, span: Span) -> Lexed {
    Lexer::new(&text[..span.end], span.start, true).run()
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

type Scanned<T> = Result<T, (Flaw, Span)>;

struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    is_field: bool,
    tokens: Vec<Token>,
    openers: Vec<Span>,
    /// Held back until the line proves not to be blank.
    margin: Option<Span>,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str, offset: usize, is_field: bool) -> Self {
        Lexer { text, offset, is_field, tokens: Vec::new(), openers: Vec::new(), margin: None }
    }

    fn run(mut self) -> Lexed {
        let flaw = self.scan().err();
        let last = match (flaw, self.tokens.last()) {
            (Some((Flaw::OpenBracket, _)), _) => Token { kind: Kind::Flawed, span: self.ahead(0) },
            (Some((_, span)), _) => Token { kind: Kind::Flawed, span },
            (None, Some(last)) if !self.is_field => Token { kind: Kind::End, span: last.span },
            (None, _) => Token { kind: Kind::End, span: self.ahead(0) },
        };
        self.tokens.push(last);
        Lexed { tokens: self.tokens, flaw }
    }

    fn scan(&mut self) -> Scanned<()> {
        if !self.is_field {
            self.start_line();
        }
        while let Some(&first) = self.rest().first() {
            match first {
                b' ' | b'\t' | b'\x0C' => self.offset += 1,
                b'#' => self.offset += self.comment(),
                b'\\' => self.continuation()?,
                b'\n' if self.is_field || !self.openers.is_empty() => self.offset += 1,
                b'\n' => {
                    self.end_line();
                    self.offset += 1;
                    self.start_line();
                }
                _ => self.token(first)?,
            }
        }
        if let Some(&opener) = self.openers.first() {
            return Err((Flaw::OpenBracket, opener));
        }
        if !self.is_field {
            self.end_line();
        }
        Ok(())
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    fn ahead(&self, length: usize) -> Span {
        Span::new(self.offset, self.offset + length)
    }

    fn run_of(&self, belongs: impl Fn(u8) -> bool) -> usize {
        self.rest().iter().take_while(|&&byte| belongs(byte)).count()
    }

    /// It stops short of what only looks like the line's end, so that this is reported.
    fn comment(&self) -> usize {
        let rest = &self.text[self.offset..];
        let is_end = |it| matches!(it, '\n' | '\0') || is_foreign_line_break(it);
        rest.find(is_end).unwrap_or(rest.len())
    }

    fn start_line(&mut self) {
        let margin = self.ahead(self.run_of(|byte| matches!(byte, b' ' | b'\t' | b'\x0C')));
        self.offset = margin.end;
        // Only spaces after the last form feed count, as that returns to the first column.
        let feed = self.text[margin.range()].rfind('\x0C').map_or(0, |index| index + 1);
        self.margin = Some(Span::new(margin.start + feed, margin.end));
    }

    fn end_line(&mut self) {
        if self.margin.is_none() {
            self.tokens.push(Token { kind: Kind::LineEnd, span: self.ahead(0) });
        }
    }

    fn continuation(&mut self) -> Scanned<()> {
        match self.rest() {
            [_] | [_, b'\n'] => return Err((Flaw::OpenContinuation, self.ahead(1))),
            [_, b'\n', ..] => self.offset += 2,
            _ => return Err((Flaw::StrayBackslash, self.ahead(1))),
        }
        // A backslash in the first column leaves the indentation to the next line.
        if self.margin.is_some_and(|margin| margin.range().is_empty()) {
            self.start_line();
        }
        Ok(())
    }

    fn token(&mut self, first: u8) -> Scanned<()> {
        let (kind, length) = match first {
            b'"' | b'\'' => (Kind::String, self.string(0)?),
            b'0'..=b'9' => (Kind::Number, self.number()?),
            b'.' if self.rest().get(1).is_some_and(u8::is_ascii_digit) => {
                (Kind::Number, self.number()?)
            }
            _ if is_word_byte(first) => self.word()?,
            _ => self.sign(first)?,
        };
        if let Some(margin) = self.margin.take() {
            if self.text[margin.range()].contains('\t') {
                return Err((Flaw::TabInMargin, margin));
            }
            self.tokens.push(Token { kind: Kind::Margin, span: margin });
        }
        self.tokens.push(Token { kind, span: self.ahead(length) });
        self.offset += length;
        Ok(())
    }

    fn word(&self) -> Scanned<(Kind, usize)> {
        let length = self.run_of(is_word_byte);
        let word = &self.text[self.ahead(length).range()];
        if matches!(self.rest().get(length), Some(b'"' | b'\''))
            && STRING_PREFIXES.iter().any(|prefix| prefix.eq_ignore_ascii_case(word))
        {
            return Ok((Kind::String, self.string(length)?));
        }
        let keyword = KEYWORDS.iter().find(|&&keyword| keyword == word);
        Ok((keyword.map_or(Kind::Name, |keyword| Kind::Fixed(keyword)), length))
    }

    fn number(&self) -> Scanned<usize> {
        numbers::measure(self.rest()).map_err(|length| (Flaw::Number, self.ahead(length)))
    }

    fn string(&self, prefix: usize) -> Scanned<usize> {
        let rest = self.rest();
        let quote = rest[prefix];
        let quotes = if rest[prefix..].starts_with(&[quote; 3]) { 3 } else { 1 };
        let opening = self.ahead(prefix + quotes);
        let (mut index, mut is_escaped) = (prefix + quotes, false);
        while let Some(&byte) = rest.get(index) {
            match byte {
                b'\0' => {
                    let start = self.offset + index;
                    return Err((Flaw::Character, Span::new(start, start + 1)));
                }
                _ if is_escaped => {}
                b'\n' if quotes == 1 => return Err((Flaw::UnclosedString, opening)),
                _ if byte == quote && rest[index..].starts_with(&[quote; 3][..quotes]) => {
                    return Ok(index + quotes);
                }
                _ => {}
            }
            is_escaped = byte == b'\\' && !is_escaped;
            index += 1;
        }
        let may_go_on = quotes == 3 || is_escaped || rest.ends_with(b"\n");
        Err((if may_go_on { Flaw::OpenString } else { Flaw::UnclosedString }, opening))
    }

    fn sign(&mut self, first: u8) -> Scanned<(Kind, usize)> {
        let rest = &self.text[self.offset..];
        let is_there = |sign: &&&str| sign.as_bytes()[0] == first && rest.starts_with(**sign);
        let Some(&sign) = SIGNS.iter().find(is_there) else {
            return Err((Flaw::Character, self.ahead(rest.ceil_char_boundary(1))));
        };
        match sign {
            "(" | "[" | "{" => self.openers.push(self.ahead(1)),
            ")" | "]" | "}" => {
                let opener = self.openers.pop().ok_or((Flaw::StrayCloser, self.ahead(1)))?;
                if !matches!(
                    (&self.text[opener.range()], sign),
                    ("(", ")") | ("[", "]") | ("{", "}")
                ) {
                    return Err((Flaw::WrongCloser { opener }, self.ahead(1)));
                }
            }
            _ => {}
        }
        Ok((Kind::Fixed(sign), sign.len()))
    }
}
