//! Attributes. Each class has a table of those that the runtime has found for it, by name, so an
//! instruction is as quick with many classes as with one.

use smalliron_core::{Ops, Way};

use super::{OnValues, Step, way};
use crate::values::{CLASSES, Tag, Value, class, instance};

const OF_INSTANCE: Way = way(0b1, 0);
const OF_NAMESPACE: Way = way(0b10, 0);
const OWN: Way = way(0b100, 0);
const INHERITED: Way = way(0b1000, 0);

impl<O: Ops> OnValues<'_, O> {
    #[inline(always)]
    pub(super) fn class_of(&mut self, value: O::Value) -> Step<O::Value> {
        let tag = self.ops.shr(value, 32);
        let tag = self.ops.select(self.ops.lt(tag, Tag::Float as u64), tag, Tag::Float as u64);
        let by_tag = self.ops.add(self.ops.shl(tag, 3), CLASSES);
        let has_own = self.is_among(value, Tag::Instance, Tag::Iterator);
        self.word(self.ops.select(has_own, self.field_address(value, instance::CLASS), by_tag))
    }

    #[inline(always)]
    pub(super) fn table_entry(&mut self, class: O::Value, name: u64) -> Step<O::Value> {
        let table = self.field(class, class::TABLE)?;
        let length = self.length(table)?;
        self.require(self.ops.lt(name, length))?;
        self.field(table, name)
    }

    /// The value of an attribute that a class or a module has.
    #[inline(always)]
    pub(super) fn shared(&mut self, entry: O::Value) -> Step<O::Value> {
        self.require(self.is(entry, Tag::Box))?;
        let value = self.field(entry, 0)?;
        self.require_bound(value).map(|()| value)
    }

    #[inline(always)]
    fn slot_address(&mut self, instance: O::Value, entry: O::Value) -> Step<O::Value> {
        let slots = self.field(instance, instance::SLOTS)?;
        let count = self.length(slots)?;
        self.require(self.ops.lt(entry, count))?;
        Ok(self.element_address(slots, self.payload(entry)))
    }

    #[inline(always)]
    fn entry_for_instance(&mut self, instance: O::Value, name: u64) -> Step<O::Value> {
        let class = self.field(instance, instance::CLASS)?;
        self.table_entry(class, name)
    }

    #[inline(always)]
    fn of_namespace(&mut self, owner: O::Value, name: u64) -> Step<O::Value> {
        if !self.goes(OF_NAMESPACE, self.is_among(owner, Tag::Class, Tag::Module)) {
            return self.defer();
        }
        let entry = self.table_entry(owner, name)?;
        self.shared(entry)
    }

    #[inline(always)]
    pub(super) fn attribute(&mut self, owner: u64, name: u64) -> Step<O::Value> {
        let owner = self.register(owner)?;
        if !self.goes(OF_INSTANCE, self.is(owner, Tag::Instance)) {
            return self.of_namespace(owner, name);
        }
        let entry = self.entry_for_instance(owner, name)?;
        if self.goes(OWN, self.is(entry, Tag::Int)) {
            let value = self.slot_address(owner, entry).and_then(|address| self.word(address))?;
            return self.require_bound(value).map(|()| value);
        }
        if !self.goes(INHERITED, self.is(entry, Tag::Box)) {
            return self.defer();
        }
        let value = self.shared(entry)?;
        self.ops.defer_if(self.is(value, Tag::Function)).map(|()| value)
    }

    #[inline(always)]
    pub(super) fn set_attribute(&mut self, value: u64, owner: u64, name: u64) -> Step {
        let (value, owner) = (self.register(value)?, self.register(owner)?);
        self.usually(self.is(owner, Tag::Instance))?;
        let entry = self.entry_for_instance(owner, name)?;
        let address = self.slot_address(owner, entry)?;
        self.set_word(address, value)
    }

    #[inline(always)]
    pub(super) fn method(&mut self, result: u64, owner: u64, name: u64) -> Step {
        let owner = self.register(owner)?;
        let is_namespace = self.is_among(owner, Tag::Class, Tag::Module);
        let (callee, receiver) = if self.goes(OF_INSTANCE, self.ops.eq(is_namespace, 0)) {
            let class = self.class_of(owner)?;
            let function = self.table_entry(class, name).and_then(|entry| self.shared(entry))?;
            self.require(self.is(function, Tag::Function))?;
            (function, owner)
        } else {
            (self.of_namespace(owner, name)?, Value::UNBOUND.0.into())
        };
        self.set_register(result + 2, receiver)?;
        self.set_register(result, callee)
    }
}
