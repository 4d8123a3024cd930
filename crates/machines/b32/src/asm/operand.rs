//! Reading what follows a mnemonic or a directive.

use smalliron_assembler::{NumberError, parse_digits};
use smalliron_core::Width;

use super::cursor::{Cursor, Token};
use crate::isa::{Form, Operand};

/// A byte or a word.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Number(u16),
    Label(Token<'a>),
}

/// What is wrong with an operand.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    Missing,
    NoHash,
    BlankAfterHash,
    NotThroughX,
    NotALabel,
    Malformed,
    LabelForNumber,
    TooLarge(Width),
    Glued,
    Surplus,
}

/// A flaw, and the text that has it.
pub type Parsed<'a, T> = Result<T, (Flaw, Token<'a>)>;

/// Reads an instruction's operand. One that takes no bytes is the number 0.
pub fn of_instruction<'a>(cursor: &mut Cursor<'a>, form: &Form) -> Parsed<'a, Value<'a>> {
    if form.operand == Operand::Nothing {
        return require_break(cursor).map(|()| Value::Number(0));
    }
    if form.operand == Operand::Entry {
        require_break(cursor)?;
    }
    cursor.skip_blanks();
    let start = *cursor;
    let flaw = |flaw| Err((flaw, start.clump()));
    let value = match form.operand {
        _ if cursor.is_at_end() => return flaw(Flaw::Missing),
        Operand::ThroughX => {
            let has_comma = cursor.eat(",");
            cursor.skip_blanks();
            if !(has_comma && cursor.word().text.eq_ignore_ascii_case("X")) {
                return flaw(Flaw::NotThroughX);
            }
            Value::Number(0)
        }
        Operand::Entry if !start.clump().is_name() => return flaw(Flaw::NotALabel),
        Operand::Entry => word(cursor)?,
        _ if !cursor.eat("#") => return flaw(Flaw::NoHash),
        _ if cursor.is_at_end() => return flaw(Flaw::Missing),
        _ if cursor.is_at_break() => return flaw(Flaw::BlankAfterHash),
        Operand::Byte => Value::Number(number(cursor, Width::W8)?),
        _ => word(cursor)?,
    };
    require_break(cursor).map(|()| value)
}

/// Reads a directive's values with `read`. They fill the rest of the line.
pub fn of_directive<'a, T>(
    cursor: &mut Cursor<'a>,
    read: impl FnOnce(&mut Cursor<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    require_break(cursor)?;
    cursor.skip_blanks();
    let values = read(cursor)?;
    require_break(cursor)?;
    cursor.skip_blanks();
    if cursor.is_at_end() { Ok(values) } else { Err((Flaw::Surplus, cursor.rest())) }
}

/// Bytes with commas between them.
pub fn bytes<'a>(cursor: &mut Cursor<'a>) -> Parsed<'a, Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        bytes.push(number(cursor, Width::W8)? as u8);
        let mut ahead = *cursor;
        ahead.skip_blanks();
        if !ahead.eat(",") {
            return Ok(bytes);
        }
        ahead.skip_blanks();
        *cursor = ahead;
    }
}

/// A 16-bit number, or a label with or without its colon.
pub fn word<'a>(cursor: &mut Cursor<'a>) -> Parsed<'a, Value<'a>> {
    if !cursor.rest().is_name() {
        return number(cursor, Width::W16).map(Value::Number);
    }
    let name = cursor.word();
    cursor.eat(":");
    Ok(Value::Label(name))
}

pub fn number<'a>(cursor: &mut Cursor<'a>, width: Width) -> Parsed<'a, u16> {
    let start = *cursor;
    let radix = if cursor.eat("$") || cursor.eat("\\$") { 16 } else { 10 };
    let flaw = match parse_digits(cursor.word().text, radix) {
        Ok(number) if number <= width.mask() => return Ok(number as u16),
        Ok(_) | Err(NumberError::TooLarge) => Flaw::TooLarge(width),
        Err(_) if start.is_at_end() => Flaw::Missing,
        Err(_) if start.rest().is_name() => Flaw::LabelForNumber,
        Err(_) => return Err((Flaw::Malformed, start.clump())),
    };
    let span = cursor.since(start);
    Err((flaw, Token { text: &start.rest().text[..span.end - span.start], span }))
}

fn require_break<'a>(cursor: &Cursor<'a>) -> Parsed<'a, ()> {
    if cursor.is_at_break() { Ok(()) } else { Err((Flaw::Glued, cursor.clump())) }
}
