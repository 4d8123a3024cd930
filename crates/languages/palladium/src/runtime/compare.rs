//! Equality, order and hashes, as far as they need none of the program's code.

use std::cmp::Ordering;

use smalliron_core::Width::W32;
use smalliron_iridium::isa::Relation;
use smalliron_iridium::values::{Tag, Value, WORD, range};

use super::calls::too_deep;
use super::heap::{Heap, is_string};
use super::{Cpu, Done, type_error};
use crate::contract::{Hook, Special};

/// Containers with more elements in all, or nested deeper, are compared by the prelude.
pub const MOST_COMPARED: usize = 256;
/// The most elements in all, and the deepest nesting, of a tuple that is a key.
pub const MOST_IN_KEY: usize = 1 << 22;
const DEEPEST_KEY: usize = 1000;

/// How much more of two values may be looked at.
pub struct Patience {
    pub elements: usize,
    depth: usize,
}

impl Patience {
    pub fn new(elements: usize) -> Patience {
        Patience { elements, depth: DEEPEST_KEY }
    }

    fn deeper<T>(
        &mut self,
        elements: usize,
        look: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        (self.elements, self.depth) =
            (self.elements.checked_sub(elements)?, self.depth.checked_sub(1)?);
        let found = look(self);
        self.depth += 1;
        found
    }
}

fn mix(hash: u32, bits: u64) -> u32 {
    let product = u128::from(bits ^ u64::from(hash).rotate_left(29) ^ 0x243F_6A88_85A3_08D3)
        * 0x9E37_79B9_7F4A_7C15;
    ((product >> 64) as u64 ^ product as u64) as u32
}

impl Heap<'_> {
    /// `None` if that takes the program's code, or more patience.
    #[inline]
    pub fn equal(self, a: Value, b: Value, patience: &mut Patience) -> Option<bool> {
        if let (Some(x), Some(y)) = (a.as_float(), b.as_float()) {
            return Some(x == y);
        }
        let has_own_way = |it| self.method(it, Special::Eq).is_some();
        let same_fields =
            |fields: &[u64]| fields.iter().all(|&it| self.field(a, it) == self.field(b, it));
        match (a.tag(), b.tag()) {
            (Tag::Str, Tag::Str) => Some(a == b || self.bytes(a) == self.bytes(b)),
            (Tag::Instance, _) | (_, Tag::Instance) => {
                (!has_own_way(a) && !has_own_way(b)).then_some(a == b)
            }
            _ if a == b => Some(true),
            (Tag::Tuple, Tag::Tuple) | (Tag::List, Tag::List) | (Tag::Dict, Tag::Dict)
                if self.length(a) != self.length(b) =>
            {
                Some(false)
            }
            (Tag::Tuple, Tag::Tuple) | (Tag::List, Tag::List) => {
                self.first_difference(a, b, patience).map(|it| it.is_none())
            }
            (Tag::Dict, Tag::Dict) | (Tag::Keys | Tag::Items, Tag::Keys | Tag::Items) => None,
            (Tag::Range, Tag::Range) => {
                let telling = &[range::START, range::STEP][..self.length(a).min(2)];
                Some(self.length(a) == self.length(b) && same_fields(telling))
            }
            (Tag::Method, Tag::Method) => Some(same_fields(&[0, 1])),
            _ => Some(false),
        }
    }

    /// Equality as containers have it, for which being identical is enough.
    #[inline]
    pub fn same(self, a: Value, b: Value, patience: &mut Patience) -> Option<bool> {
        if a == b { Some(true) } else { self.equal(a, b, patience) }
    }

    fn first_difference(
        self,
        a: Value,
        b: Value,
        patience: &mut Patience,
    ) -> Option<Option<(Value, Value)>> {
        patience.deeper(self.length(a).min(self.length(b)), |patience| {
            for (x, y) in self.all(a).zip(self.all(b)) {
                if !self.same(x, y, patience)? {
                    return Some(Some((x, y)));
                }
            }
            Some(None)
        })
    }

    /// `None` as for [`equal`](Self::equal), or if they have no order. NaNs are unordered.
    fn order(self, a: Value, b: Value, patience: &mut Patience) -> Option<Option<Ordering>> {
        match (a.as_float(), b.as_float(), a.tag()) {
            (Some(x), Some(y), _) => Some(x.partial_cmp(&y)),
            _ if is_string(a) && is_string(b) => Some(Some(self.bytes(a).cmp(self.bytes(b)))),
            (.., Tag::Tuple | Tag::List) if a.tag() == b.tag() => {
                match self.first_difference(a, b, patience)? {
                    Some((x, y)) => self.order(x, y, patience),
                    None => Some(Some(self.length(a).cmp(&self.length(b)))),
                }
            }
            _ => None,
        }
    }

    /// A string keeps its hash, which is never 0, once it has been a key.
    pub fn hash_of_string(self, string: Value) -> u32 {
        if string.tag() == Tag::Char {
            return mix(1, string.0);
        }
        if let kept @ 1.. = (self.field(string, 0).0 >> 32) as u32 {
            return kept;
        }
        let (words, rest) = self.bytes(string).as_chunks();
        let last = rest.iter().fold(rest.len() as u64, |all, &byte| all << 8 | u64::from(byte));
        words.iter().map(|&word| u64::from_le_bytes(word)).chain([last]).fold(0, mix).max(1)
    }
}

