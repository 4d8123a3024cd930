//! Dicts: entries in order of insertion, and an open-addressed index into them.

use smalliron_core::Width::W32;
use smalliron_iridium::values::dict::{ENTRIES, ENTRY_WORDS, INDEX, ROOM, USED};
use smalliron_iridium::values::{Tag, Value, WORD};

use super::classes::Builtin;
use super::compare::{MOST_IN_KEY, Patience};
use super::heap::{Heap, Root, count_value};
use super::progress::Cursor;
use super::{Cpu, Done, Interrupt, raise};

const KEY: u64 = 0;
const VALUE: u64 = 1;
const HASH: u64 = 2;
const LEAST_PLACES: usize = 8;

fn entry_field(entry: usize, part: u64) -> u64 {
    ENTRY_WORDS * entry as u64 + part
}

impl<'a> Heap<'a> {
    /// The addresses of the places in an index where a hash may be, in the order to try them.
    #[inline(always)]
    fn places(self, index: Value, hash: u32) -> impl Iterator<Item = u64> {
        let count = self.length(index);
        (0..count).map(move |tries| {
            index.address() + WORD + 4 * ((hash as usize + tries) & (count - 1)) as u64
        })
    }

    /// The number of the entry for a key.
    #[inline]
    fn find(self, dict: Value, key: Value, hash: u32) -> Option<usize> {
        let entries = self.field(dict, ENTRIES);
        let numbers = self
            .places(self.field(dict, INDEX), hash)
            .map_while(|place| self.half_at(place).checked_sub(1));
        numbers.into_iter().find(|&entry| {
            self.field(entries, entry_field(entry, HASH)).0 == u64::from(hash)
                && self.same(
                    self.field(entries, entry_field(entry, KEY)),
                    key,
                    &mut Patience::new(MOST_IN_KEY),
                ) == Some(true)
        })
    }

    /// How many places a search for a new key with that hash has to try.
    pub fn crowd_at(self, dict: Value, hash: u32) -> usize {
        let places = self.places(self.field(dict, INDEX), hash);
        places.take_while(|&place| self.half_at(place) != 0).count()
    }

    /// The key, which may be unbound, and the value of an entry.
    #[inline]
    pub fn entry(self, dict: Value, entry: usize) -> (Value, Value) {
        let entries = self.field(dict, ENTRIES);
        (
            self.field(entries, entry_field(entry, KEY)),
            self.field(entries, entry_field(entry, VALUE)),
        )
    }

    pub fn entries_used(self, dict: Value) -> usize {
        self.count(dict, USED)
            .min(self.elements(self.field(dict, ENTRIES)).len / ENTRY_WORDS as usize)
    }

    pub fn entries(self, dict: Value) -> impl Iterator<Item = (Value, Value)> + 'a {
        let used = if dict.is_object() { self.entries_used(dict) } else { 0 };
        (0..used)
            .map(move |entry| self.entry(dict, entry))
            .filter(|(key, _)| *key != Value::UNBOUND)
    }

    /// The value for a string, in what may not be a dict yet.
    pub fn by_name(self, dict: Value, name: Value) -> Option<Value> {
        let entry = (dict.tag() == Tag::Dict)
            .then(|| self.find(dict, name, self.hash_of_string(name)))??;
        Some(self.entry(dict, entry).1)
    }
}

