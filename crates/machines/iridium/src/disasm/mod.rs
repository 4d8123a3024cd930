//! From any bytecode back to a source that builds to the same bytes.

mod data;
mod pool;

use std::collections::BTreeSet;

use crate::bytecode::{self, Bytecode};
use crate::isa::{Action, Field, Instruction, REGISTERS, Target, float_literal, opcode};

const BYTES_PER_LINE: usize = 12;

/// A source that builds to the file.
pub fn disassemble(bytecode: &Bytecode) -> String {
    let listing = Listing::new(bytecode);
    let mut text = header(bytecode);
    if !listing.items.is_empty() {
        text += ".data\n";
        data::write(&mut text, listing.items, &listing.strings);
        text += "\n";
    }
    text += ".code\n";
    for (address, bytes) in bytecode.code() {
        text += &listing.label_line(address);
        text += &format!("    {}\n", listing.statement(bytes));
    }
    text + &listing.label_line(bytecode.code_end())
}

/// The directives that give any words as instructions.
pub(crate) fn raw_instruction(bytes: &[u8]) -> String {
    let word = |&word: &[u8; 4]| format!(".inst #{:#010x}", u32::from_be_bytes(word));
    bytes.as_chunks().0.iter().map(word).collect::<Vec<_>>().join(" ")
}

/// The directive that restores the header, if it is not what the assembler would write.
fn header(bytecode: &Bytecode) -> String {
    let (actual, usual) = (bytecode.header(), bytecode::header(bytecode.data().len() as u32));
    let Some(last) = actual.iter().zip(usual).rposition(|(&actual, usual)| actual != usual) else {
        return String::new();
    };
    let remark = bytecode.missing_data().map(|bytes| {
        format!(
            "; The file is stripped: its header promises {bytes} bytes of data that it lacks.\n"
        )
    });
    let rows: Vec<String> = actual[..=last].chunks(BYTES_PER_LINE).map(byte_operands).collect();
    format!("{}.header{}\n\n", remark.unwrap_or_default(), rows.join("\n       "))
}

fn byte_operands(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!(" #{byte}")).collect()
}

fn instructions(bytecode: &Bytecode) -> impl Iterator<Item = Instruction> {
    bytecode.code().filter_map(|(_, bytes)| Instruction::decode(bytes).ok())
}

/// What must be known of the whole file before a line of it can be written.
struct Listing<'a> {
    bytecode: &'a Bytecode,
    /// The data, without the pool if the assembler will make that again.
    items: &'a [u8],
    /// Which registers some jump goes through.
    jumps_through: [bool; REGISTERS as usize],
    /// The offsets in the file that get labels.
    targets: BTreeSet<u64>,
    /// The offsets in the data that get labels.
    strings: BTreeSet<usize>,
}

impl<'a> Listing<'a> {
    fn new(bytecode: &'a Bytecode) -> Self {
        let mut jumps_through = [false; REGISTERS as usize];
        for it in instructions(bytecode) {
            if let Action::Jump(Target::Register) | Action::JumpIf(Target::Register) =
                it.form().action
            {
                jumps_through[usize::from(it.registers()[0])] = true;
            }
        }
        let items = pool::data_before(bytecode).unwrap_or(bytecode.data());
        let (targets, strings) = Default::default();
        let mut listing = Listing { bytecode, items, jumps_through, targets, strings };
        for it in instructions(bytecode) {
            for (field, number) in it.operands() {
                listing.targets.extend(listing.is_address(it, field).then_some(number));
                listing.strings.extend(listing.string_at(field, number));
            }
        }
        // No label can stand within a long instruction.
        let starts = bytecode.code().map(|(address, _)| address).chain([bytecode.code_end()]);
        listing.targets = starts.filter(|start| listing.targets.contains(start)).collect();
        listing
    }

    /// Whether it jumps to that operand, or loads it for a jump through a register.
    fn is_address(&self, it: Instruction, field: Field) -> bool {
        let is_loaded = field == Field::Number && it.form().opcode == opcode::LOAD;
        matches!(field, Field::Code | Field::FarCode)
            || is_loaded && self.jumps_through[usize::from(it.registers()[0])]
    }

    fn string_at(&self, field: Field, offset: u64) -> Option<usize> {
        let is_string = matches!(field, Field::Text | Field::FarText);
        Some(offset as usize).filter(|&offset| is_string && offset < self.items.len())
    }

    fn label_line(&self, address: u64) -> String {
        if self.targets.contains(&address) { format!("code_{address}:\n") } else { String::new() }
    }

    fn statement(&self, bytes: &[u8]) -> String {
        let it = match Instruction::decode(bytes) {
            Ok(it) => it,
            Err(error) => return format!("{}  ; {error}", raw_instruction(bytes)),
        };
        let text = it.text(|field, number| match field {
            Field::Pooled => float_literal(self.bytecode.constant(number as u16)?),
            _ if self.is_address(it, field) => {
                self.targets.get(&number).map(|it| format!("@code_{it}"))
            }
            _ => self.string_at(field, number).map(|offset| format!("@{}", data::label(offset))),
        });
        let has_pool = self.items.len() < self.bytecode.data().len();
        let has_no_spelling = it.operands().any(|(field, bits)| match field {
            Field::Pooled => !has_pool,
            Field::Double => !f64::from_bits(bits).is_finite(),
            _ => false,
        });
        // Only the original instructions take further registers.
        let is_unwritable = |&byte: &u8| byte >= REGISTERS || it.form().is_extension();
        if has_no_spelling || it.filler().iter().any(is_unwritable) {
            return format!("{}  ; {text}", raw_instruction(bytes));
        }
        it.filler().iter().fold(text, |text, byte| format!("{text} ${byte}"))
    }
}
