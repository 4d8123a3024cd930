//! Finding attributes by name, and noting them in the class's table for the next time.

use smalliron_iridium::values::class::{CAPACITY, TABLE, TRUTH};
use smalliron_iridium::values::{CELLS, HEAP_SIZE, Tag, Value, WORD, instance};

use super::classes::{ATTRIBUTES, Builtin, CHILD, NAME, SIBLING, SLOT_NAMES};
use super::heap::{Heap, Root, count_value};
use super::{Cpu, Done, Interrupt, misuse, raise, type_error};
use crate::contract::{FunctionInfo, Special};

/// A table reaches to the number of its last name, so many classes with names of their own would
/// take quadratic room. One longer than this must be earned by look-ups that had to do without.
const SHORT_TABLE: u64 = 512;
const ENTRIES_FOR_A_LOOK_UP: u64 = 64;

fn is_namespace(value: Value) -> bool {
    matches!(value.tag(), Tag::Class | Tag::Module)
}

impl Heap<'_> {
    pub fn length_or_zero(self, dict: Value) -> usize {
        if dict.tag() == Tag::Dict { self.length(dict) } else { 0 }
    }

    /// The box of an attribute that a class, one of its bases or a module has.
    fn shared_box(self, class: Value, name: Value) -> Option<Value> {
        let own = |class| self.by_name(self.field(class, ATTRIBUTES), name);
        self.lineage(class).filter_map(own).find(|&it| self.field(it, 0) != Value::UNBOUND)
    }

    pub fn shared(self, class: Value, name: Value) -> Option<Value> {
        self.shared_box(class, name).map(|it| self.field(it, 0))
    }

    fn slot_number(self, class: Value, name: Value) -> Option<usize> {
        self.by_name(self.field(class, SLOT_NAMES), name).map(|it| it.address() as usize)
    }

    /// An attribute of an instance itself.
    pub fn own(self, owner: Value, name: Value) -> Option<Value> {
        let slot = (owner.tag() == Tag::Instance)
            .then(|| self.slot_number(self.class_of(owner), name))??;
        let slots = self.elements(self.field(owner, instance::SLOTS));
        (slot < slots.len).then(|| self.element(slots, slot))?.bound()
    }

    /// A special method of an instance.
    pub fn method(self, owner: Value, name: Special) -> Option<Value> {
        (owner.tag() == Tag::Instance)
            .then(|| self.shared(self.class_of(owner), self.special(name)))?
    }
}

