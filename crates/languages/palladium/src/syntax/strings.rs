//! String literals: their prefixes, their escapes, and how neighbours join.

use smalliron_source::Span;

use super::faults::Parsed;
use super::left_out::LeftOut;
use super::lexer::Kind;
use super::parser::Parser;
use super::{ExprKind, Piece};

/// The part between a literal's quotes that is still to be read.
pub struct Body<'a> {
    pub rest: &'a str,
    end: usize,
    is_raw: bool,
    is_formatted: bool,
}

impl<'a> Body<'a> {
    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    pub fn since(&self, start: usize) -> Span {
        Span::new(start, self.offset())
    }

    pub fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn take_digits(&mut self, most: usize, radix: u32) -> &'a str {
        self.take(self.rest.chars().take(most).take_while(|it| it.is_digit(radix)).count())
    }
}

fn push_text(pieces: &mut Vec<Piece>, text: &str) {
    match pieces.last_mut() {
        Some(Piece::Text(last)) => last.push_str(text),
        _ if text.is_empty() => {}
        _ => pieces.push(Piece::Text(text.into())),
    }
}

impl<'a> Parser<'a> {
    /// One literal, or several side by side.
    pub fn strings(&mut self) -> Parsed<ExprKind> {
        let mut pieces = Vec::new();
        while self.peek() == Kind::String {
            let mut body = self.body();
            self.pieces(&mut body, 0, &mut pieces)?;
        }
        Ok(match &mut pieces[..] {
            [] => ExprKind::String(String::new()),
            [Piece::Text(text)] => ExprKind::String(std::mem::take(text)),
            _ => ExprKind::Formatted(pieces),
        })
    }

    fn body(&mut self) -> Body<'a> {
        let span = self.advance();
        let text = self.text(span);
        let (prefix, quoted) = text.split_at(text.find(['"', '\'']).unwrap_or(0));
        let has = |letter| prefix.bytes().any(|it| it.to_ascii_lowercase() == letter);
        if has(b'b') {
            self.leave_out(span, LeftOut::BYTES);
        } else if has(b'u') {
            self.leave_out(span, LeftOut::UNICODE_PREFIX);
        }
        let quotes = if quoted.starts_with("'''") || quoted.starts_with("\"\"\"") { 3 } else { 1 };
        Body {
            rest: &quoted[quotes..quoted.len() - quotes],
            end: span.end - quotes,
            is_raw: has(b'r') || has(b'b'),
            is_formatted: has(b'f'),
        }
    }

    /// Reads to the end of the body or, inside `open_fields` fields, to the `}` after a spec.
    pub fn pieces(
        &mut self,
        body: &mut Body<'a>,
        open_fields: usize,
        pieces: &mut Vec<Piece>,
    ) -> Parsed<()> {
        loop {
            let is_plain = |byte: &u8| match byte {
                b'\\' => body.is_raw,
                b'{' | b'}' => !body.is_formatted,
                _ => true,
            };
            let length = body.rest.bytes().take_while(is_plain).count();
            push_text(pieces, body.take(length));
            let start = body.offset();
            if body.rest.is_empty() || (open_fields > 0 && body.rest.starts_with('}')) {
                return Ok(());
            } else if body.eat("\\") {
                if let Some(character) = self.escape(body, start) {
                    push_text(pieces, character.encode_utf8(&mut [0; 4]));
                }
            } else if open_fields == 0 && body.eat("{{") {
                push_text(pieces, "{");
            } else if body.eat("}}") {
                push_text(pieces, "}");
            } else if body.eat("}") {
                let message = "this `}` closes no field of the f-string";
                return Err(self.refuse_with_help(
                    body.since(start),
                    message,
                    "for a brace, write `}}`",
                ));
            } else {
                pieces.push(self.nested(|parser| parser.field(body, open_fields))?);
            }
        }
    }

    /// What the backslash at `start`, already taken, and the text after it stand for.
    fn escape(&mut self, body: &mut Body<'a>, start: usize) -> Option<char> {
        let character = match body.rest.chars().next() {
            Some('\n') => None,
            Some(same @ ('\\' | '\'' | '"')) => Some(same),
            Some('a') => Some('\x07'),
            Some('b') => Some('\x08'),
            Some('f') => Some('\x0C'),
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('t') => Some('\t'),
            Some('v') => Some('\x0B'),
            Some('0'..='7') => {
                return u32::from_str_radix(body.take_digits(3, 8), 8)
                    .ok()
                    .and_then(char::from_u32);
            }
            Some('x') => return self.hexadecimal_escape(body, start, 2),
            Some('u') => return self.hexadecimal_escape(body, start, 4),
            Some('U') => return self.hexadecimal_escape(body, start, 8),
            Some('N') => {
                body.take(body.rest.find('}').map_or(body.rest.len(), |closer| closer + 1));
                self.leave_out(Span::new(start, start + 2), LeftOut::NAMED_ESCAPES);
                return None;
            }
            _ => return Some('\\'),
        };
        body.take(1);
        character
    }

    fn hexadecimal_escape(
        &mut self,
        body: &mut Body<'a>,
        start: usize,
        count: usize,
    ) -> Option<char> {
        let letter = body.take(1);
        let digits = body.take_digits(count, 16);
        let span = body.since(start);
        let Some(code) = u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() == count)
        else {
            let message = format!("`\\{letter}` needs {count} hexadecimal digits");
            self.refuse_with_help(span, message, "for a backslash, write `\\\\`");
            return None;
        };
        let character = char::from_u32(code);
        if code > u32::from(char::MAX) {
            self.refuse(span, "there is no character beyond U+10FFFF");
        } else if character.is_none() {
            self.leave_out(span, LeftOut::SURROGATES);
        }
        character
    }
}
