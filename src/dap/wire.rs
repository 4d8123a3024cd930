//! What the Debug Adapter Protocol adds to the framing: it numbers messages, and has no nulls.

use std::io::{self, BufRead, Write};

use serde_json::Value;

use crate::framing::{self, Garbled};

pub fn read(input: &mut impl BufRead) -> Option<Result<Value, Garbled>> {
    Some(framing::read(input)?.map(without_nulls))
}

pub fn write(output: &mut impl Write, mut message: Value, number: u64) -> io::Result<()> {
    message["seq"] = number.into();
    framing::write(output, &without_nulls(message))
}

/// The protocol leaves out what has no value, where some clients and `json!` write a null. Only a
/// `dataId` is null in so many words.
fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        Value::Object(fields) => {
            let kept = fields.into_iter().filter(|(key, it)| !it.is_null() || key == "dataId");
            kept.map(|(key, it)| (key, without_nulls(it))).collect()
        }
        other => other,
    }
}
