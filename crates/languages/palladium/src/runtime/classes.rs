//! Classes, modules and instances: the built-in ones, and making more.

use smalliron_iridium::values::class::{CAPACITY, MAKER, MORE, TABLE, TRUTH};
use smalliron_iridium::values::{MOST_INLINE_SLOTS, Tag, Value, instance};

use super::heap::{Heap, Root, count_value};
use super::{Cpu, Done, misuse, type_error};
use crate::contract::Special;

/// A dict from names to boxes.
pub const ATTRIBUTES: u64 = MORE;
/// A dict from the names of instances' attributes to their slots.
pub const SLOT_NAMES: u64 = MORE + 1;
pub const NAME: u64 = MORE + 2;
/// The name with its module's, or `None` for a built-in class.
pub const FULL_NAME: u64 = MORE + 3;
pub const BASE: u64 = MORE + 4;
/// The newest class that has this one for its base, and the one before this that has the same.
/// These last two fields keep nothing alive: the collector makes them anew.
pub const CHILD: u64 = MORE + 5;
pub const SIBLING: u64 = MORE + 6;

pub const MOST_BASES: usize = 1000;
/// In what `isinstance` or `except` is given, nested tuples included.
const MOST_CLASSES_ASKED: usize = 1000;
/// A capacity that leaves the making of instances to the runtime.
pub const NOT_INLINE: usize = MOST_INLINE_SLOTS as usize + 1;

macro_rules! builtins {
    ($($variant:ident $name:literal $base:ident,)+) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Builtin { $($variant,)+ }

        /// Each with its name and its base, which comes before it.
        pub const BUILTINS: &[(Builtin, &str, Builtin)] = &[$((Builtin::$variant, $name, Builtin::$base),)+];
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
    /// Its dicts are made when they are first needed.
    pub fn namespace(&mut self, tag: Tag, name: Value, full_name: Value, base: Value) -> Done {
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
        self.any_class(wanted, |base| match base.tag() {
            Tag::Class => Ok(self.heap().is_subclass(class, base)),
            _ => Err(type_error("expected a class or a tuple of classes")),
        })
    }

    pub fn catches(&self, class: Value, wanted: Value) -> Done<bool> {
        self.any_class(wanted, |base| match self.heap().is_exception_class(base) {
            true => Ok(false),
            false => Err(type_error(
                "catching classes that do not inherit from BaseException is not allowed",
            )),
        })?;
        self.matches(class, wanted)
    }

    fn any_class(&self, wanted: Value, test: impl Fn(Value) -> Done<bool>) -> Done<bool> {
        let (heap, mut waiting) = (self.heap(), Vec::new());
        let (mut next, mut room) = (Some(wanted), MOST_CLASSES_ASKED);
        while let Some(value) = next {
            if value.tag() == Tag::Tuple {
                room = room.checked_sub(heap.elements(value).len).ok_or_else(|| {
                    type_error(format!(
                        "a tuple of classes can have at most {MOST_CLASSES_ASKED} parts"
                    ))
                })?;
                waiting.extend(heap.all(value).collect::<Vec<_>>().into_iter().rev());
            } else if test(value)? {
                return Ok(true);
            }
            next = waiting.pop();
        }
        Ok(false)
    }
}
