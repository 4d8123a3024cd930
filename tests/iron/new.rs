//! `iron new`.

use std::fs;

use smalliron_vm::{LANGUAGES, MACHINES};

use crate::examples::examples;
use crate::sandbox::{Sandbox, in_repository, listing};

#[test]
fn every_machine_and_language_has_a_starter_that_passes_its_suite() {
    let machines = MACHINES.iter().map(|machine| machine.about().name);
    for kind in machines.chain(LANGUAGES.iter().map(|language| language.name())) {
        let sandbox = Sandbox::new();
        let wrote = sandbox.iron(&format!("new {kind}"));
        assert_eq!((wrote.exit, wrote.text()), (Some(0), ""), "{kind}: {}", wrote.stderr);
        let advised = |job: &str| wrote.stderr.split_once(job).unwrap().1.lines().next().unwrap();

        let ran = sandbox.iron(advised("iron run "));
        assert_eq!((ran.exit, &*ran.stderr), (Some(0), ""), "{kind}");
        let test = format!("test {} --cross-check", advised("iron test "));
        let tested = sandbox.iron(&test);
        assert_eq!(tested.exit, Some(0), "{kind}: {}{}", tested.text(), tested.stderr);

        // The suite judges the file that the user will edit.
        let program = String::from_utf8(sandbox.read(advised("iron run "))).unwrap();
        sandbox.write(advised("iron run "), program.replace("10", "11"));
        assert_eq!(sandbox.iron(&test).exit, Some(1), "{kind}");
    }
}

#[test]
fn the_examples_are_those_of_the_repository() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.iron("new examples").exit, Some(0));
    let nested = in_repository("examples/assignment/submissions/correct.toy");
    for example in examples().into_iter().chain([nested]) {
        let name = example.strip_prefix(in_repository("")).unwrap().to_str().unwrap();
        assert_eq!(sandbox.read(name), fs::read(&example).unwrap(), "{name}");
        assert!(!sandbox.path(name).with_extension("out").exists());
    }
    assert!(!sandbox.path("examples/tiny_machine.rs").exists());
}

#[test]
fn whatever_is_in_the_way_is_kept_and_nothing_is_written() {
    for name in ["work/suite.toml", "work/suite.toml/inner", "work"] {
        let sandbox = Sandbox::with(name, "mine");
        let ran = sandbox.iron("new toy work");
        assert_eq!((ran.exit, ran.stderr.lines().count()), (Some(2), 1), "{}", ran.stderr);
        assert!(ran.stderr.contains("work"), "{}", ran.stderr);
        assert_eq!(sandbox.read(name), b"mine");
        assert!(!sandbox.path("work/main.toy").exists());
    }
}

#[cfg(unix)]
#[test]
fn a_link_that_leads_nowhere_is_in_the_way() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink("elsewhere", sandbox.path("main.toy")).unwrap();
    assert!(sandbox.iron("new toy .").stderr.contains("main.toy is in the way"));
    assert_eq!(listing(&sandbox.path("")), [sandbox.path("main.toy")]);
}

#[test]
fn a_second_time_it_writes_only_what_is_missing() {
    let sandbox = Sandbox::with("notes.txt", "mine");
    assert!(sandbox.iron("new Toy .").stderr.starts_with("wrote 2 files in .\n"));
    assert!(sandbox.iron("new toy .").stderr.starts_with(". has these files already\n"));
    fs::remove_file(sandbox.path("suite.toml")).unwrap();
    assert!(sandbox.iron("new toy .").stderr.starts_with("wrote 1 file in .\n"));
    let expected = ["main.toy", "notes.txt", "suite.toml"].map(|name| sandbox.path(name));
    assert_eq!(listing(&sandbox.path("")), expected);
}

#[cfg(unix)]
#[test]
fn its_advice_can_be_pasted_whatever_the_folder_is_called() {
    for (folder, word) in [("año 1/b", "'año 1/b/suite.toml'"), ("-x", "./-x/suite.toml")] {
        let ran = Sandbox::new().feed(["new", "cix", "--", folder], b"");
        assert!(ran.stderr.ends_with(&format!("iron test {word}\n")), "{}", ran.stderr);
    }
}

#[test]
fn an_unknown_kind_gets_the_list() {
    let ran = Sandbox::new().iron("new vax");
    assert_eq!(ran.exit, Some(2));
    assert!(ran.stderr.contains("palladium, toy, examples"), "{}", ran.stderr);
}
