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

/// The directive that gives any four bytes as an instruction.
pub(crate) fn raw_instruction(bytes: [u8; 4]) -> String {
    format!(".inst #{:#010x}", u32::from_be_bytes(bytes))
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
            listing.targets.extend(listing.target_of(it));
            listing.strings.extend(listing.string_of(it));
        }
        listing
    }

    /// Where it jumps, or where a jump through the register that it loads would go.
    fn target_of(&self, it: Instruction) -> Option<u64> {
        let (field, number) = it.number()?;
        let loads_a_target =
            it.form().opcode == opcode::LOAD && self.jumps_through[usize::from(it.registers()[0])];
        let is_address = field == Field::Code || loads_a_target;
        Some(number.into()).filter(|&address| is_address && self.bytecode.is_target(address))
    }

    fn string_of(&self, it: Instruction) -> Option<usize> {
        let (field, number) = it.number()?;
        Some(number.into()).filter(|&offset| field == Field::Text && offset < self.items.len())
    }

    fn label_line(&self, address: u64) -> String {
        if self.targets.contains(&address) { format!("code_{address}:\n") } else { String::new() }
    }

    fn statement(&self, bytes: [u8; 4]) -> String {
        let it = match Instruction::decode(bytes) {
            Ok(it) => it,
            Err(error) => return format!("{}  ; {error}", raw_instruction(bytes)),
        };
        let text = it.text(|field, number| match field {
            Field::Pooled => float_literal(self.bytecode.constant(number)?),
            Field::Text => self.string_of(it).map(|offset| format!("@{}", data::label(offset))),
            _ => self.target_of(it).map(|address| format!("@code_{address}")),
        });
        let is_pooled = matches!(it.number(), Some((Field::Pooled, _)));
        let has_pool = self.items.len() < self.bytecode.data().len();
        if (is_pooled && !has_pool) || it.filler().iter().any(|&byte| byte >= REGISTERS) {
            return format!("{}  ; {text}", raw_instruction(bytes));
        }
        it.filler().iter().fold(text, |text, byte| format!("{text} ${byte}"))
    }
}
