//! Values: what a dynamic language keeps in Iridium's memory, and the instructions on them expect.
//!
//! ```text
//! a float         its bits + 2^48
//! anything else   tag << 32 | 32 bits: an int, a truth, a character or an object's address
//!
//! the heap        classes by tag | cells | objects ->
//! an object       header | fields, each a value, or else bytes
//! a header        length << 32 | size in words << 1 | whether it holds bytes
//! ```
//!
//! The *value registers* are a window onto a stack of their own. A call slides it up, so that the
//! callee finds itself in `$0` and its arguments after that.

use smalliron_core::{Precision, Reg, Space};

use crate::isa::REGISTERS;
pub use crate::layout::{HEAP, HEAP_SIZE, STACK, STACK_TOP, integer};

/// The stack that the value registers are a window onto.
pub const FRAMES: Space = Space::new(2);
/// The address in [`FRAMES`] of `$0`.
pub const FRAME: Reg = Reg::new(2 * REGISTERS + 5);
/// How many more calls may be made before any returns.
pub const CALLS_LEFT: Reg = Reg::new(2 * REGISTERS + 6);
/// The heap does not grow past this without the runtime's say.
pub const COLLECT_AT: Reg = Reg::new(2 * REGISTERS + 7);

/// The size of a value, and of a header.
pub const WORD: u64 = 8;
/// The address of the class of each [`Tag`]'s values. The runtime keeps what it likes after those.
pub const CLASSES: u64 = WORD;
/// The address of the cells: a program's globals, constants and names.
pub const CELLS: u64 = CLASSES + 128 * WORD;
/// The cell that holds the name `__init__`.
pub const INIT_NAME: u64 = 0;
/// The most attributes of an instance that is made without the runtime.
pub const MOST_INLINE_SLOTS: u64 = 8;
/// The most defaults that a call fills in without the runtime.
pub const MOST_INLINE_DEFAULTS: u64 = 3;
/// Added to a float's bits, which leaves all below it for other values.
pub const FLOAT_BIAS: u64 = 1 << 48;

/// What kind of value it is. The order lets one comparison test for several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag {
    /// A 32-bit int.
    Int,
    /// 0 or 1.
    Bool,
    /// `None`.
    None,
    /// A string of one ASCII character, which is never an object.
    Char,
    /// What a variable holds before it is assigned.
    Unbound,
    /// Any other string: its number of bytes and its hash, 32 bits each, and then UTF-8.
    Str,
    /// Its fields are its elements.
    Tuple,
    /// See [`list`].
    List,
    /// See [`range`].
    Range,
    /// See [`dict`].
    Dict,
    /// A dict, seen as its keys.
    Keys,
    /// A dict, seen as its values.
    Values,
    /// A dict, seen as its pairs.
    Items,
    /// See [`function`].
    Function,
    /// A function and its first argument.
    Method,
    /// See [`class`].
    Class,
    /// Laid out as a class is.
    Module,
    /// See [`instance`].
    Instance,
    /// Its class, and then a cursor: a source, a position and the source's first length. A source
    /// that is a function is called for each element.
    Iterator,
    /// A variable that is shared.
    Box,
    /// Room for the elements of something else.
    Array,
    /// The same, for bytes.
    Bytes,
    /// Not stored, but told from the rest by [`FLOAT_BIAS`].
    Float,
}

/// The fields of a list.
pub mod list {
    /// An array, of which the list's length says how much is in use.
    pub const ITEMS: u64 = 0;
}

/// The fields of a range.
pub mod range {
    #![allow(missing_docs, reason = "they are Python's")]
    pub const START: u64 = 0;
    pub const STOP: u64 = 1;
    pub const STEP: u64 = 2;
}

/// The fields of a dict.
pub mod dict {
    /// An array of a key, a value and a hash for each entry. A removed entry's key is unbound.
    pub const ENTRIES: u64 = 0;
    /// How many entries there are, with the removed ones.
    pub const USED: u64 = 1;
    /// The hash table: 32 bits for each place, which are 1 more than an entry's number, or 0.
    pub const INDEX: u64 = 2;
    /// How many more entries can be added before it must grow.
    pub const ROOM: u64 = 3;
    /// The values in an entry.
    pub const ENTRY_WORDS: u64 = 3;
}

/// The fields of a function. Its length is 1 more than the number of arguments that need no further
/// work, or any greater number if there is none such.
pub mod function {
    /// The address of its code.
    pub const ENTRY: u64 = 0;
    /// An array with a value for each parameter, and [`super::MOST_INLINE_DEFAULTS`] to spare.
    pub const DEFAULTS: u64 = 1;
    /// The fewest arguments after which those many defaults complete a call.
    pub const FEWEST: u64 = 2;
    /// The most.
    pub const MOST: u64 = 3;
    /// The variables that it shares with the functions around it start here.
    pub const CAPTURES: u64 = 4;
}

