//! Reads one operand, without regard to the instruction that it belongs to.

use std::borrow::Cow;

use smalliron_assembler::{NumberError, parse_digits, parse_unsigned, strip_hex_prefix};
use smalliron_core::Width;

use super::lexer::Token;
use super::mistake::{Mistake, Problem};
use super::string::unescape;
use super::survey::Dialect;
use crate::isa::{Operand, Register};

const SINGLE_NAN: u64 = 0x7FC0_0000;
const DOUBLE_NAN: u64 = 0x7FF8_0000_0000_0000;

/// An operand as it is written.
pub(super) enum Argument<'a> {
    /// A register or memory, whose encoding is the same everywhere.
    Place(Operand),
    /// An integer, whose range its role will decide; `None` if it is beyond 64 bits.
    Integer(Option<i64>),
    Float {
        bits: u64,
        width: Width,
    },
    Reference(Reference<'a>),
}

/// An operand whose value is not known until the whole source has been read.
pub(super) enum Reference<'a> {
    Label(&'a str),
    TableString(u64),
    InlineString(Cow<'a, str>),
}

pub(super) fn parse(token: Token<'_>, dialect: Dialect) -> Result<Argument<'_>, Mistake> {
    let (text, here) = (token.text, |problem: Problem| problem.at(token.span()));
    if token.is_string() {
        return unescape(token).map(Reference::InlineString).map(Argument::Reference);
    }
    if is_name(text) {
        let register = Register::named(text).map(Operand::Register);
        return Ok(register.map_or(Argument::Reference(Reference::Label(text)), Argument::Place));
    }
    if let Some(index) = strip_keyword(text, "str:") {
        let index = parse_digits(index, 10).map_err(|_| here(Problem::BadOperand))?;
        return Ok(Argument::Reference(Reference::TableString(index)));
    }
    for (keyword, width) in [("single(", Width::W32), ("double(", Width::W64)] {
        if let Some(rest) = strip_keyword(text, keyword) {
            let bits = rest.strip_suffix(')').and_then(|number| float_bits(number, width));
            return bits.map(|bits| Argument::Float { bits, width }).ok_or(here(Problem::BadFloat));
        }
    }
    let is_old_address =
        dialect.has_string_table && strip_hex_prefix(text).is_some_and(|digits| digits.len() == 16);
    if is_old_address {
        return address(text).map(Operand::Memory).map(Argument::Place).map_err(here);
    }
    if text.starts_with(|first: char| first.is_ascii_digit() || first == '-') {
        return integer(text).map(Argument::Integer).map_err(here);
    }
    place(text).map(Argument::Place).map_err(here)
}

/// Whether `text` has the shape of a label.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// What follows `keyword`, which may be in any letter case.
pub(super) fn strip_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then_some(rest)
}

/// Splits `ebp-8` into `ebp` and `-8`.
pub(super) fn split_offset(text: &str) -> (&str, &str) {
    text.split_at(text.find(['+', '-']).unwrap_or(text.len()))
}

fn place(text: &str) -> Result<Operand, Problem> {
    let (is_through, text) = text.strip_prefix('*').map_or((false, text), |rest| (true, rest));
    let bare_address =
        (is_through && text.starts_with(|c: char| c.is_ascii_digit())).then_some(text);
    if let Some(number) = strip_keyword(text, "mem:").or(bare_address) {
        return address(number).map(if is_through {
            Operand::ThroughMemory
        } else {
            Operand::Memory
        });
    }
    let (name, offset) = split_offset(text);
    let unknown = if is_name(name) { Problem::UnknownRegister } else { Problem::BadOperand };
    let register = Register::named(name).ok_or(unknown)?;
    Ok(match (is_through, offset) {
        (false, "") => Operand::Register(register),
        (true, "") => Operand::ThroughRegister(register),
        (false, _) => Operand::RegisterPlus(register, register_offset(offset)?),
        (true, _) => Operand::ThroughRegisterPlus(register, register_offset(offset)?),
    })
}

fn address(text: &str) -> Result<u64, Problem> {
    strip_hex_prefix(text)
        .filter(|digits| digits.len() <= 16)
        .and_then(|digits| parse_digits(digits, 16).ok())
        .filter(|&address| address < Operand::INDIRECT_MEMORY)
        .ok_or(Problem::BadAddress)
}

/// Reads a sign and a number.
fn register_offset(text: &str) -> Result<i32, Problem> {
    let (sign, number) = text.split_at(1);
    let magnitude = i128::from(parse_unsigned(number).map_err(|_| Problem::BadOffset)?);
    i32::try_from(if sign == "-" { -magnitude } else { magnitude }).map_err(|_| Problem::BadOffset)
}

fn integer(text: &str) -> Result<Option<i64>, Problem> {
    let negated = text.strip_prefix('-');
    match parse_unsigned(negated.unwrap_or(text)) {
        Ok(magnitude) if negated.is_some() => Ok(0_i64.checked_sub_unsigned(magnitude)),
        // Compilers write -1 as 2^64 - 1 at every size.
        Ok(magnitude) => Ok(Some(magnitude.cast_signed())),
        Err(NumberError::TooLarge) => Ok(None),
        Err(NumberError::Malformed) => Err(Problem::BadOperand),
    }
}

fn float_bits(text: &str, width: Width) -> Option<u64> {
    match width {
        Width::W32 if text.eq_ignore_ascii_case("nan") => Some(SINGLE_NAN),
        _ if text.eq_ignore_ascii_case("nan") => Some(DOUBLE_NAN),
        _ if !is_float(text) => None,
        // Straight to 32 bits: going through 64 would round twice.
        Width::W32 => text.parse().ok().map(|value: f32| value.to_bits().into()),
        _ => text.parse().ok().map(f64::to_bits),
    }
}

/// Whether `text` is `[+-]digits[.digits][e[+-]digits]` or `[+-]inf`.
pub(super) fn is_float(text: &str) -> bool {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['+', '-']).unwrap_or(text)
    }
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let text = unsigned(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    text.eq_ignore_ascii_case("inf")
        || [whole, fraction, unsigned(exponent)].into_iter().all(is_digits)
}
