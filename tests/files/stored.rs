//! What a release has stored must keep opening. The samples are never to be made again.

use std::fs;

use serde_json::Value;

use crate::sandbox::{ENGINES, Sandbox, in_repository, listing};

#[test]
fn a_recording_of_each_machine_and_language_replays_to_the_same_end() {
    let mut recordings = listing(&in_repository("tests/fixtures/release-0.1/recordings"));
    recordings.retain(|path| path.extension().unwrap() == "ironrec");
    assert_eq!(recordings.len(), 7);
    for path in recordings {
        let wanted: Value =
            serde_json::from_slice(&fs::read(path.with_extension("json")).unwrap()).unwrap();
        let output = fs::read_to_string(path.with_extension("out")).unwrap();
        let sandbox = Sandbox::with("kept", fs::read(&path).unwrap());
        for engine in ENGINES {
            let script = b"!goto end\n!back 3\n!goto end\n!output\n!screen\n!state";
            let outcome = sandbox.feed(["shell", "kept", "--engine", engine], script);
            let state = outcome.text().lines().last().expect(&outcome.stderr);
            assert_eq!(serde_json::from_str::<Value>(state).unwrap(), wanted, "{path:?}");
            assert!(outcome.text().contains(output.trim()), "{path:?}: {}", outcome.text());
        }
    }
}

#[test]
fn palladium_bytecode_runs() {
    let sandbox = Sandbox::with("bank.irb", include_bytes!("../fixtures/release-0.1/bank.irb"));
    for engine in ["interp", "auto"] {
        let outcome = sandbox.iron(&format!("bank.irb --engine {engine}"));
        assert_eq!(outcome.text(), include_str!("../fixtures/release-0.1/bank.out"));
    }
}
