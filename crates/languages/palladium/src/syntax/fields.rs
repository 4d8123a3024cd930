//! The fields of an f-string. As in Python 3.11, the string's end is found before they are.

use smalliron_source::Span;

use super::faults::{Parsed, Stopped};
use super::left_out::LeftOut;
use super::lexer::lex_field;
use super::parser::Parser;
use super::strings::Body;
use super::{Conversion, Piece};

impl<'a> Parser<'a> {
    /// Reads from a `{` to its `}`.
    pub fn field(&mut self, body: &mut Body<'a>, open_fields: usize) -> Parsed<Piece> {
        let start = body.offset();
        body.take(1);
        let opener = body.since(start);
        if open_fields > 1 {
            return Err(self.refuse(opener, "fields in a format spec can be only one level deep"));
        }
        let source = body.take(expression_length(body.rest.as_bytes()));
        let span = body.since(opener.end);
        if body.rest.starts_with(['\\', '#']) {
            let message = format!("the expression of an f-string cannot hold `{}`", body.take(1));
            return Err(self.refuse(body.since(span.end), message));
        }
        if body.rest.is_empty() {
            return Err(self.unclosed_field(opener));
        }
        if source.trim_ascii().is_empty() {
            let message = "this field of the f-string has no expression";
            return Err(self.refuse_with_help(opener, message, "for braces, write `{{` and `}}`"));
        }
        let value = self.reading(lex_field(self.file.text(), span), Self::field_value)?;
        if body.eat("=") {
            self.leave_out(body.since(start), LeftOut::ECHOING_FIELD);
            body.rest = body.rest.trim_ascii_start();
        }
        let conversion = self.conversion(body)?;
        let mut spec = Vec::new();
        if body.eat(":") {
            self.pieces(body, open_fields + 1, &mut spec)?;
        }
        if !body.eat("}") {
            return Err(self.unclosed_field(opener));
        }
        Ok(Piece::Field { value, conversion, spec })
    }

    fn conversion(&mut self, body: &mut Body<'a>) -> Parsed<Option<Conversion>> {
        let start = body.offset();
        if body.eat("!r") {
            return Ok(Some(Conversion::Repr));
        } else if body.eat("!s") {
            return Ok(Some(Conversion::Str));
        } else if body.eat("!a") {
            self.leave_out(body.since(start), LeftOut::ASCII_CONVERSION);
        } else if body.eat("!") {
            return Err(self.refuse(body.since(start), "expected `r` or `s` after this `!`"));
        }
        Ok(None)
    }

    fn unclosed_field(&mut self, opener: Span) -> Stopped {
        let help = "end it with `}`, and quote any string in it with the other kind of quote";
        self.refuse_with_help(opener, "this field of the f-string is not closed", help)
    }
}

/// How far the expression reaches: to the sign that ends it, or to one that it may not hold.
fn expression_length(text: &[u8]) -> usize {
    let (mut index, mut depth) = (0, 0_usize);
    let mut open_quotes: Option<&[u8]> = None;
    while let Some(&byte) = text.get(index) {
        let rest = &text[index..];
        let mut length = 1;
        match (byte, open_quotes) {
            (b'\\', _) | (b'#', None) => break,
            (_, Some(quotes)) if rest.starts_with(quotes) => {
                (length, open_quotes) = (quotes.len(), None)
            }
            (_, Some(_)) => {}
            (b'"' | b'\'', _) => {
                length = if rest.starts_with(&[byte; 3]) { 3 } else { 1 };
                open_quotes = Some(&rest[..length]);
            }
            (b'!' | b'=' | b'<' | b'>', _) if rest.get(1) == Some(&b'=') => length = 2,
            (b'!' | b'=' | b':' | b'}', _) if depth == 0 => break,
            (b'(' | b'[' | b'{', _) => depth += 1,
            (b')' | b']' | b'}', _) => depth = depth.saturating_sub(1),
            _ => {}
        }
        index += length;
    }
    index
}
