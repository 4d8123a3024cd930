//! A paused program, as a debugger sees it. Nothing here runs the program's code.

mod repr;

use smalliron_core::{
    Caller, CallerKind, Dynamic, DynamicVariable, Entry, Part, Plain, Residence, Slot, State,
};
use smalliron_iridium::bytecode::Bytecode;
use smalliron_iridium::values::function::ENTRY;
use smalliron_iridium::values::{
    CELLS, FRAME, FRAMES, Tag, Value, WORD, dict, field_offset, instance, range,
};

use super::calls::Code;
use super::classes::{ATTRIBUTES, SLOT_NAMES};
use super::exceptions::{function_in, links};
use super::heap::{Heap, is_string, word_in};
use crate::contract::{FunctionInfo, Special};

/// The words that stand for values.
pub const CONSTANTS: [(&str, Value); 3] =
    [("False", Value::FALSE), ("True", Value::TRUE), ("None", Value::NONE)];

pub fn callers(state: &State) -> Vec<Caller> {
    let calls = links(state).filter(|(_, link, _)| !link.is_handler);
    calls
        .map(|(_, link, depth)| Caller {
            return_address: link.resume,
            depth,
            kind: CallerKind::Call,
        })
        .collect()
}

pub struct Paused<'a> {
    pub state: &'a State,
    pub code: &'a Bytecode,
    /// Where the cells end. It is 0 before the runtime has started, and while objects are on the move.
    pub cells_end: u64,
}

