//! What all functions share: labels, the places of globals, the strings, and the list of what is
//! still to be generated. Library items get a place only when something uses them.

use std::collections::VecDeque;
use std::fmt::{self, Write};

use rustc_hash::FxHashMap;
use smalliron_assembler::{Home, Variable};
use smalliron_source::characters::is_unprintable;

use super::operand::{self, Operand, Register};
use crate::limits::MOST_OBJECT_BYTES;
use crate::tokens::{Place, Tokens};
use crate::typed::{Function, ItemId, Number, Program};

/// The globals follow the file's header.
const HEADER_BYTES: u64 = 20;
const HEAP_GLOBAL: &str = "__std_heap";
/// What the assembler takes as no label, in any letter case.
const RESERVED: &[&str] = &[
    "eax", "ebx", "ecx", "edx", "eex", "efx", "egx", "ehx", "ebp", "esp", "eip", "eflags", "erp",
    "ecc", "byte", "word", "dword", "qword", "globals", "strings",
];

pub struct Linker<'a> {
    pub program: &'a Program<'a>,
    pub tokens: &'a Tokens,
    labels: FxHashMap<ItemId, String>,
    labels_made: usize,
    wanted: VecDeque<ItemId>,
    offsets: FxHashMap<ItemId, u64>,
    /// By rising offset.
    globals: Vec<ItemId>,
    global_bytes: u64,
    strings: Vec<&'a str>,
    string_indices: FxHashMap<&'a str, usize>,
}

impl<'a> Linker<'a> {
    pub fn new(program: &'a Program<'a>, tokens: &'a Tokens) -> Self {
        let (labels, wanted, offsets, globals, strings, string_indices) = Default::default();
        let mut linker = Linker {
            program,
            tokens,
            labels,
            labels_made: 0,
            wanted,
            offsets,
            globals,
            global_bytes: 0,
            strings,
            string_indices,
        };
        let is_own = |id: &ItemId| !tokens.is_built_in(program.items[id.0].1);
        for id in program.globals.iter().copied().filter(is_own) {
            linker.global(id);
        }
        for id in (0..program.items.len()).map(ItemId).filter(is_own) {
            if program.functions.contains_key(&id) {
                linker.function(id);
            }
        }
        linker
    }

    /// A label that is no other's, since only these end in `_` and digits.
    pub fn new_label(&mut self, purpose: &str) -> String {
        self.labels_made += 1;
        format!("{purpose}_{}", self.labels_made)
    }

    pub fn function(&mut self, id: ItemId) -> Operand {
        if !self.labels.contains_key(&id) {
            let name = self.program.items[id.0].0;
            let is_numbered = name.trim_end_matches(|it: char| it.is_ascii_digit()).ends_with('_');
            let is_taken = is_numbered
                || name.starts_with("__std_")
                || RESERVED.iter().any(|it| it.eq_ignore_ascii_case(name));
            // A hardware call may share its name with the program's own function.
            let is_primitive = matches!(self.program.functions[&id], Function::Primitive);
            let label = if is_taken || is_primitive { self.new_label(name) } else { name.into() };
            self.labels.insert(id, label);
            self.wanted.push_back(id);
        }
        Operand::Function(id)
    }

    pub fn label_of(&self, function: ItemId) -> &str {
        &self.labels[&function]
    }

    pub fn next_wanted(&mut self) -> Option<ItemId> {
        self.wanted.pop_front()
    }

    /// The offset of a global from `erp`.
    pub fn global(&mut self, id: ItemId) -> i64 {
        *self.offsets.entry(id).or_insert_with(|| {
            let offset = HEADER_BYTES + self.global_bytes;
            self.globals.push(id);
            self.global_bytes += self.program.types.size(self.program.items[id.0].2);
            offset
        }) as i64
    }

    /// The global to blame if they take too much room: the program's last.
    pub fn overflowing_global(&self) -> Option<Place> {
        let mut places = self.globals.iter().rev().map(|id| self.program.items[id.0].1);
        places
            .find(|&it| !self.tokens.is_built_in(it))
            .filter(|_| self.global_bytes > MOST_OBJECT_BYTES)
    }

    /// The offset of the library's record of the heap, if anything uses it.
    pub fn heap(&self) -> Option<u64> {
        let is_heap = |&(name, place, _): &(&str, Place, _)| {
            name == HEAP_GLOBAL && self.tokens.is_built_in(place)
        };
        self.globals.iter().find(|id| is_heap(&self.program.items[id.0])).map(|id| self.offsets[id])
    }

    /// The program's own globals.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.globals.iter().filter_map(|id| {
            let (name, place, ty) = self.program.items[id.0];
            let home = Home::Memory(Register::ERP.name(), self.offsets[id] as i64);
            (!self.tokens.is_built_in(place)).then(|| Variable {
                name: name.into(),
                ty: ty.index(),
                home,
            })
        })
    }

    /// The assembler puts no zero after a string, so an empty one follows each, whose length is 0.
    pub fn string(&mut self, text: &'a str) -> Operand {
        Operand::String(*self.string_indices.entry(text).or_insert_with(|| {
            self.strings.extend([text, ""]);
            self.strings.len() - 2
        }))
    }

    pub fn preamble(&self) -> String {
        let mut text = format!("globals: {}\n", self.global_bytes);
        for id in &self.globals {
            let (name, _, ty) = self.program.items[id.0];
            text +=
                &format!("# *erp+{} is {} {name}\n", self.offsets[id], self.program.types.name(ty));
        }
        text
    }

    pub fn string_table(&self) -> String {
        let entries = self.strings.iter().enumerate();
        let entries: String = entries
            .map(|(index, text)| format!("    {index}: {}\n", literal(text, usize::MAX)))
            .collect();
        if entries.is_empty() { entries } else { format!("strings:\n{entries}") }
    }

    /// An operand of an instruction that works on a `ty`.
    pub fn spell(&self, operand: Operand, ty: Number) -> impl fmt::Display {
        fmt::from_fn(move |f| match operand {
            Operand::Integer(bits) => operand::write_integer(f, ty, bits),
            Operand::Float(bits) => operand::write_float(f, ty, bits),
            Operand::Function(id) => f.write_str(self.label_of(id)),
            Operand::String(index) => write!(f, "str:{index}"),
            Operand::Register(register) | Operand::LowPart(register) => {
                f.write_str(register.name())
            }
            Operand::At(register, offset) => operand::write_offset(f, register, offset),
            Operand::Memory(register, offset) => {
                f.write_char('*').and_then(|()| operand::write_offset(f, register, offset))
            }
            Operand::Spilled(offset) => write!(f, "*ebp+{offset}"),
        })
    }

    /// What to write beside an instruction that has this operand.
    pub fn remark(&self, operand: Operand) -> Option<String> {
        match operand {
            Operand::String(index) => Some(literal(self.strings[index], 40)),
            Operand::Memory(Register::ERP, offset) | Operand::At(Register::ERP, offset) => {
                let before = self.globals.partition_point(|id| self.offsets[id] as i64 <= offset);
                Some(self.program.items[self.globals[before.checked_sub(1)?].0].0.into())
            }
            _ => None,
        }
    }
}

/// The first `most` characters of `text`, as the assembler reads a string.
fn literal(text: &str, most: usize) -> String {
    let mut literal = String::from('"');
    for character in text.chars().take(most) {
        match character {
            '"' | '\\' | '\n' | '\t' | '\r' => literal.extend(character.escape_default()),
            _ if is_unprintable(character) => literal += &format!("\\u{:04X}", character as u32),
            _ => literal.push(character),
        }
    }
    literal + "\""
}
