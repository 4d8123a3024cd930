//! The worked assignment grades as `docs/grading.md` says.

use std::fs;

use crate::sandbox::{Sandbox, in_repository, listing};

#[test]
fn each_command_prints_what_the_page_shows() {
    let page = fs::read_to_string(in_repository("docs/grading.md")).unwrap();
    let folder = in_repository("examples/assignment");
    let blocks = page.split("```console\n$ iron ").skip(1);
    let transcripts: Vec<_> = blocks.map(|it| it.split_once("```").unwrap().0).collect();
    assert!(transcripts.len() >= 3);
    for (command, shown) in transcripts.iter().map(|it| it.split_once('\n').unwrap()) {
        let mut iron = Sandbox::new().command([]);
        for word in command.split(' ') {
            match word.strip_suffix("/*") {
                Some(within) => iron.args(listing(&folder.join(within))),
                None => iron.arg(word),
            };
        }
        let output = iron.current_dir(&folder).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), shown, "{command}");
    }
}

#[test]
fn the_page_quotes_the_suite() {
    let read = |path| fs::read_to_string(in_repository(path)).unwrap();
    let page = read("docs/grading.md");
    let quoted = page.split("```toml\n").nth(1).unwrap().split_once("```").unwrap().0;
    assert!(read("examples/assignment/suite.toml").contains(quoted));
}