impl Paused<'_> {
    fn heap(&self) -> Heap<'_> {
        Heap::of(self.state)
    }

    fn info_of(&self, function: Value) -> Option<FunctionInfo> {
        Code::read(self.code, self.heap().field(function, ENTRY).address()).map(|code| code.info)
    }

    /// The frames of the calls that are under way, innermost first, each with its function's address.
    fn calls(&self) -> impl Iterator<Item = (u64, u64)> {
        let outer = links(self.state).map(|(.., frame)| frame);
        let frames = [self.state[FRAME]].into_iter().chain(outer).filter(|_| self.cells_end != 0);
        frames.filter_map(|frame| {
            Some((frame, self.heap().field(function_in(self.state, frame)?, ENTRY).address()))
        })
    }

    fn main_module(&self) -> Option<Value> {
        let heap = self.heap();
        let mut cells = (CELLS..self.cells_end).step_by(WORD as usize).map(|at| heap.value_at(at));
        cells.find(|&it| it.tag() == Tag::Module && heap.name_of(it) == "__main__")
    }

    /// What the eight bytes at an address of the heap hold, if they are bound.
    fn slot_at(&self, address: u64) -> Option<Slot> {
        let value = self.heap().value_at(address).bound()?;
        Some(Slot { value: value.0, home: Some(("heap", address)) })
    }

    fn in_box(&self, place: Value) -> Option<Slot> {
        self.slot_at(place.address() + field_offset(0))
    }

    fn variable(&self, name: &str, residence: Residence) -> Option<DynamicVariable> {
        let slot = self.read(residence)?;
        let is_definition = || self.own_name(Value(slot.value)).is_some_and(|own| own == name);
        let is_obvious = matches!(residence, Residence::Global(_))
            && (name.starts_with("__") || is_definition());
        Some(DynamicVariable { name: name.into(), residence, slot, is_obvious })
    }

    fn own_name(&self, value: Value) -> Option<String> {
        match value.tag() {
            Tag::Function => self.info_of(value).map(|info| info.name),
            Tag::Class | Tag::Module => Some(self.heap().name_of(value)),
            _ => None,
        }
    }

    fn locals(&self, depth: u64, function: u64, info: &FunctionInfo) -> Vec<DynamicVariable> {
        // Until its `venter` has run, a function has only its parameters.
        let has_entered = depth != self.state[FRAME] || function != self.state.pc;
        let count = if has_entered { usize::MAX } else { info.shape.parameters() };
        let named = (1..).zip(info.variables.iter().take(count)).filter(|(_, name)| *name != "-");
        named
            .filter_map(|(index, name)| {
                self.variable(name, Residence::Local { function, depth, index })
            })
            .collect()
    }

    /// An instance's own attributes.
    fn members(&self, owner: Value) -> impl Iterator<Item = (Value, Slot)> {
        let heap = self.heap();
        let slots = heap.elements(heap.field(owner, instance::SLOTS));
        let names = heap.entries(heap.field(heap.class_of(owner), SLOT_NAMES));
        names.filter_map(move |(name, number)| {
            let number = Some(number.address() as usize).filter(|&it| it < slots.len)?;
            Some((name, self.slot_at(slots.address_of(number))?))
        })
    }

    fn member(&self, owner: Value, name: &str) -> Option<Slot> {
        let heap = self.heap();
        let is_it = |its: Value| heap.bytes(its) == name.as_bytes();
        let own = |holder| {
            self.in_box(heap.entries(heap.field(holder, ATTRIBUTES)).find(|it| is_it(it.0))?.1)
        };
        // Assigning to what is inherited would make a new attribute, not change that one.
        let inherited =
            |class| heap.lineage(class).find_map(own).map(|slot| Slot { home: None, ..slot });
        match owner.tag() {
            Tag::Instance => match self.members(owner).find(|it| is_it(it.0)) {
                Some((_, slot)) => Some(slot),
                None => inherited(heap.class_of(owner)),
            },
            Tag::Class => own(owner).or_else(|| inherited(owner)),
            Tag::Module => own(owner),
            _ => None,
        }
    }

    fn element(&self, sequence: Value, index: i128) -> Option<Slot> {
        let elements = self.heap().elements(sequence);
        let index = if index < 0 { index + elements.len as i128 } else { index };
        let index = usize::try_from(index).ok().filter(|&it| it < elements.len)?;
        let slot = self.slot_at(elements.address_of(index))?;
        Some(Slot { home: slot.home.filter(|_| sequence.tag() == Tag::List), ..slot })
    }

    fn entry(&self, owner: Value, is_key: impl Fn(Value) -> bool) -> Option<Slot> {
        let heap = self.heap();
        let entry = (0..heap.entries_used(owner)).find(|&it| is_key(heap.entry(owner, it).0))?;
        let value = field_offset(entry as u64 * dict::ENTRY_WORDS + 1);
        self.slot_at(heap.field(owner, dict::ENTRIES).address() + value)
    }
}

