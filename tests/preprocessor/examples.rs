//! The programs that the manual shows.

use std::fs;

use smalliron_vm::{Console, Program, Stop};

fn output(program: &Program) -> String {
    let mut console = Console::new();
    assert_eq!(program.start().unwrap().run(&mut console), Stop::Halted);
    console.take_text()
}

#[test]
fn the_example_in_two_files_prints_what_it_should() {
    let program = Program::from_file("examples/macros/fizzbuzz.iasm").unwrap();
    assert_eq!(output(&program), fs::read_to_string("examples/macros/fizzbuzz.out").unwrap());
}

#[test]
fn the_manual_says_what_its_programs_do() {
    let page = fs::read_to_string("docs/macros.md").unwrap();
    let blocks: Vec<_> =
        page.split("```text\n").filter_map(|it| Some(it.split_once("```")?.0)).collect();
    let printed = output(&Program::from_source("first.iasm", blocks[0]).unwrap());
    assert!(page.contains(&format!("prints `{printed}`")), "{printed}");

    let mistaken = format!("{}    load_element 2 16\n", blocks[1]);
    let report = Program::from_source("table.iasm", &mistaken).unwrap_err().to_string();
    assert_eq!(report + "\n", blocks[2]);
}
