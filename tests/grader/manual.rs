//! `docs/grading.md` quotes the worked assignment as it is.

use std::fs;

use crate::sandbox::in_repository;

#[test]
fn the_page_quotes_the_suite() {
    let read = |path| fs::read_to_string(in_repository(path)).unwrap();
    let page = read("docs/grading.md");
    let quoted = page.split("```toml\n").nth(1).unwrap().split_once("```").unwrap().0;
    assert!(read("examples/assignment/suite.toml").contains(quoted));
}
