//! The checks that a value is of the kind that an operation needs.

use smalliron_iridium::values::{Tag, Value};

use super::{Cpu, Done, Interrupt, type_error, value_error};

impl Cpu<'_> {
    pub fn expect(&self, value: Value, tag: Tag, wanted: &str) -> Done {
        if value.tag() == tag {
            Ok(value)
        } else {
            Err(type_error(format!("expected {wanted}, not '{}'", self.heap().type_name(value))))
        }
    }

    pub fn expect_string(&self, value: Value) -> Done {
        if value.tag() == Tag::Char { Ok(value) } else { self.expect(value, Tag::Str, "a str") }
    }

    pub fn expect_list(&self, value: Value) -> Done {
        self.expect(value, Tag::List, "a list")
    }

    pub fn expect_sequence(&self, value: Value) -> Done {
        if value.tag() == Tag::Tuple { Ok(value) } else { self.expect_list(value) }
    }

    pub fn expect_dict(&self, value: Value) -> Done {
        self.expect(value, Tag::Dict, "a dict")
    }

    pub fn expect_int(&self, value: Value) -> Done<i32> {
        let message = || {
            format!("'{}' object cannot be interpreted as an integer", self.heap().type_name(value))
        };
        value.as_int().ok_or_else(|| type_error(message()))
    }

    /// The start, stop and step of a range.
    pub fn expect_range(&self, [start, stop, step]: [Value; 3]) -> Done<[i32; 3]> {
        match [self.expect_int(start)?, self.expect_int(stop)?, self.expect_int(step)?] {
            [.., 0] => Err(value_error("range() arg 3 must not be zero")),
            range => Ok(range),
        }
    }

    pub fn not_callable(&self, value: Value) -> Interrupt {
        type_error(format!("'{}' object is not callable", self.heap().type_name(value)))
    }
}