impl Cpu<'_> {
    pub fn compare(&mut self, relation: Relation, a: Value, b: Value) -> Done {
        let (heap, patience) = (self.heap(), &mut Patience::new(MOST_COMPARED));
        let known = match relation {
            Relation::Equal => heap.equal(a, b, patience),
            _ => heap.order(a, b, patience).map(|order| match order {
                Some(Ordering::Less) => matches!(relation, Relation::Less | Relation::AtMost),
                Some(Ordering::Equal) => matches!(relation, Relation::AtMost | Relation::AtLeast),
                Some(Ordering::Greater) => {
                    matches!(relation, Relation::Greater | Relation::AtLeast)
                }
                None => false,
            }),
        };
        if let Some(holds) = known {
            let compared = if a.tag() == Tag::Str { heap.length(a) } else { 0 };
            self.kept.progress.spend_bytes(compared);
            return Ok(Value::bool(holds));
        }
        let own = |name, a, b| heap.method(a, name).map(|method| (method, a, b));
        let method = match relation {
            Relation::Equal => own(Special::Eq, a, b).or(own(Special::Eq, b, a)),
            Relation::Less => own(Special::Lt, a, b),
            Relation::Greater => own(Special::Lt, b, a),
            _ => None,
        };
        Err(match method {
            Some((method, a, b)) => self.transfer(method, &[a, b]),
            None if relation == Relation::Equal => self.hook(Hook::Equal, &[a, b]),
            None if a.tag() == b.tag() && matches!(a.tag(), Tag::Tuple | Tag::List) => {
                self.hook(Hook::Order, &[a, b, Value::int(relation as i32)])
            }
            None => {
                let (sign, left, right) = (relation.sign(), heap.type_name(a), heap.type_name(b));
                type_error(format!(
                    "'{sign}' not supported between instances of '{left}' and '{right}'"
                ))
            }
        })
    }

    #[inline]
    pub fn hash(&mut self, key: Value) -> Done<u32> {
        match key.as_int() {
            Some(number) => Ok(mix(0, number.cast_unsigned().into())),
            None => self.hash_within(key, &mut Patience::new(MOST_IN_KEY)),
        }
    }

    fn hash_within(&mut self, key: Value, patience: &mut Patience) -> Done<u32> {
        let heap = self.heap();
        Ok(match (key.as_float(), key.tag()) {
            (Some(number), _) if f64::from(number as i32) == number => {
                mix(0, (number as i32).cast_unsigned().into())
            }
            (Some(_), _) | (_, Tag::None) => mix(0, key.0),
            (_, Tag::Char) => heap.hash_of_string(key),
            (_, Tag::Str) => {
                let hash = heap.hash_of_string(key);
                self.store(W32, key.address() + WORD + 4, hash.into());
                hash
            }
            (_, Tag::Tuple) => {
                let elements = heap.elements(key);
                self.kept.progress.spend(elements.len);
                let hash = patience.deeper(elements.len, |patience| {
                    Some((0..elements.len).try_fold(2, |hash, index| -> Done<u32> {
                        Ok(mix(
                            hash,
                            self.hash_within(self.heap().element(elements, index), patience)?
                                .into(),
                        ))
                    }))
                });
                hash.ok_or_else(too_deep)??
            }
            (_, Tag::Function) => mix(3, self.serial_of_function(key)),
            (_, Tag::Class) => mix(4, heap.length(key) as u64),
            (_, Tag::Instance) if heap.method(key, Special::Eq).is_none() => {
                // Objects move, so it is given a number, beside the bit that says whether it is true.
                if let truth @ (0 | 1) = heap.length(key) {
                    let serial = self.new_serial();
                    self.set_length(key, serial << 1 | truth);
                }
                mix(5, self.heap().length(key) as u64)
            }
            _ => return Err(type_error(format!("unhashable type: '{}'", heap.type_name(key)))),
        })
    }
}