/// The fields of a class.
pub mod class {
    /// An array, by the cell of a name, of what has been looked up: the number of the slot that
    /// instances have for it, or the box of an attribute of the class, or else unbound.
    pub const TABLE: u64 = 0;
    /// For a built-in class, the function that a call of it calls.
    pub const MAKER: u64 = 1;
    /// How many slots a new instance gets.
    pub const CAPACITY: u64 = 2;
    /// The length of a new instance.
    pub const TRUTH: u64 = 3;
    /// The runtime's own fields start here.
    pub const MORE: u64 = 4;
}

/// The fields of an instance. Its length is odd if it is true without being asked.
pub mod instance {
    /// Its class.
    pub const CLASS: u64 = 0;
    /// An array of its attributes.
    pub const SLOTS: u64 = 1;
}

/// A value's bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value(pub u64);

#[allow(missing_docs, reason = "these only pack and unpack")]
impl Value {
    pub const FALSE: Value = Value::new(Tag::Bool, 0);
    pub const TRUE: Value = Value::new(Tag::Bool, 1);
    pub const NONE: Value = Value::new(Tag::None, 0);
    pub const UNBOUND: Value = Value::new(Tag::Unbound, 0);
    /// What `vatom` chooses from.
    pub const ATOMS: [Value; 4] = [Value::FALSE, Value::TRUE, Value::NONE, Value::UNBOUND];

    #[inline(always)]
    pub const fn new(tag: Tag, payload: u32) -> Value {
        Value((tag as u64) << 32 | payload as u64)
    }

    #[inline(always)]
    pub const fn int(number: i32) -> Value {
        Value::new(Tag::Int, number.cast_unsigned())
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Value {
        Value::new(Tag::Bool, truth as u32)
    }

    #[inline(always)]
    pub const fn float(number: f64) -> Value {
        Value(
            FLOAT_BIAS
                + if number.is_nan() {
                    Precision::Double.canonical_nan()
                } else {
                    number.to_bits()
                },
        )
    }

    /// Bits that no instruction makes count as [`Tag::Bytes`], which nothing accepts.
    #[inline(always)]
    pub fn tag(self) -> Tag {
        use Tag::*;
        const TAGS: [Tag; Float as usize] = [
            Int, Bool, None, Char, Unbound, Str, Tuple, List, Range, Dict, Keys, Values, Items,
            Function, Method, Class, Module, Instance, Iterator, Box, Array, Bytes,
        ];
        if self.0 >= FLOAT_BIAS { Float } else { TAGS[(self.0 >> 32).min(Bytes as u64) as usize] }
    }

    #[inline(always)]
    pub const fn is_object(self) -> bool {
        self.0 >= Value::new(Tag::Str, 0).0 && self.0 < FLOAT_BIAS
    }

    #[inline(always)]
    pub const fn address(self) -> u64 {
        self.0 as u32 as u64
    }

    /// An int or a bool.
    #[inline(always)]
    pub fn as_int(self) -> Option<i32> {
        (self.0 < Value::NONE.0).then_some(self.0 as i32)
    }

    /// Any number.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        self.0.checked_sub(FLOAT_BIAS).map(f64::from_bits).or(self.as_int().map(f64::from))
    }

    #[inline(always)]
    pub fn bound(self) -> Option<Value> {
        (self != Value::UNBOUND).then_some(self)
    }
}

/// The header of an object of `words` after it.
pub const fn header(length: u32, words: u64, holds_bytes: bool) -> u64 {
    (length as u64) << 32 | (words + 1) << 1 | holds_bytes as u64
}

/// Where a field lies in its object.
pub const fn field_offset(field: u64) -> u64 {
    WORD + WORD * field
}

/// What a call or a `vtry` leaves on Iridium's own stack, in two of its words.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// Where to go on.
    pub resume: u64,
    /// How many bytes the call slid the window.
    pub distance: u64,
    /// The offset in the window of the register that gets the result, or the exception.
    pub result: u64,
    /// Whether a `vtry` left it.
    pub is_handler: bool,
}

impl Link {
    pub(crate) const DISTANCE_SHIFT: u64 = 32;
    pub(crate) const RESULT_SHIFT: u64 = 47;
    pub(crate) const HANDLER_SHIFT: u64 = 63;
    pub(crate) const MASK: u64 = 0x7FF8;

    /// Its bits.
    pub const fn pack(self) -> u64 {
        self.resume
            | self.distance << Link::DISTANCE_SHIFT
            | self.result << Link::RESULT_SHIFT
            | (self.is_handler as u64) << Link::HANDLER_SHIFT
    }

    /// The link with those bits.
    pub const fn unpack(bits: u64) -> Link {
        Link {
            resume: bits as u32 as u64,
            distance: bits >> Link::DISTANCE_SHIFT & Link::MASK,
            result: bits >> Link::RESULT_SHIFT & Link::MASK,
            is_handler: bits >> Link::HANDLER_SHIFT != 0,
        }
    }
}
