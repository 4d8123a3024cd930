//! Classes, modules and instances: the built-in ones, and making more.

use smalliron_core::{Fault, Memory, PostReply, PostRequest};
use smalliron_iridium::values::class::{CAPACITY, MAKER, MORE, TABLE, TRUTH};
use smalliron_iridium::values::{
    CALLS_LEFT, CELLS, CLASSES, FRAMES, HEAP, HEAP_SIZE, MOST_INLINE_SLOTS, Tag, Value, WORD,
    instance,
};

use super::calls::{CALLS_TO_SPARE, FIRST_RECURSION_LIMIT};
use super::heap::{Heap, Root, count_value};
use super::{Cpu, Done, Interrupt, misuse, type_error};
use crate::contract::{SPECIAL_NAMES, Special, VERSION};

/// A dict from names to boxes.
pub const ATTRIBUTES: u64 = MORE;
/// A dict from the names of instances' attributes to their slots.
pub const SLOT_NAMES: u64 = MORE + 1;
pub const NAME: u64 = MORE + 2;
/// The name with its module's, or `None` for a built-in class.
pub const FULL_NAME: u64 = MORE + 3;
pub const BASE: u64 = MORE + 4;
/// The newest class that has this one for its base, and the one before this that has the same.
pub const CHILD: u64 = MORE + 5;
pub const SIBLING: u64 = MORE + 6;

pub const MOST_BASES: usize = 1000;
/// A capacity that leaves the making of instances to the runtime.
const NOT_INLINE: usize = MOST_INLINE_SLOTS as usize + 1;

macro_rules! builtins {
    ($($variant:ident $name:literal $base:ident,)+) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Builtin { $($variant,)+ }

        /// Each with its name and its base, which comes before it.
        const BUILTINS: &[(Builtin, &str, Builtin)] = &[$((Builtin::$variant, $name, Builtin::$base),)+];
    };
}

builtins! {
    Object "object" Object,
    Type "type" Object,
    Int "int" Object,
    Bool "bool" Int,
    Float "float" Object,
    NoneType "NoneType" Object,
    Str "str" Object,
    Tuple "tuple" Object,
    List "list" Object,
    Range "range" Object,
    Dict "dict" Object,
    Keys "dict_keys" Object,
    Values "dict_values" Object,
    Items "dict_items" Object,
    Function "function" Object,
    Method "method" Object,
    Module "module" Object,
    Iterator "iterator" Object,
    Enumerate "enumerate" Object,
    Zip "zip" Object,
    Map "map" Object,
    Filter "filter" Object,
    Reversed "reversed" Object,
    BaseException "BaseException" Object,
    SystemExit "SystemExit" BaseException,
    Exception "Exception" BaseException,
    ArithmeticError "ArithmeticError" Exception,
    OverflowError "OverflowError" ArithmeticError,
    ZeroDivisionError "ZeroDivisionError" ArithmeticError,
    LookupError "LookupError" Exception,
    IndexError "IndexError" LookupError,
    KeyError "KeyError" LookupError,
    NameError "NameError" Exception,
    UnboundLocalError "UnboundLocalError" NameError,
    RuntimeError "RuntimeError" Exception,
    NotImplementedError "NotImplementedError" RuntimeError,
    RecursionError "RecursionError" RuntimeError,
    AssertionError "AssertionError" Exception,
    AttributeError "AttributeError" Exception,
    EOFError "EOFError" Exception,
    ImportError "ImportError" Exception,
    MemoryError "MemoryError" Exception,
    StopIteration "StopIteration" Exception,
    TypeError "TypeError" Exception,
    ValueError "ValueError" Exception,
}

/// The class of each tag's values, in the tags' order. Those that no program sees are objects.
const BY_TAG: [Builtin; Tag::Float as usize + 1] = {
    use Builtin::*;
    [
        Int, Bool, NoneType, Str, Object, Str, Tuple, List, Range, Dict, Keys, Values, Items,
        Function, Method, Type, Module, Object, Object, Object, Object, Object, Float,
    ]
};

impl<'a> Heap<'a> {
    pub fn builtin(self, class: Builtin) -> Value {
        self.root(Root::Builtin(class))
    }

    pub fn class_of(self, value: Value) -> Value {
        match value.tag() {
            Tag::Instance | Tag::Iterator => self.field(value, instance::CLASS),
            tag => self.root(Root::ClassOf(tag)),
        }
    }

    pub fn type_name(self, value: Value) -> String {
        self.name_of(self.class_of(value))
    }

    /// That of a class or a module.
    pub fn name_of(self, class: Value) -> String {
        self.text(self.field(class, NAME)).into()
    }

    pub fn is_builtin(self, class: Value) -> bool {
        self.field(class, FULL_NAME) == Value::NONE
    }

