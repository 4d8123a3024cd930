//! Values as the bytes of messages.
//!
//! A string is its UTF-8. Any other value is [`PREFIX`], a byte for its kind, and then:
//!
//! ```text
//! None, False, True   nothing
//! int, float          its 4 or 8 bytes, little-endian
//! str                 a count of bytes, and UTF-8
//! tuple, list         a count, and that many values
//! dict                a count, and that many pairs of values
//! ```
//!
//! A count has 7 bits to a byte, lowest first, with the top bit set in all but the last.

use smalliron_core::{MOST_MESSAGE_BYTES, PostError};
use smalliron_iridium::values::{Tag, Value};

use super::heap::{Heap, is_string};
use super::{Cpu, Done, Interrupt, type_error, value_error};

/// A byte that UTF-8 never has, and the version.
const PREFIX: [u8; 2] = [0xFF, 1];
/// How many containers may lie one within another.
const DEEPEST: usize = 100;
/// Room for most messages, so that they need not grow.
const USUAL_BYTES: usize = 56;
/// Ordinary keys take less than one.
const PROBES_FOR_A_BYTE: usize = 64;

const NONE: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const INT: u8 = 3;
const FLOAT: u8 = 4;
const STR: u8 = 5;
const TUPLE: u8 = 6;
const LIST: u8 = 7;
const DICT: u8 = 8;

enum Unsendable {
    TooLarge,
    TooDeep,
    Kind(Value),
}

struct Writer<'a> {
    heap: Heap<'a>,
    bytes: Vec<u8>,
    /// The removed entries of dicts that have been passed over, which take time but no bytes.
    gaps: usize,
}

impl Writer<'_> {
    fn put(&mut self, kind: u8, bytes: &[u8]) {
        self.bytes.push(kind);
        self.bytes.extend_from_slice(bytes);
    }

    fn begin(&mut self, kind: u8, mut count: usize) -> Result<(), Unsendable> {
        if count > MOST_MESSAGE_BYTES {
            return Err(Unsendable::TooLarge);
        }
        self.bytes.push(kind);
        while count >= 0x80 {
            self.bytes.push(count as u8 | 0x80);
            count >>= 7;
        }
        self.bytes.push(count as u8);
        Ok(())
    }

    fn value(&mut self, value: Value, depth: usize) -> Result<(), Unsendable> {
        const MOST_GAPS: usize = 16 * MOST_MESSAGE_BYTES;
        let heap = self.heap;
        match value.tag() {
            Tag::None => self.put(NONE, &[]),
            Tag::Bool => self.put(if value == Value::FALSE { FALSE } else { TRUE }, &[]),
            Tag::Int => self.put(INT, &(value.0 as u32).to_le_bytes()),
            Tag::Float => self.put(FLOAT, &value.as_float().unwrap_or_default().to_le_bytes()),
            Tag::Char | Tag::Str => {
                self.begin(STR, heap.bytes(value).len())?;
                self.bytes.extend_from_slice(heap.bytes(value));
            }
            Tag::Tuple | Tag::List | Tag::Dict if depth == DEEPEST => {
                return Err(Unsendable::TooDeep);
            }
            tag @ (Tag::Tuple | Tag::List) => {
                self.begin(if tag == Tag::List { LIST } else { TUPLE }, heap.elements(value).len)?;
                heap.all(value).try_for_each(|element| self.value(element, depth + 1))?;
            }
            Tag::Dict => {
                let count = heap.entries(value).count();
                self.gaps += heap.entries_used(value) - count;
                self.begin(DICT, count)?;
                let mut parts = heap.entries(value).flat_map(<[Value; 2]>::from);
                parts.try_for_each(|part| self.value(part, depth + 1))?;
            }
            _ => return Err(Unsendable::Kind(value)),
        }
        let fits = self.bytes.len() <= MOST_MESSAGE_BYTES && self.gaps <= MOST_GAPS;
        if fits { Ok(()) } else { Err(Unsendable::TooLarge) }
    }
}

