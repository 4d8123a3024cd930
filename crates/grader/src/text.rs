//! Making strangers' text harmless, and naming things the same way on every computer.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use smalliron_vm::source::characters::printable;

const LONGEST_LINE: usize = 240;
const MOST_LINES: usize = 60;
const LONGEST_FILE_NAME: usize = 100;

/// One line of bounded length, with nothing that a terminal would act on or XML refuse.
pub fn line(text: &str) -> String {
    let end = text.char_indices().nth(LONGEST_LINE).map_or(text.len(), |(at, _)| at);
    let shown = printable(&text[..end]).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    if end < text.len() { shown + "..." } else { shown }
}

/// A bounded number of such lines.
pub fn lines(text: &str) -> String {
    let mut all = text.lines();
    let mut kept: Vec<String> = all.by_ref().take(MOST_LINES).map(line).collect();
    if let more @ 1.. = all.count() {
        kept.push(format!("... and {more} more lines"));
    }
    kept.join("\n")
}

/// 64-bit FNV-1a. Grades depend on it, so it can never change.
pub fn hash(text: &str) -> u64 {
    let add = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    text.bytes().fold(0xCBF2_9CE4_8422_2325, add)
}

/// A plain file name that stands for `name` alone.
pub fn file_name_for(name: &str) -> String {
    let is_plain = |at: usize, it: char| it.is_ascii_alphanumeric() || at > 0 && "-.".contains(it);
    let plain = |(at, it)| if is_plain(at, it) { it } else { '_' };
    let tamed: String = name.chars().take(LONGEST_FILE_NAME).enumerate().map(plain).collect();
    if tamed == name { tamed } else { format!("{tamed}-{:016x}", hash(name)) }
}

/// Each path without the folders that all of them are in, and with `/` between its parts. Names
/// that would look alike are numbered.
pub fn short_names(paths: &[PathBuf]) -> Vec<String> {
    let holds_all = |folder: &&Path| paths.iter().all(|path| path.starts_with(folder));
    let shared = paths.first().and_then(|first| first.ancestors().skip(1).find(holds_all));
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    let name = |path: &PathBuf| {
        let own = shared.and_then(|it| path.strip_prefix(it).ok()).unwrap_or(path);
        let parts: Vec<_> = own.iter().map(|part| part.to_string_lossy()).collect();
        let name = line(&parts.join("/"));
        match *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name,
            count => format!("{name} ({count})"),
        }
    };
    paths.iter().map(name).collect()
}

/// Whether a path leads nowhere but down from where it starts.
pub fn stays_inside(path: &str) -> bool {
    Path::new(path).components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_is_fnv() {
        assert_eq!(hash("foobar"), 0x8594_4171_F739_67E8);
    }

    #[test]
    fn short_names_are_apart() {
        let paths = ["in/a/x", "in/b\t", "in/b "].map(PathBuf::from);
        assert_eq!(short_names(&paths), ["a/x", "b ", "b  (2)"]);
    }

    #[test]
    fn file_names_are_plain_and_apart() {
        let names = ["a_b", "a/b", "a b", "..", "-rf", &"é".repeat(300)].map(file_name_for);
        assert_eq!(names[0], "a_b");
        for (index, name) in names.iter().enumerate() {
            assert!(name.len() < 128 && !name.contains('/') && !name.starts_with(['.', '-']));
            assert!(!names[..index].contains(name));
        }
    }
}