    /// A class or a module, and then its bases.
    pub fn lineage(self, class: Value) -> impl Iterator<Item = Value> + 'a {
        let base =
            move |&class: &Value| Some(self.field(class, BASE)).filter(|it| it.tag() == Tag::Class);
        std::iter::successors(Some(class), base).take(MOST_BASES + 1)
    }

    pub fn is_subclass(self, class: Value, base: Value) -> bool {
        class.tag() == Tag::Class && self.lineage(class).any(|it| it == base)
    }

    pub fn is_exception_class(self, class: Value) -> bool {
        self.is_subclass(class, self.builtin(Builtin::BaseException))
    }
}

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

    /// Its dicts are made when they are first needed.
    fn namespace(&mut self, tag: Tag, name: Value, full_name: Value, base: Value) -> Done {
        let namespace = self.object(tag, &[Value::NONE; SIBLING as usize + 1])?;
        let hash = self.new_serial();
        self.set_length(namespace, hash);
        let table = self.heap().root(Root::EmptyTuple);
        let fields = [(TABLE, table), (CAPACITY, Value::int(0)), (TRUTH, Value::int(1))];
        for (field, value) in
            fields.into_iter().chain([(NAME, name), (FULL_NAME, full_name), (BASE, base)])
        {
            self.set_field(namespace, field, value);
        }
        Ok(namespace)
    }

    pub fn new_serial(&mut self) -> usize {
        self.kept.serial = self.kept.serial % (1 << 30) + 1;
        self.kept.serial as usize
    }

    pub fn builtin_named(&mut self, name: Value) -> Done {
        let name = self.heap().bytes(self.expect_string(name)?);
        let found = BUILTINS.iter().find(|(_, its, _)| its.as_bytes() == name);
        found
            .map(|&(class, ..)| self.heap().builtin(class))
            .ok_or_else(|| misuse("there is no such built-in class"))
    }

    pub fn new_module(&mut self, name: Value) -> Done {
        self.namespace(Tag::Module, self.expect_string(name)?, name, Value::NONE)
    }

    pub fn new_class(&mut self, name: Value, full_name: Value, base: Value) -> Done {
        let heap = self.heap();
        let is_exception = heap.is_exception_class(base);
        if base.tag() != Tag::Class
            || heap.is_builtin(base) && !is_exception && base != heap.builtin(Builtin::Object)
        {
            return Err(type_error(
                "a base must be object, an exception or a class of the program",
            ));
        }
        if heap.lineage(base).count() > MOST_BASES {
            return Err(type_error(format!(
                "a class can have at most {MOST_BASES} bases above it"
            )));
        }
        let class = self.namespace(
            Tag::Class,
            self.expect_string(name)?,
            self.expect_string(full_name)?,
            base,
        )?;
        self.set_field(class, TRUTH, self.heap().field(base, TRUTH));
        if is_exception {
            self.set_field(class, CAPACITY, count_value(NOT_INLINE));
        }
        // A built-in class never changes, and must not keep others alive.
        if !self.heap().is_builtin(base) {
            self.set_field(class, SIBLING, self.heap().field(base, CHILD));
            self.set_field(base, CHILD, class);
        }
        Ok(class)
    }

    /// Gives a built-in class a method, or with the name `__new__` its maker.
    pub fn define(&mut self, class: Value, name: Value, function: Value) -> Done {
        let class = self.expect(class, Tag::Class, "a class")?;
        match self.heap().bytes(self.expect_string(name)?) {
            b"__new__" => self.set_field(class, MAKER, function),
            _ => self.set_shared(class, name, function)?,
        }
        Ok(Value::NONE)
    }

    pub fn new_instance(&mut self, class: Value) -> Done {
        let heap = self.heap();
        let (slots, truth) =
            (heap.length_or_zero(heap.field(class, SLOT_NAMES)), heap.count(class, TRUTH));
        let slots = self.filled_array(slots, Value::UNBOUND)?;
        let instance = self.object(Tag::Instance, &[class, slots])?;
        self.set_length(instance, truth);
        Ok(instance)
    }

    pub fn new_exception(&mut self, class: Value, arguments: &[Value]) -> Done {
        let (exception, arguments) =
            (self.new_instance(class)?, self.object(Tag::Tuple, arguments)?);
        self.set_own(exception, self.heap().special(Special::Args), arguments)?;
        Ok(exception)
    }

    /// Whether a class is, or descends from, a class or one in a tuple.
    pub fn matches(&self, class: Value, wanted: Value) -> Done<bool> {
        let (heap, mut waiting) = (self.heap(), Vec::new());
        let mut next = Some(wanted);
        for _ in 0..MOST_BASES {
            match next {
                None => return Ok(false),
                Some(base) if base.tag() == Tag::Class && heap.is_subclass(class, base) => {
                    return Ok(true);
                }
                Some(base) if base.tag() == Tag::Class => {}
                Some(tuple) if tuple.tag() == Tag::Tuple => waiting
                    .extend(heap.all(tuple).take(MOST_BASES).collect::<Vec<_>>().into_iter().rev()),
                Some(_) => break,
            }
            next = waiting.pop();
        }
        Err(type_error("expected a class or a tuple of classes"))
    }
}