impl Heap<'_> {
    pub fn encode(self, value: Value) -> Done<Result<Vec<u8>, PostError>> {
        if is_string(value) {
            let text = Some(self.bytes(value)).filter(|it| it.len() <= MOST_MESSAGE_BYTES);
            return Ok(text.map(Vec::from).ok_or(PostError::TooLarge));
        }
        let mut writer = Writer { heap: self, bytes: Vec::with_capacity(USUAL_BYTES), gaps: 0 };
        writer.bytes.extend(PREFIX);
        match writer.value(value, 0) {
            Ok(()) => Ok(Ok(writer.bytes)),
            Err(Unsendable::TooLarge) => Ok(Err(PostError::TooLarge)),
            Err(Unsendable::TooDeep) => {
                Err(value_error(format!("a message can be nested at most {DEEPEST} deep")))
            }
            Err(Unsendable::Kind(part)) => {
                Err(type_error(format!("a '{}' object cannot be sent", self.type_name(part))))
            }
        }
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    /// Each thing that is counted takes a byte, so all counts together cannot come to more than this.
    uncounted: usize,
    /// Keys that were chosen to collide could make this one step last for minutes.
    probes_left: usize,
}

/// Like any exception, it makes the message count as text.
fn malformed() -> Interrupt {
    value_error("")
}

impl<'a> Reader<'a> {
    fn array<const N: usize>(&mut self) -> Done<[u8; N]> {
        let (first, rest) = self.rest.split_first_chunk().ok_or_else(malformed)?;
        self.rest = rest;
        Ok(*first)
    }

    fn count(&mut self) -> Done<usize> {
        let mut count = 0;
        for shift in [0, 7, 14] {
            let [byte] = self.array()?;
            count |= usize::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                self.uncounted = self.uncounted.checked_sub(count).ok_or_else(malformed)?;
                return Ok(count);
            }
        }
        Err(malformed())
    }

    fn text(&mut self) -> Done<&'a str> {
        let count = self.count()?;
        let bytes = self.rest.split_off(..count).ok_or_else(malformed)?;
        str::from_utf8(bytes).map_err(|_| malformed())
    }
}

impl Cpu<'_> {
    /// Fails only for want of memory: what is not exactly one value is taken for text.
    pub fn decode(&mut self, body: &[u8]) -> Done {
        self.kept.progress.spend(body.len());
        if let Some(rest) = body.strip_prefix(&PREFIX) {
            let mut reader =
                Reader { rest, uncounted: rest.len(), probes_left: PROBES_FOR_A_BYTE * rest.len() };
            match self.read_value(&mut reader, 0) {
                Ok(value) if reader.rest.is_empty() => return Ok(value),
                Ok(_) | Err(Interrupt::Raise(..)) => {}
                Err(interrupt) => return Err(interrupt),
            }
        }
        self.string(&*String::from_utf8_lossy(body))
    }

    fn read_value(&mut self, reader: &mut Reader, depth: usize) -> Done {
        Ok(match reader.array()? {
            [NONE] => Value::NONE,
            [FALSE] => Value::FALSE,
            [TRUE] => Value::TRUE,
            [INT] => Value::int(i32::from_le_bytes(reader.array()?)),
            [FLOAT] => Value::float(f64::from_le_bytes(reader.array()?)),
            [STR] => self.string(reader.text()?)?,
            [kind @ (TUPLE | LIST)] if depth < DEEPEST => {
                let tag = if kind == LIST { Tag::List } else { Tag::Tuple };
                let (sequence, elements) = self.blank(tag, reader.count()?)?;
                for index in 0..elements.len {
                    let element = self.read_value(reader, depth + 1)?;
                    self.set_at(elements.address_of(index), element);
                }
                sequence
            }
            [DICT] if depth < DEEPEST => {
                let dict = self.new_dict()?;
                for _ in 0..reader.count()? {
                    let key = self.read_value(reader, depth + 1)?;
                    let value = self.read_value(reader, depth + 1)?;
                    let crowd = self.hash(key).map(|hash| self.heap().crowd_at(dict, hash))?;
                    reader.probes_left =
                        reader.probes_left.checked_sub(crowd).ok_or_else(malformed)?;
                    self.insert(dict, key, value)?;
                }
                dict
            }
            _ => return Err(malformed()),
        })
    }
}
