//! Every program in `examples` has its output beside it in `NAME.out`, and may have input in
//! `NAME.in` and flags in `NAME.args`.

use std::fs;
use std::path::{Path, PathBuf};

use smalliron_vm::{LANGUAGES, MACHINES};

use crate::sandbox::{ENGINES, Sandbox, in_repository, listing};

pub fn examples() -> Vec<PathBuf> {
    let of_folder = |name: &str| {
        let mut programs = listing(&in_repository("examples").join(name));
        programs.retain(|path| {
            !["out", "in", "args"].iter().any(|it| path.extension().unwrap() == *it)
        });
        assert!(!programs.is_empty(), "{name} has no examples");
        programs
    };
    let machines = MACHINES.iter().map(|machine| machine.about().name);
    machines.chain(LANGUAGES.iter().map(|language| language.name())).flat_map(of_folder).collect()
}

/// Runs `content` in place of the example's own text.
fn check(example: &Path, content: &[u8], engine: &str) {
    let beside = |suffix| fs::read_to_string(example.with_extension(suffix));
    let name = example.file_name().unwrap().to_str().unwrap();
    let flags = beside("args").unwrap_or_default();
    let arguments = [name, "--engine", engine].into_iter().chain(flags.split_whitespace());
    let input = beside("in").unwrap_or_default();
    let ran = Sandbox::with(name, content).feed(arguments, input.as_bytes());
    assert_eq!((ran.exit, &*ran.stderr), (Some(0), ""), "{name} on {engine}");
    assert_eq!(ran.text(), beside("out").unwrap(), "{name} on {engine}");
}

#[test]
fn each_prints_what_it_should_on_every_engine() {
    for example in examples() {
        ENGINES.iter().for_each(|engine| check(&example, &fs::read(&example).unwrap(), engine));
    }
}

#[test]
fn how_it_is_saved_changes_nothing() {
    for example in examples() {
        let text = fs::read_to_string(&example).unwrap();
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let variants = [
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.trim_end().into(),
        ];
        variants.iter().for_each(|content| check(&example, content, "auto"));
    }
}
