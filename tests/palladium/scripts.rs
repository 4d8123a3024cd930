//! Ordinary scripts, each beside what CPython prints for it.

use std::fs;
use std::path::Path;

use smalliron_vm::Stop;

use crate::outcome;

#[test]
fn each_prints_what_cpython_does() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/palladium/scripts");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts: Vec<_> = paths.filter(|path| path.extension().unwrap() == "pd").collect();
    assert!(scripts.len() >= 20);
    for script in scripts {
        let beside = |suffix| fs::read_to_string(script.with_extension(suffix));
        let got = outcome(&beside("pd").unwrap(), &beside("in").unwrap_or_default());
        assert_eq!(got, (Stop::Halted, beside("out").unwrap()), "{}", script.display());
    }
}
