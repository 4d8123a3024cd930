//! Telling a file's machine from its content.

use std::fs;

use smalliron_grader::Exit;
use smalliron_vm::{Error, Loader, MACHINES, machine_named};

use crate::cases::cases;
use crate::examples::examples;
use crate::sandbox::Sandbox;

/// Names that mean nothing, or mislead.
const NAMES: [&str; 5] = ["a", "a.txt", "a.asm", "a.iasm", "a.toy"];

fn machine_of(name: &str, content: &[u8]) -> Result<&'static str, Error> {
    Ok(Loader::new().bytes(name, content.into())?.machine().about().name)
}

#[test]
fn every_case_is_known_by_its_content() {
    let mut wrong = Vec::new();
    for machine in MACHINES.iter().map(|machine| machine.about().name) {
        for case in cases(machine).iter().filter(|case| case.exit() != Exit::Refused) {
            let binary = case.binary().into_iter().map(|bytes| ("a.bin", bytes.to_vec()));
            // A few sources are too short to show their machine, or are good for two.
            let source =
                case.source().into_iter().filter(|text| text.split_whitespace().count() > 2);
            // A case's other files are not at hand here.
            let source = source.filter(|text| !text.contains(".include"));
            let sources = source.flat_map(|text| NAMES.map(|name| (name, text.into())));
            for (name, content) in binary.chain(sources) {
                match machine_of(name, &content) {
                    Ok(found) if found == machine => {}
                    other => {
                        wrong.push(format!("{machine} {} as {name}: {other:.90?}", case.name()))
                    }
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_source_with_a_slip_gets_its_own_machines_diagnostic() {
    for example in examples() {
        let folder = example.parent().unwrap().file_name().unwrap().to_str().unwrap();
        // A language is told by its suffix alone.
        let Ok(own) = machine_named(folder).map(|it| Loader::new().machine(it)) else { continue };
        let text = fs::read_to_string(&example).unwrap();
        let lines: Vec<&str> = text.lines().collect();
        let mut refused = 0;
        for (index, name) in (0..lines.len()).zip(NAMES.iter().cycle()) {
            let slip = lines[index].replacen(['a', 'e', 'A', 'E'], "q", 1);
            let text = [&lines[..index], &[&slip], &lines[index + 1..]].concat().join("\n");
            let Err(wanted) = own.source(name, &text) else { continue };
            assert_eq!(
                Loader::new().source(name, &text).unwrap_err().to_string(),
                wanted.to_string()
            );
            refused += 1;
        }
        assert!(refused > 0, "{}", example.display());
    }
}

#[test]
fn real_doubt_lists_the_candidates() {
    let ran = Sandbox::with("a.iasm", "nop").iron("a.iasm");
    assert_eq!(ran.exit, Some(2));
    assert!(ran.stderr.contains("choose ironarc or iridium with --machine"), "{}", ran.stderr);
}

#[test]
fn a_source_may_begin_like_a_header() {
    let built = Sandbox::with("a.asm", "B32Demo:\n  END B32Demo\n").iron("build a.asm -o -");
    assert_eq!(built.stdout, b"B32\0\x10\0\x10\x04");
}
