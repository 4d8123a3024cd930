//! A paused program, as a debugger sees it. Nothing here runs the program's code.

use smalliron_core::{Caller, CallerKind, Description, Dynamic, DynamicVariable, Part, State};
use smalliron_iridium::bytecode::Bytecode;
use smalliron_iridium::values::function::ENTRY;
use smalliron_iridium::values::{FRAME, FRAMES, Tag, Value, WORD};

use super::calls::Code;
use super::classes::{ATTRIBUTES, SLOT_NAMES};
use super::exceptions::{function_in, links};
use super::formatting::quoted;
use super::heap::{Heap, word_in};
use crate::contract::FunctionInfo;

/// A value's text is cut short after about this many bytes.
const LONGEST_TEXT: usize = 400;
const DEEPEST_SHOWN: usize = 4;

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
    /// False while objects are on the move.
    pub is_readable: bool,
}

impl Paused<'_> {
    fn heap(&self) -> Heap<'_> {
        Heap::of(self.state)
    }

    fn info_of(&self, function: Value) -> Option<FunctionInfo> {
        Code::read(self.code, self.heap().field(function, ENTRY).address()).map(|code| code.info)
    }

    /// The innermost call of one of the program's own functions.
    fn own_frame(&self) -> Option<(u64, FunctionInfo)> {
        let mut frames =
            [self.state[FRAME]].into_iter().chain(links(self.state).map(|(.., frame)| frame));
        frames.find_map(|frame| {
            let info = self.info_of(function_in(self.state, frame)?)?;
            (!info.file.is_empty()).then_some((frame, info))
        })
    }

    /// An instance's attributes.
    fn members(&self, instance: Value) -> impl Iterator<Item = (Value, Value)> {
        let heap = self.heap();
        let names = heap.entries(heap.field(heap.class_of(instance), SLOT_NAMES));
        names.filter_map(move |(name, _)| Some((name, heap.own(instance, name)?)))
    }

    fn write(&self, value: Value, depth: usize, out: &mut String) {
        let heap = self.heap();
        let alone = |element| (None, element);
        let (opening, closing, parts): (_, _, Box<dyn Iterator<Item = (Option<Value>, Value)>>) =
            match value.tag() {
                Tag::List => ("[".into(), "]", Box::new(heap.all(value).map(alone))),
                Tag::Tuple => (
                    "(".into(),
                    if heap.length(value) == 1 { ",)" } else { ")" },
                    Box::new(heap.all(value).map(alone)),
                ),
                Tag::Dict => (
                    "{".into(),
                    "}",
                    Box::new(heap.entries(value).map(|(key, it)| (Some(key), it))),
                ),
                Tag::Instance => (
                    heap.type_name(value) + "(",
                    ")",
                    Box::new(self.members(value).map(|(name, it)| (Some(name), it))),
                ),
                Tag::Str | Tag::Char => {
                    let bytes = heap.bytes(value);
                    *out +=
                        &quoted(&String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_TEXT)]));
                    return *out += if bytes.len() > LONGEST_TEXT { "..." } else { "" };
                }
                Tag::Function => {
                    return *out +=
                        &format!("<function {}>", self.info_of(value).unwrap_or_default().name);
                }
                _ => return *out += &heap.simple_text(value),
            };
        *out += &opening;
        for (index, (key, part)) in parts.enumerate() {
            *out += if index == 0 { "" } else { ", " };
            if depth == DEEPEST_SHOWN || out.len() > LONGEST_TEXT {
                *out += "...";
                break;
            }
            match key {
                Some(name) if value.tag() == Tag::Instance => {
                    *out += &format!("{}=", heap.text(name))
                }
                Some(key) => {
                    self.write(key, depth + 1, out);
                    *out += ": ";
                }
                None => {}
            }
            self.write(part, depth + 1, out);
        }
        *out += closing;
    }
}

impl Dynamic for Paused<'_> {
    fn variables(&self) -> Vec<DynamicVariable> {
        let Some((frame, info)) = self.own_frame().filter(|_| self.is_readable) else {
            return Vec::new();
        };
        let heap = self.heap();
        let in_box = |name: &str, place: Value, is_global| DynamicVariable {
            name: name.into(),
            value: heap.field(place, 0).0,
            home: ("heap", place.address() + WORD),
            is_global,
        };
        let mut variables = Vec::new();
        // Until its `venter` has run, a function has only its parameters.
        let has_entered = function_in(self.state, frame)
            .is_some_and(|it| heap.field(it, ENTRY).address() != self.state.pc);
        let count = if has_entered { usize::MAX } else { info.shape.parameters() };
        for (address, name) in
            (1..).map(|register| frame + WORD * register).zip(info.variables.iter().take(count))
        {
            let value = Value(word_in(self.state[FRAMES].buffer(), address));
            variables.push(match value.tag() {
                Tag::Box => in_box(name, value, false),
                _ => DynamicVariable {
                    name: name.clone(),
                    value: value.0,
                    home: ("frames", address),
                    is_global: false,
                },
            });
        }
        let globals = heap.entries(heap.field(heap.cell(info.shape.module as u64), ATTRIBUTES));
        variables.extend(globals.map(|(name, place)| in_box(&heap.text(name), place, true)));
        variables.retain(|it| {
            Value(it.value) != Value::UNBOUND && !it.name.starts_with("__") && it.name != "-"
        });
        variables
    }

    fn describe(&self, value: u64) -> Description {
        let (value, mut text) = (Value(value), String::new());
        self.write(value, 0, &mut text);
        let number = value.as_float().map(|number| (number, value.as_int().is_some()));
        Description { type_name: self.heap().type_name(value), text, number }
    }

    fn part(&self, value: u64, part: Part) -> Option<u64> {
        let (heap, value) = (self.heap(), Value(value));
        let is_named = |name: Value, wanted: &str| heap.bytes(name) == wanted.as_bytes();
        let found = match (part, value.tag()) {
            (Part::Index(index), Tag::List | Tag::Tuple) if index < 0 => {
                heap.all(value).nth_back(!index as usize)
            }
            (Part::Index(index), Tag::List | Tag::Tuple) => heap.all(value).nth(index as usize),
            (Part::Index(index), Tag::Dict) => heap
                .entries(value)
                .find(|(key, _)| key.as_float() == Some(index as f64))
                .map(|it| it.1),
            (Part::Member(name), Tag::Instance) => {
                self.members(value).find(|it| is_named(it.0, name)).map(|it| it.1)
            }
            (Part::Member(name), Tag::Dict) => {
                heap.entries(value).find(|it| is_named(it.0, name)).map(|it| it.1)
            }
            (Part::Member(name), Tag::Class | Tag::Module) => {
                let mut attributes = heap.entries(heap.field(value, ATTRIBUTES));
                attributes
                    .find(|it| is_named(it.0, name))
                    .and_then(|it| heap.field(it.1, 0).bound())
            }
            _ => None,
        };
        found.map(|it| it.0)
    }

    fn number(&self, number: f64, is_integer: bool) -> Option<u64> {
        let int = Some(number as i32).filter(|&it| f64::from(it) == number).map(Value::int);
        if is_integer { int } else { Some(Value::float(number)) }.map(|it| it.0)
    }
}
