//! Every command on every page is run, or has a reason here.

use std::process::Command;
use std::thread;

use crate::network::set_up_ssh;
use crate::outside::needs;
use crate::page::{Page, manual};
use crate::reader::{Reader, commands};

/// A page, how the command starts, and why it is not run.
const NOT_RUN: &[(&str, &str, &str)] = &[
    ("README.md", "cargo run --release", "a release build takes minutes; its program is run below"),
    ("README.md", "cargo test", "this is it"),
    ("README.md", "cargo install", "a release build takes minutes; `release/check` makes one"),
    ("docs/install.md", "cargo install", "the same"),
    ("docs/install.md", "release/", "these make release builds too"),
    ("docs/install.md", "tar ", "it needs the archive; `release/check` unpacks it in this way"),
    ("docs/adding-a-machine.md", "cargo ", "`cargo test` builds that example and runs its tests"),
    ("docs/fuzzing.md", "cargo test", "this is it"),
    ("docs/fuzzing.md", "fuzz/run", "it makes a build of its own, and runs for minutes"),
    ("docs/debug-adapter.md", "cd editors/vscode", "it is for the next two"),
    ("docs/debug-adapter.md", "npm ", "it downloads packages; `.ci/run` does it"),
    ("docs/debug-adapter.md", "code ", "it needs VS Code, and would change the user's own"),
];

/// These have tests of their own, below.
const SPECIAL: [&str; 4] = ["README.md", "docs/cluster.md", "docs/grading.md", "docs/node.md"];

fn has(program: &str) -> bool {
    let script = format!("PATH=$PATH:/usr/sbin; type {program}");
    let found = Command::new("bash").args(["-c", &script]).output();
    needs(&format!("`{program}`"), found.is_ok_and(|it| it.status.success()))
}

fn with_examples() -> Reader {
    let mut reader = Reader::new();
    reader.bash.must("iron new examples");
    reader
}

fn follow(name: &str, reader: &mut Reader) {
    let is_run =
        |it: &str| !NOT_RUN.iter().any(|&(page, start, _)| page == name && it.starts_with(start));
    Page::read(name).blocks.iter().for_each(|block| reader.follow(block, is_run));
}

#[test]
fn the_readme_needs_no_checkout() {
    if has("bash") {
        follow("README.md", &mut Reader::new());
    }
}

#[test]
fn the_plain_pages() {
    if has("bash") {
        let is_followed = |name: &String| {
            let (page, named) = (name.clone(), thread::Builder::new().name(name.clone()));
            named.spawn(move || follow(&page, &mut with_examples())).unwrap().join().is_ok()
        };
        let mut failed = manual();
        failed.retain(|name| !SPECIAL.contains(&name.as_str()) && !is_followed(name));
        assert!(failed.is_empty(), "{failed:?}");
    }
}

#[test]
fn grading() {
    if has("bash") {
        let mut reader = with_examples();
        // What Gradescope provides.
        reader.bash.must(
            "mkdir -p autograder/{source,submission,results} &&
             cp examples/assignment/suite.toml autograder/source &&
             cp examples/assignment/submissions/wrong-text.toy autograder/submission",
        );
        for mut block in Page::read("docs/grading.md").blocks {
            block.text = block.text.replace(" /autograder", " ~/autograder");
            reader.follow(&block, |_| true);
        }
        assert_eq!(reader.bash.home().json("autograder/results/results.json")["score"], 8);
    }
}

#[test]
fn a_node() {
    if has("ssh") {
        let mut reader = with_examples();
        set_up_ssh(&mut reader.bash);
        follow("docs/node.md", &mut reader);
    }
}

#[test]
fn a_cluster() {
    if has("ssh") && has("nats-server") {
        let mut reader = with_examples();
        set_up_ssh(&mut reader.bash);
        follow("docs/cluster.md", &mut reader);
    }
}

#[test]
fn each_reason_is_still_needed() {
    for (name, start, reason) in NOT_RUN {
        let blocks = Page::read(name).blocks.into_iter().filter(|block| block.language == "sh");
        let is_there = blocks.flat_map(|it| commands(&it.text)).any(|it| it.starts_with(start));
        assert!(is_there, "{name} no longer has `{start}`, which was not run because {reason}");
    }
}