impl Cpu<'_> {
    /// An attribute, and whether it is a function that takes the owner first.
    pub fn look_up(&mut self, owner: Value, name: Value) -> Done<Option<(Value, bool)>> {
        let heap = self.heap();
        let class = if is_namespace(owner) { owner } else { heap.class_of(owner) };
        if let Some(value) = heap.own(owner, name) {
            return Ok(Some((value, false)));
        }
        if let Some(value) = heap.shared(class, name) {
            return Ok(Some((value, !is_namespace(owner) && self.binds(value))));
        }
        let value = match (heap.bytes(name), owner.tag()) {
            (b"__class__", _) => heap.class_of(owner),
            (b"__name__", Tag::Class | Tag::Module) => heap.field(owner, NAME),
            (b"__name__", Tag::Function | Tag::Method) => {
                let function =
                    if owner.tag() == Tag::Method { heap.field(owner, 0) } else { owner };
                let code = self.code_of(function)?;
                self.string(&code.info.name)?
            }
            _ => return Ok(None),
        };
        Ok(Some((value, false)))
    }

    /// Whether a class's attribute is a method. Built-in functions, such as `len`, are not.
    fn binds(&mut self, value: Value) -> bool {
        let is_built_in_function = |info: &FunctionInfo| {
            info.file.is_empty() && info.variables.first().is_none_or(|it| it != "_self")
        };
        value.tag() == Tag::Function
            && !self.code_of(value).is_ok_and(|it| is_built_in_function(&it.info))
    }

    pub fn bound_to(&mut self, attribute: Value, receiver: Value) -> Done {
        if self.binds(attribute) {
            self.object(Tag::Method, &[attribute, receiver])
        } else {
            Ok(attribute)
        }
    }

    pub fn find_attribute(&mut self, owner: Value, name: Value) -> Done<Option<Value>> {
        match self.look_up(owner, self.expect_string(name)?)? {
            Some((function, true)) => self.object(Tag::Method, &[function, owner]).map(Some),
            found => Ok(found.map(|(value, _)| value)),
        }
    }

    pub fn no_attribute(&self, owner: Value, name: Value) -> Interrupt {
        let heap = self.heap();
        let whose = match owner.tag() {
            Tag::Class => format!("type object '{}'", heap.name_of(owner)),
            Tag::Module => format!("module '{}'", heap.name_of(owner)),
            _ => format!("'{}' object", heap.type_name(owner)),
        };
        raise(Builtin::AttributeError, format!("{whose} has no attribute '{}'", heap.text(name)))
    }

    /// Lets instructions find the name in that cell by themselves from now on.
    pub fn remember(&mut self, owner: Value, cell: u64) -> Done<()> {
        let heap = self.heap();
        let (class, name) =
            (if is_namespace(owner) { owner } else { heap.class_of(owner) }, heap.cell(cell));
        let mut table = heap.field(class, TABLE);
        if cell < heap.length(table) as u64 && heap.field(table, cell) != Value::UNBOUND {
            return Ok(());
        }
        let Some(entry) =
            heap.slot_number(class, name).map(count_value).or(heap.shared_box(class, name))
        else {
            return Ok(());
        };
        // Instructions take any function that they find in a class for a method.
        let shared = heap.shared(class, name).filter(|it| it.tag() == Tag::Function);
        if class.tag() == Tag::Class && shared.is_some_and(|it| !self.binds(it)) {
            return Ok(());
        }
        if cell >= self.heap().length(table) as u64 {
            if cell >= SHORT_TABLE {
                self.kept.earned_entries += ENTRIES_FOR_A_LOOK_UP;
                let Some(left) = self.kept.earned_entries.checked_sub(cell) else { return Ok(()) };
                self.kept.earned_entries = left;
            }
            let old = self.heap().elements(table);
            table = self.filled_array((cell as usize + 1).next_multiple_of(16), Value::UNBOUND)?;
            self.copy_values(old.address_of(0), table.address() + WORD, old.len)?;
            self.set_field(class, TABLE, table);
        }
        self.set_field(table, cell, entry);
        Ok(())
    }

    /// Empties the tables of a class and of all that descend from it.
    fn forget_lookups(&mut self, class: Value) {
        let mut waiting = vec![class];
        // No more classes than this can exist, whatever a forged heap says.
        for _ in 0..self.state[HEAP_SIZE] / WORD {
            let Some(next) = waiting.pop() else { break };
            let heap = self.heap();
            let relatives = [
                heap.field(next, CHILD),
                if next == class { Value::NONE } else { heap.field(next, SIBLING) },
            ];
            waiting.extend(relatives.into_iter().filter(|it| it.tag() == Tag::Class));
            let is_plainly_true = heap.shared(next, heap.special(Special::Len)).is_none();
            self.set_field(next, TABLE, heap.root(Root::EmptyTuple));
            self.set_field(next, TRUTH, Value::int(is_plainly_true.into()));
            self.kept.progress.spend(16);
        }
    }

    fn dict_in(&mut self, class: Value, field: u64) -> Done {
        if self.heap().field(class, field).tag() != Tag::Dict {
            let dict = self.new_dict()?;
            self.set_field(class, field, dict);
        }
        Ok(self.heap().field(class, field))
    }

    pub fn set_attribute(&mut self, owner: Value, name: Value, value: Value) -> Done<()> {
        let heap = self.heap();
        let is_fixed = heap.bytes(self.expect_string(name)?) == b"__class__";
        match owner.tag() {
            Tag::Class if heap.is_builtin(owner) => {
                Err(type_error("a built-in class cannot be changed"))
            }
            Tag::Class | Tag::Module if !is_fixed => self.set_shared(owner, name, value),
            Tag::Instance if !is_fixed && heap.class_of(owner) != heap.builtin(Builtin::Object) => {
                self.set_own(owner, name, value)
            }
            _ => Err(self.no_attribute(owner, name)),
        }
    }

    pub fn set_shared(&mut self, owner: Value, name: Value, value: Value) -> Done<()> {
        let attributes = self.dict_in(owner, ATTRIBUTES)?;
        let found = self.heap().by_name(attributes, name);
        let place = found.map_or_else(|| self.object(Tag::Box, &[Value::UNBOUND]), Ok)?;
        if found.is_none() {
            self.insert(attributes, name, place)?;
        }
        let is_new = self.heap().field(place, 0) == Value::UNBOUND;
        self.set_field(place, 0, value);
        if is_new != (value == Value::UNBOUND) {
            self.forget_lookups(owner);
        }
        Ok(())
    }

    pub fn set_own(&mut self, owner: Value, name: Value, value: Value) -> Done<()> {
        let class = self.heap().class_of(owner);
        let slot = match self.heap().slot_number(class, name) {
            Some(slot) => slot,
            None => {
                let names = self.dict_in(class, SLOT_NAMES)?;
                let slot = self.heap().length(names);
                self.insert(names, name, count_value(slot))?;
                self.set_field(
                    class,
                    CAPACITY,
                    count_value(self.heap().count(class, CAPACITY).max(slot + 1)),
                );
                self.set_field(class, TABLE, self.heap().root(Root::EmptyTuple));
                slot
            }
        };
        let mut slots = self.heap().elements(self.heap().field(owner, instance::SLOTS));
        if slot >= slots.len {
            let more = self.filled_array((slot + 1).max(2 * slots.len), Value::UNBOUND)?;
            self.copy_values(slots.address_of(0), more.address() + WORD, slots.len)?;
            self.set_field(owner, instance::SLOTS, more);
            slots = self.heap().elements(more);
        }
        self.set_at(slots.address_of(slot), value);
        Ok(())
    }

    /// An attribute that a class or a module has itself, or else unbound.
    pub fn in_namespace(&self, owner: Value, name: Value) -> Value {
        let heap = self.heap();
        heap.by_name(heap.field(owner, ATTRIBUTES), name)
            .map_or(Value::UNBOUND, |it| heap.field(it, 0))
    }

    pub fn delete_attribute(&mut self, owner: Value, name: Value) -> Done {
        let own = if is_namespace(owner) {
            self.in_namespace(owner, name).bound()
        } else {
            self.heap().own(owner, name)
        };
        own.ok_or_else(|| self.no_attribute(owner, name))?;
        self.set_attribute(owner, name, Value::UNBOUND).map(|()| Value::NONE)
    }

    /// Makes a cell an attribute of a module, by a box that is not an object but lies over the cell.
    pub fn export(&mut self, module: Value, name: Value, cell: Value) -> Done {
        let address = CELLS + WORD * cell.address();
        if address >= self.kept.objects {
            return Err(misuse("there is no such cell"));
        }
        let attributes = self.dict_in(self.expect(module, Tag::Module, "a module")?, ATTRIBUTES)?;
        self.insert(attributes, name, Value::new(Tag::Box, (address - WORD) as u32))
            .map(|()| Value::NONE)
    }
}