impl Cpu<'_> {
    pub fn new_dict(&mut self) -> Done {
        let nothing = self.heap().root(Root::EmptyTuple);
        let dict = self.object(Tag::Dict, &[nothing, Value::int(0), nothing, Value::int(0)])?;
        self.set_length(dict, 0);
        Ok(dict)
    }

    /// From the keys and values in `count` registers.
    pub fn dict_of_registers(&mut self, first: u64, count: u64) -> Done {
        let dict = self.new_dict()?;
        for at in (first..first + count).step_by(2) {
            self.insert(dict, self.register(at), self.register(at + 1))?;
        }
        Ok(dict)
    }

    #[inline]
    pub fn lookup(&mut self, dict: Value, key: Value) -> Done<Option<Value>> {
        let (hash, heap) = (self.hash(key)?, self.heap());
        Ok(heap.find(dict, key, hash).map(|entry| heap.entry(dict, entry).1))
    }

    pub fn missing_key(&mut self, key: Value) -> Interrupt {
        self.throw_with(Builtin::KeyError, key)
    }

    pub fn insert(&mut self, dict: Value, key: Value, value: Value) -> Done<()> {
        let hash = self.hash(key)?;
        if let Some(entry) = self.heap().find(dict, key, hash) {
            self.set_field(self.heap().field(dict, ENTRIES), entry_field(entry, VALUE), value);
            return Ok(());
        }
        if self.heap().count(dict, ROOM) == 0 {
            self.as_preparation(|cpu| cpu.rebuild(dict, dict, 2 * cpu.heap().length(dict)))?;
        }
        let heap = self.heap();
        let (used, room, length) =
            (heap.count(dict, USED), heap.count(dict, ROOM), heap.length(dict));
        let (entries, index) = (heap.field(dict, ENTRIES), heap.field(dict, INDEX));
        // Or a key that comes and goes would leave an ever longer row of places to pass over.
        let is_removed =
            |heap: Heap, entry| heap.field(entries, entry_field(entry, KEY)) == Value::UNBOUND;
        self.place(entries, index, used, [key, value, Value(hash.into())], is_removed);
        self.set_field(dict, USED, count_value(used + 1));
        self.set_field(dict, ROOM, count_value(room.saturating_sub(1)));
        self.set_length(dict, length + 1);
        Ok(())
    }

    fn place(
        &mut self,
        entries: Value,
        index: Value,
        number: usize,
        entry: [Value; ENTRY_WORDS as usize],
        gives_way: impl Fn(Heap, usize) -> bool,
    ) {
        let heap = self.heap();
        let is_free =
            |place| heap.half_at(place).checked_sub(1).is_none_or(|it| gives_way(heap, it));
        let found =
            heap.places(index, entry[HASH as usize].0 as u32).enumerate().find(|it| is_free(it.1));
        if let Some((tries, free)) = found {
            self.kept.progress.spend(tries);
            self.store(W32, free, number as u64 + 1);
        }
        (0..)
            .zip(entry)
            .for_each(|(part, value)| self.set_field(entries, entry_field(number, part), value));
    }

    /// Gives `dict` the entries of `source`, without gaps, and room for `wanted` in all.
    fn rebuild(&mut self, dict: Value, source: Value, wanted: usize) -> Done<()> {
        let places = (wanted + wanted / 2).next_power_of_two().max(LEAST_PLACES);
        let capacity = places * 2 / 3;
        let words = capacity * ENTRY_WORDS as usize;
        let entries = self.once(|cpu| cpu.allocate(Tag::Array, words, words))?;
        let index = self.once(|cpu| cpu.allocate(Tag::Bytes, places, places / 2))?;
        let (old, used) = (self.heap().field(source, ENTRIES), self.heap().entries_used(source));
        let Cursor { count, .. } = self.stepwise(Cursor::default(), |cpu, cursor| {
            let entry =
                [KEY, VALUE, HASH].map(|part| cpu.heap().field(old, entry_field(cursor.at, part)));
            if cursor.at < used && cursor.count < capacity && entry[KEY as usize] != Value::UNBOUND
            {
                cpu.place(entries, index, cursor.count, entry, |_, _| false);
                cursor.count += 1;
            }
            cursor.at += 1;
            Ok(cursor.at < used)
        })?;
        for (field, value) in [
            (ENTRIES, entries),
            (INDEX, index),
            (USED, count_value(count)),
            (ROOM, count_value(capacity - count)),
        ] {
            self.set_field(dict, field, value);
        }
        self.set_length(dict, count);
        Ok(())
    }

    pub fn copy_dict(&mut self, source: Value) -> Done {
        let (source, dict) = (self.expect_dict(source)?, self.once(Self::new_dict)?);
        self.rebuild(dict, source, self.heap().length(source) + 1).map(|()| dict)
    }

    pub fn clear_dict(&mut self, dict: Value) -> Done {
        let (dict, empty) = (self.expect_dict(dict)?, self.new_dict()?);
        self.at_once(|cpu| cpu.copy_values(empty.address(), dict.address(), ROOM as usize + 2))
            .map(|()| Value::NONE)
    }

    /// The index still leads to the entry, which no key matches from now on.
    fn remove_entry(&mut self, dict: Value, entry: usize) {
        let entries = self.heap().field(dict, ENTRIES);
        [KEY, VALUE]
            .into_iter()
            .for_each(|part| self.set_field(entries, entry_field(entry, part), Value::UNBOUND));
        self.set_length(dict, self.heap().length(dict).saturating_sub(1));
    }

    /// Takes a key out. If it is not there, gives the default, unless that is unbound.
    pub fn remove(&mut self, dict: Value, key: Value, default: Value) -> Done {
        let (dict, hash) = (self.expect_dict(dict)?, self.hash(key)?);
        let Some(entry) = self.heap().find(dict, key, hash) else {
            return default.bound().ok_or_else(|| self.missing_key(key));
        };
        let value = self.heap().entry(dict, entry).1;
        self.remove_entry(dict, entry);
        Ok(value)
    }

    /// The number of the last entry before `end` that has not been removed.
    fn last_entry(&mut self, dict: Value, end: usize) -> Done<Option<usize>> {
        let start = Cursor { at: end.min(self.heap().entries_used(dict)), ..Cursor::default() };
        let after = self.stepwise(start, |cpu, cursor| {
            let is_removed =
                cursor.at > 0 && cpu.heap().entry(dict, cursor.at - 1).0 == Value::UNBOUND;
            cursor.at -= usize::from(is_removed);
            Ok(is_removed)
        })?;
        Ok(after.at.checked_sub(1))
    }

    /// Its number, key and value; or `None`.
    pub fn entry_before(&mut self, source: Value, end: Value) -> Done {
        let is_view = matches!(source.tag(), Tag::Keys | Tag::Values | Tag::Items);
        let dict = if is_view { Value::new(Tag::Dict, source.address() as u32) } else { source };
        let found = self.last_entry(self.expect_dict(dict)?, end.address() as usize)?;
        let Some(entry) = found else { return Ok(Value::NONE) };
        let (key, value) = self.heap().entry(dict, entry);
        self.object(Tag::Tuple, &[count_value(entry), key, value])
    }

    pub fn pop_item(&mut self, dict: Value) -> Done {
        let last = self.last_entry(self.expect_dict(dict)?, usize::MAX)?;
        let last =
            last.ok_or_else(|| raise(Builtin::KeyError, "popitem(): dictionary is empty"))?;
        let pair = self.object(Tag::Tuple, &<[Value; 2]>::from(self.heap().entry(dict, last)))?;
        self.remove_entry(dict, last);
        self.set_field(dict, USED, count_value(last));
        Ok(pair)
    }

    /// `kind` is 0 for the keys, 1 for the values and 2 for the pairs.
    pub fn view(&mut self, dict: Value, kind: Value) -> Done {
        let tag = [Tag::Keys, Tag::Values, Tag::Items][kind.address() as usize % 3];
        Ok(Value::new(tag, self.expect_dict(dict)?.address() as u32))
    }
}
