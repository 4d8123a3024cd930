//! Values as `repr` writes them, but bounded, and with an instance's attributes for its `__repr__`.

use smalliron_iridium::values::{Tag, Value};

use super::Paused;
use crate::contract::Special;
use crate::runtime::formatting::quoted;
use crate::runtime::heap::starts_character;

/// The text is cut short after about this many bytes.
const LONGEST: usize = 400;
const DEEPEST: usize = 4;

pub fn of(value: Value, paused: &Paused) -> String {
    let mut writer = Writer { paused, text: String::new(), open: Vec::new() };
    writer.value(value);
    writer.text
}

struct Writer<'a> {
    paused: &'a Paused<'a>,
    text: String,
    /// The containers around what is being written.
    open: Vec<Value>,
}

impl Writer<'_> {
    fn value(&mut self, value: Value) {
        let heap = self.paused.heap();
        let entries = || heap.entries(value);
        match value.tag() {
            Tag::List => self.parts(value, ["[", "]"], heap.all(value), Self::value),
            Tag::Tuple => {
                let closing = if heap.length(value) == 1 { ",)" } else { ")" };
                self.parts(value, ["(", closing], heap.all(value), Self::value)
            }
            Tag::Dict => self.parts(value, ["{", "}"], entries(), |it, two| it.pair(two, ": ")),
            Tag::Keys => {
                self.parts(value, ["dict_keys([", "])"], entries(), |it, (key, _)| it.value(key))
            }
            Tag::Values => {
                self.parts(value, ["dict_values([", "])"], entries(), |it, (_, its)| it.value(its))
            }
            Tag::Items => self.parts(value, ["dict_items([", "])"], entries(), |it, two| {
                it.text += "(";
                it.pair(two, ", ");
                it.text += ")";
            }),
            Tag::Instance => self.instance(value),
            Tag::Str | Tag::Char => self.string(heap.bytes(value)),
            Tag::Function => self.function("function", value),
            Tag::Method => self.function("bound method", heap.field(value, 0)),
            _ => self.text += &heap.simple_text(value),
        }
    }

    fn parts<T>(
        &mut self,
        container: Value,
        [opening, closing]: [&str; 2],
        parts: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T),
    ) {
        let is_left_out = self.open.len() == DEEPEST || self.open.contains(&container);
        self.text += opening;
        self.open.push(container);
        for (index, part) in parts.enumerate() {
            self.text += if index == 0 { "" } else { ", " };
            if is_left_out || self.text.len() > LONGEST {
                self.text += "...";
                break;
            }
            write(self, part);
        }
        self.open.pop();
        self.text += if is_left_out { closing.trim_start_matches(',') } else { closing };
    }

    fn pair(&mut self, (key, value): (Value, Value), between: &str) {
        self.value(key);
        self.text += between;
        self.value(value);
    }

    fn instance(&mut self, instance: Value) {
        let (paused, heap) = (self.paused, self.paused.heap());
        let opening = heap.type_name(instance) + "(";
        let arguments = heap.own(instance, heap.special(Special::Args)).filter(|it| {
            it.tag() == Tag::Tuple && heap.is_exception_class(heap.class_of(instance))
        });
        if let Some(arguments) = arguments {
            return self.parts(instance, [&opening, ")"], heap.all(arguments), Self::value);
        }
        self.parts(instance, [&opening, ")"], paused.members(instance), |it, (name, slot)| {
            let name = heap.text(name);
            it.text += &name[..name.floor_char_boundary(LONGEST)];
            it.text += "=";
            it.value(Value(slot.value));
        });
    }

    fn string(&mut self, bytes: &[u8]) {
        let is_an_end = |&end: &usize| bytes.get(end).is_none_or(|&next| starts_character(next));
        let end = (0..=bytes.len().min(LONGEST)).rfind(is_an_end).unwrap_or(0);
        self.text += &quoted(&String::from_utf8_lossy(&bytes[..end]));
        self.text += if end < bytes.len() { "..." } else { "" };
    }

    fn function(&mut self, kind: &str, function: Value) {
        let name = self.paused.info_of(function).unwrap_or_default().name;
        self.text += &format!("<{kind} {name}>");
    }
}
