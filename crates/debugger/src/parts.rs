//! Listing the parts of a dynamic language's value, though its runtime only looks them up.

use smalliron_vm::core::{Dynamic, Part};

/// How many elements the value has, if it is a sequence.
pub(crate) fn length(runtime: &dyn Dynamic, value: u64) -> Option<u64> {
    runtime.show(value).strip_prefix(['[', '('])?;
    let has = |count: u64| runtime.part(value, &Part::Index(i128::from(count) - 1)).is_some();
    let longer =
        |count: u64, bit: u32| if has(count | 1 << bit) { count | 1 << bit } else { count };
    Some((0..u32::BITS).rev().fold(0, longer))
}

/// The attributes and keys that the value is shown with.
pub(crate) fn named(runtime: &dyn Dynamic, value: u64) -> Vec<Part> {
    let text = runtime.show(value);
    let mut parts = Vec::new();
    for (end, mark) in text.match_indices(['=', ':']) {
        let before = &text[..end];
        let word = before.rsplit([' ', '(', '{']).next().unwrap_or_default();
        let key = || Some(Part::Key(before.strip_suffix('\'')?.rsplit('\'').next()?.into()));
        let part = match mark {
            "=" => Some(Part::Member(word.into())),
            _ => key().or_else(|| word.parse().ok().map(Part::Index)),
        };
        parts.extend(part.filter(|it| !parts.contains(it) && runtime.part(value, it).is_some()));
    }
    parts
}
