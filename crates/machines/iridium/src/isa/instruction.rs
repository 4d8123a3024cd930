//! Bytes, read as an instruction.

use super::{Field, Form, REGISTERS};

/// An instruction whose opcode and registers exist.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    form: &'static Form,
    /// The rest of its first word.
    operands: [u8; 3],
    /// Any words after that.
    long: [u8; 8],
}

/// Why some bytes are no instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// No instruction has this opcode.
    #[error("there is no instruction with opcode {0}")]
    IllegalOpcode(u8),
    /// No register has this number.
    #[error("there is no register ${0}")]
    BadRegister(u8),
    /// The bytes end before the instruction does.
    #[error("the code ends within an instruction")]
    CutShort,
}

impl Instruction {
    /// Reads the instruction that `bytes` start with.
    pub fn decode(bytes: &[u8]) -> Result<Instruction, DecodeError> {
        let (&[opcode, ref operands @ ..], rest) =
            bytes.split_first_chunk::<4>().ok_or(DecodeError::CutShort)?;
        let form = Form::of(opcode).ok_or(DecodeError::IllegalOpcode(opcode))?;
        let mut instruction = Instruction { form, operands: *operands, long: [0; 8] };
        let long = rest.get(..form.bytes() as usize - 4).ok_or(DecodeError::CutShort)?;
        instruction.long[..long.len()].copy_from_slice(long);
        let is_bad = |&(field, number): &(Field, u64)| {
            matches!(field, Field::Integer | Field::Float) && number >= REGISTERS.into()
        };
        match instruction.operands().find(is_bad) {
            Some((_, number)) => Err(DecodeError::BadRegister(number as u8)),
            None => Ok(instruction),
        }
    }

    /// Its row of the table.
    pub fn form(&self) -> &'static Form {
        self.form
    }

    /// Each operand's bits.
    pub fn operands(self) -> impl Iterator<Item = (Field, u64)> {
        let (mut short, mut long) = (0, 0);
        self.form.fields.iter().map(move |&field| {
            let (bytes, start) = if field.is_long() {
                (&self.long[..], &mut long)
            } else {
                (&self.operands[..], &mut short)
            };
            let bits = bytes[*start..][..field.bytes()]
                .iter()
                .fold(0, |all, &it| all << 8 | u64::from(it));
            *start += field.bytes();
            (field, bits)
        })
    }

    /// The numbers of its registers.
    pub fn registers(&self) -> &[u8] {
        &self.operands[..self.form.fields.iter().filter(|field| field.is_register()).count()]
    }

    /// The bytes at the end of its first word that mean nothing, up to the last that is not zero.
    pub(crate) fn filler(&self) -> &[u8] {
        let short = self.form.fields.iter().filter(|field| !field.is_long());
        let end = self.operands.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        self.operands.get(short.map(|field| field.bytes()).sum()..end).unwrap_or_default()
    }

    /// Its mnemonic and operands. `spell` may give a better text for a number, such as a label.
    pub fn text(&self, spell: impl Fn(Field, u64) -> Option<String>) -> String {
        let operand = |(field, bits): (Field, u64)| {
            spell(field, bits).unwrap_or_else(|| match field {
                _ if field.is_register() => format!("${bits}"),
                Field::Pooled => format!("(the float at data offset {bits})"),
                Field::Double => {
                    let float = f64::from_bits(bits);
                    float_literal(float).unwrap_or_else(|| format!("({float})"))
                }
                Field::Word => format!("#{}", bits as i32),
                _ => format!("#{bits}"),
            })
        };
        self.operands()
            .map(operand)
            .fold(self.form.mnemonic.to_owned(), |text, it| text + " " + &it)
    }
}

/// The 16-bit number that stands for a float, if there is one.
pub fn short_float(value: f64) -> Option<u16> {
    let whole = value as u16;
    // Comparing bits keeps -0.0 apart from 0.
    (f64::from(whole).to_bits() == value.to_bits()).then_some(whole)
}

/// How a source writes a float, if it can.
pub fn float_literal(value: f64) -> Option<String> {
    let shortest = format!("#{value:?}");
    let has_point = shortest.contains('.');
    value.is_finite().then(|| if has_point { shortest } else { shortest.replace('e', ".0e") })
}