impl Dynamic for Paused<'_> {
    fn variables(&self) -> Vec<DynamicVariable> {
        self.variables_at(self.state[FRAME])
    }

    fn variables_at(&self, depth: u64) -> Vec<DynamicVariable> {
        let heap = self.heap();
        let own_call =
            self.calls().skip_while(|&(its, _)| its > depth).find_map(|(depth, function)| {
                let info = Code::read(self.code, function)?.info;
                (!info.file.is_empty()).then_some((depth, function, info))
            });
        let (mut variables, module) = match &own_call {
            Some((depth, function, info)) => {
                (self.locals(*depth, *function, info), Some(heap.cell(info.shape.module as u64)))
            }
            None => (Vec::new(), self.main_module()),
        };
        let is_hidden = |name: &str| {
            own_call.as_ref().is_some_and(|(.., info)| info.variables.iter().any(|it| it == name))
        };
        let globals = module.into_iter().flat_map(|it| heap.entries(heap.field(it, ATTRIBUTES)));
        variables.extend(globals.filter_map(|(name, place)| {
            let name = Some(heap.text(name)).filter(|name| !is_hidden(name))?;
            self.variable(&name, Residence::Global(place.address() + field_offset(0)))
        }));
        variables
    }

    fn read(&self, residence: Residence) -> Option<Slot> {
        let (function, depth, index) = match residence {
            Residence::Global(_) if self.cells_end == 0 => return None,
            Residence::Global(address) => return self.slot_at(address),
            Residence::Local { function, depth, index } => (function, depth, index),
        };
        self.calls().find(|&(its, _)| its <= depth).filter(|&it| it == (depth, function))?;
        let address = depth.wrapping_add(WORD * index);
        match Value(word_in(self.state[FRAMES].buffer(), address)).bound()? {
            place if place.tag() == Tag::Box => self.in_box(place),
            value => Some(Slot { value: value.0, home: Some(("frames", address)) }),
        }
    }

    fn part(&self, value: u64, part: &Part) -> Option<Slot> {
        let (heap, value) = (self.heap(), Value(value));
        match (part, value.tag()) {
            (Part::Member(name), _) => self.member(value, name),
            (&Part::Index(index), Tag::List | Tag::Tuple) => self.element(value, index),
            (&Part::Index(index), Tag::Dict) => {
                self.entry(value, |key| key.as_float() == Some(index as f64))
            }
            (Part::Key(text), Tag::Dict) => {
                self.entry(value, |key| is_string(key) && heap.bytes(key) == text.as_bytes())
            }
            _ => None,
        }
    }

    fn length(&self, value: u64) -> Option<u64> {
        let is_sequence = matches!(Value(value).tag(), Tag::List | Tag::Tuple);
        is_sequence.then(|| self.heap().elements(Value(value)).len as u64)
    }

    fn entries(&self, value: u64, most: usize) -> Vec<(Entry, Slot)> {
        let (heap, value) = (self.heap(), Value(value));
        let member = |(name, slot)| (Entry::Member(heap.text(name).into()), slot);
        let entry =
            |(key, its): (Value, Value)| (Entry::Key(key.0), Slot { value: its.0, home: None });
        match value.tag() {
            Tag::Instance => self.members(value).map(member).take(most).collect(),
            Tag::Dict => heap.entries(value).map(entry).take(most).collect(),
            _ => Vec::new(),
        }
    }

    fn type_name(&self, value: u64) -> String {
        self.heap().type_name(Value(value))
    }

    fn show(&self, value: u64) -> String {
        repr::of(Value(value), self)
    }

    fn plain(&self, value: u64) -> Plain {
        let value = Value(value);
        match (value.as_int(), value.as_float()) {
            (Some(int), _) => Plain::Integer(int.into()),
            (_, Some(float)) => Plain::Float(float),
            _ if is_string(value) => Plain::Text(self.heap().text(value).into()),
            _ if value == Value::NONE => Plain::Nothing,
            _ => Plain::Compound,
        }
    }

    fn truth(&self, value: u64) -> Option<bool> {
        let (heap, value) = (self.heap(), Value(value));
        match value.tag() {
            Tag::None => Some(false),
            Tag::Str | Tag::List | Tag::Tuple | Tag::Dict => Some(heap.length(value) != 0),
            Tag::Keys | Tag::Values | Tag::Items => Some(heap.length(value) != 0),
            Tag::Range => {
                let [start, stop, step] = [range::START, range::STOP, range::STEP]
                    .map(|it| heap.field(value, it).0 as i32);
                Some(if step > 0 { start < stop } else { start > stop })
            }
            Tag::Instance => heap.method(value, Special::Len).is_none().then_some(true),
            _ => Some(value.as_float() != Some(0.0)),
        }
    }

    fn constant(&self, name: &str) -> Option<u64> {
        CONSTANTS.iter().find(|(its, _)| *its == name).map(|(_, value)| value.0)
    }

    fn encode(&self, plain: &Plain) -> Option<u64> {
        match *plain {
            Plain::Integer(whole) => Some(Value::int(whole.try_into().ok()?).0),
            Plain::Float(float) => Some(Value::float(float).0),
            _ => None,
        }
    }
}
