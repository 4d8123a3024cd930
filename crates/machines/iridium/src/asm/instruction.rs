//! Choosing a form for a mnemonic and its operands, and encoding it.

use std::collections::HashMap;
use std::sync::LazyLock;

use smalliron_source::Span;

use super::explain::{self, Misfit};
use super::program::{ANY_WORD, Hole, Program};
use super::token::{Operand, Statement, Value};
use crate::isa::{ALIASES, Field, Form, REGISTERS, opcode, short_float};

/// The bytes of an instruction after its opcode.
const OPERAND_BYTES: usize = 3;

/// Every form that a mnemonic can stand for.
pub fn forms_of(mnemonic: &str) -> impl Iterator<Item = &'static Form> {
    static BY_MNEMONIC: LazyLock<HashMap<&str, Vec<&Form>>> = LazyLock::new(|| {
        let aliases =
            ALIASES.iter().filter_map(|&(alias, opcode)| Some((alias, Form::of(opcode)?)));
        let mut forms = HashMap::<_, Vec<_>>::new();
        for (name, form) in Form::all().map(|form| (form.mnemonic, form)).chain(aliases) {
            forms.entry(name).or_default().push(form);
        }
        forms
    });
    let found =
        BY_MNEMONIC.get(mnemonic).or_else(|| BY_MNEMONIC.get(&*mnemonic.to_ascii_lowercase()));
    found.into_iter().flatten().copied()
}

pub fn is_mnemonic(word: &str) -> bool {
    forms_of(word).next().is_some()
}

/// Adds an instruction to the program.
pub fn assemble<'a>(statement: &Statement<'a>, program: &mut Program<'a>) -> Result<(), Misfit> {
    let mut nearest = Misfit::Missing;
    for form in forms_of(statement.name) {
        match fit(form, &statement.operands) {
            Ok(()) => {
                encode(form, statement, program);
                return Ok(());
            }
            Err(misfit) => nearest = nearest.or_nearer(misfit),
        }
    }
    program.add_code(&[0; 4], statement.span());
    Err(nearest)
}

/// Checks the number and kinds of the operands. Registers may fill the bytes that are left over.
fn fit(form: &Form, operands: &[Operand]) -> Result<(), Misfit> {
    let has_number =
        !matches!(operands.get(1), None | Some(Operand { value: Value::Register(_), .. }));
    let fields = match form.fields {
        [register @ .., Field::Count] if !has_number => register,
        all => all,
    };
    let used = fields.iter().map(|field| field.bytes()).sum::<usize>();
    let spare = if form.is_extension() { 0 } else { OPERAND_BYTES - used };
    for (index, Operand { value, .. }) in operands.iter().enumerate() {
        let wanted = match (fields.get(index), value) {
            (None, Value::Register(_)) if index < fields.len() + spare => continue,
            (None, _) => return Err(Misfit::Extra(index)),
            (Some(field), Value::Register(_)) if field.is_register() => continue,
            (Some(field), _) if field.is_register() => "a register",
            (Some(Field::Pooled | Field::Double), Value::Float(_)) => continue,
            (Some(Field::Double), _) => "a number with a point",
            (Some(Field::Byte), Value::Reference(_)) => "a whole number",
            (Some(_), Value::Integer(_) | Value::Reference(_)) => continue,
            (Some(Field::Whole | Field::Pooled), _) => "a number",
            (Some(Field::Code | Field::Text | Field::FarCode | Field::FarText), _) => "a label",
            (Some(_), _) => "a whole number",
        };
        return Err(Misfit::Kind(index, wanted));
    }
    if operands.len() < fields.len() { Err(Misfit::Missing) } else { Ok(()) }
}

fn encode<'a>(form: &Form, statement: &Statement<'a>, program: &mut Program<'a>) {
    let mut bytes = vec![form.opcode];
    for (index, &Operand { ref value, span }) in statement.operands.iter().enumerate() {
        let field = form.fields.get(index).copied().unwrap_or(Field::Integer);
        if field.is_long() {
            bytes.resize(bytes.len().max(1 + OPERAND_BYTES), 0);
        }
        match *value {
            Value::Register(number) if field == Field::Slot => {
                let number = i64::try_from(number).unwrap_or(i64::MAX);
                bytes.push(program.in_range(number, 0..=u8::MAX.into(), span) as u8);
            }
            Value::Integer(number) if field == Field::Byte => {
                bytes.push(program.in_range(number, 0..=u8::MAX.into(), span) as u8);
            }
            Value::Integer(number) if field.is_long() => {
                bytes.extend((program.in_range(number, ANY_WORD, span) as u32).to_be_bytes());
            }
            Value::Reference(name) if field.is_long() => {
                program.leave_hole(&mut bytes, Hole::FarLabel(name), span)
            }
            Value::Float(number) if field.is_long() => {
                if !number.is_finite() {
                    program.error(span, explain::infinite_float);
                }
                bytes.extend(number.to_be_bytes());
            }
            Value::Register(number) => {
                if number >= REGISTERS.into() {
                    program.error(span, explain::bad_register);
                }
                bytes.push(number as u8);
            }
            Value::Reference(name) => program.leave_hole(&mut bytes, Hole::Label(name), span),
            Value::Integer(number) if form.opcode == opcode::LOAD => {
                let word = program.in_range(number, ANY_WORD, span) as u32;
                match word.to_be_bytes() {
                    [0, 0, low @ ..] => bytes.extend(low),
                    [a, b, c, d] => bytes.extend([a, b, opcode::LUI, bytes[1], c, d]),
                }
            }
            Value::Integer(number) if form.opcode == opcode::LOAD_WHOLE => {
                let number = program.in_range(number, ANY_WORD, span);
                encode_float(number as f64, &mut bytes, program, span);
            }
            Value::Integer(number) => {
                let number = program.in_range(number, 0..=u16::MAX.into(), span);
                bytes.extend((number as u16).to_be_bytes());
            }
            Value::Float(number) => encode_float(number, &mut bytes, program, span),
            Value::Text(_) => unreachable!("no form fits a string"),
        }
    }
    bytes.resize(bytes.len().max(1 + OPERAND_BYTES), 0);
    program.add_code(&bytes, statement.span());
}

/// Ends a `loadf64`, whose opcode depends on the value and not on how that was written.
fn encode_float(value: f64, bytes: &mut Vec<u8>, program: &mut Program, span: Span) {
    if !value.is_finite() {
        program.error(span, explain::infinite_float);
    }
    if let Some(whole) = short_float(value) {
        bytes[0] = opcode::LOAD_WHOLE;
        bytes.extend(whole.to_be_bytes());
    } else {
        bytes[0] = opcode::LOAD_POOLED;
        program.leave_hole(bytes, Hole::Float(value), span);
    }
}
