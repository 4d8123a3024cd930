//! `vstart`: setting the heap up, with the built-in classes in it.

use smalliron_core::{Fault, Memory, PostReply, PostRequest};
use smalliron_iridium::values::class::CAPACITY;
use smalliron_iridium::values::{
    CALLS_LEFT, CELLS, CLASSES, FRAMES, HEAP, HEAP_SIZE, Tag, Value, WORD,
};

use super::calls::{CALLS_TO_SPARE, FIRST_RECURSION_LIMIT};
use super::classes::{BUILTINS, Builtin, NOT_INLINE};
use super::heap::{Root, count_value};
use super::{Cpu, Done, Interrupt, misuse};
use crate::contract::{SPECIAL_NAMES, VERSION};

/// The class of each tag's values, in the tags' order. Those that no program sees are objects.
const BY_TAG: [Builtin; Tag::Float as usize + 1] = {
    use Builtin::*;
    [
        Int, Bool, NoneType, Str, Object, Str, Tuple, List, Range, Dict, Keys, Values, Items,
        Function, Method, Type, Module, Object, Object, Object, Object, Object, Float,
    ]
};

impl Cpu<'_> {
    pub fn start(&mut self, version: u8, cells: u32) -> Done<()> {
        if version != VERSION {
            return Err(misuse(format!(
                "this needs version {version} of the runtime, and iron has {VERSION}"
            )));
        }
        if self.kept.objects != 0 {
            return Err(misuse("the runtime has been started already"));
        }
        let objects = CELLS + WORD * u64::from(cells).max(SPECIAL_NAMES.len() as u64);
        let too_small = || {
            Interrupt::Stop(Box::new(
                Fault::new(
                    "MemoryError",
                    "the heap is too small for the program to start; see --memory",
                )
                .into(),
            ))
        };
        let size = self.state[HEAP].size();
        if objects > self.capacity() {
            return Err(too_small());
        }
        let birth = self.ask(|_| Ok(Ok(PostRequest::Birth)))?;
        self.state[HEAP].raw().bytes.fill(0);
        (self.state[HEAP_SIZE], self.state[FRAMES]) = (objects, Memory::new(size));
        (self.kept.objects, self.kept.has_collected) = (objects, true);
        if let PostReply::Bytes(image) = birth {
            return self.be_born(&image).map_err(|why| match why {
                Interrupt::OutOfMemory => too_small(),
                why => why,
            });
        }
        (CLASSES..objects)
            .step_by(WORD as usize)
            .for_each(|address| self.set_at(address, Value::UNBOUND));
        self.kept.recursion_limit = FIRST_RECURSION_LIMIT;
        self.state[CALLS_LEFT] = FIRST_RECURSION_LIMIT + CALLS_TO_SPARE;
        self.make_roots().map_err(|_| too_small())?;
        self.plan_next_collection();
        Ok(())
    }

    fn make_roots(&mut self) -> Done<()> {
        let (string, tuple) = (self.blank_string(0, 0)?, self.object(Tag::Tuple, &[])?);
        self.set_root(Root::EmptyString, string);
        self.set_root(Root::EmptyTuple, tuple);
        for (cell, name) in (0..).zip(SPECIAL_NAMES) {
            let name = self.string(name)?;
            self.set_at(CELLS + WORD * cell, name);
        }
        for &(builtin, name, base) in BUILTINS {
            let (name, base) = (self.string(name)?, self.heap().builtin(base));
            let class = self.namespace(Tag::Class, name, Value::NONE, base)?;
            if builtin != Builtin::Object {
                self.set_field(class, CAPACITY, count_value(NOT_INLINE));
            }
            self.set_root(Root::Builtin(builtin), class);
        }
        for (tag, builtin) in (0..).zip(BY_TAG) {
            self.set_at(CLASSES + WORD * tag, self.heap().builtin(builtin));
        }
        let error = self.new_exception(self.heap().builtin(Builtin::MemoryError), &[])?;
        self.set_root(Root::MemoryError, error);
        Ok(())
    }
}
