//! Generated sources.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use smalliron_vm::source::{Location, SourceFile};
use smalliron_vm::{MACHINES, Program};

use crate::build;

/// Lines without a label, which a macro would make local.
fn is_movable(line: &str) -> bool {
    !line.contains(':') && !line.contains(".macro") && !line.contains(".endmacro")
}

fn statements(program: &Program) -> Vec<String> {
    program.debug_info().statements().map(|it| it.place().text().to_owned()).collect()
}

#[test]
fn moving_lines_into_files_and_macros_changes_neither_bytes_nor_statements() {
    for (machine, example) in [
        ("ironarc", "hanoi.iasm"),
        ("iridium", "queens.iasm"),
        ("b32", "sierpinski.asm"),
        ("toy", "hanoi.toy"),
    ] {
        let text = fs::read_to_string(Path::new("examples").join(machine).join(example)).unwrap();
        let plain = build(machine, &[("main", &text)]).unwrap();
        for seed in 0..10 {
            let (mut rng, mut main, mut files) = (Rng::with_seed(seed), String::new(), Vec::new());
            let lines: Vec<_> = text.lines().collect();
            for (number, lines) in lines.chunks(rng.usize(1..6)).enumerate() {
                let (piece, name) = (lines.join("\n"), format!("piece{number}_"));
                main += &match rng.u8(..3) {
                    0 if machine != "toy" && is_movable(&piece) => {
                        format!(".macro {name}\n{piece}\n.endmacro\n{name}\n")
                    }
                    1 => format!(".include \"{}\"\n", files.push_mut((name, piece)).0),
                    _ => piece + "\n",
                };
            }
            let others = files.iter().map(|(name, text)| (&**name, &**text));
            let all: Vec<_> = [("main", &*main)].into_iter().chain(others).collect();
            let moved = build(machine, &all).unwrap();
            assert_eq!(moved.binary(), plain.binary(), "{machine}, seed {seed}");
            assert_eq!(statements(&moved), statements(&plain), "{machine}, seed {seed}");
        }
    }
}

const LINES: &[&str] = &[
    ".include \"lib\"",
    ".const N = 3",
    ".const é = -N",
    ".macro m p\nl: p\n.const K = p\n.endmacro",
    ".macro n p q\nm p\nq p\nl: .endmacro",
    ".macro M\nNOP\n.endmacro",
    "m nop",
    "n 1 m",
    "M",
    "_START: nop",
    "load $0 #N",
    "mov *eax-é eax",
    " LDA #N",
    "LDA N",
    " END _START",
];
const SCRAPS: &[&str] = &[
    " ",
    "\n",
    ",",
    ":",
    "\"",
    "'",
    "\\",
    ";",
    "#",
    "$",
    "(",
    ")",
    "-",
    ".",
    "=",
    "é",
    "p",
    "N",
    "l",
    "\u{200B}",
    "\u{FEFF}",
    "\u{1A}",
    "\u{2028}",
    ".macro ",
    ".endmacro",
    ".const ",
    ".include ",
];

fn damaged_text(rng: &mut Rng) -> String {
    let lines: Vec<_> = (0..rng.usize(..7)).map(|_| LINES[rng.usize(..LINES.len())]).collect();
    let mut text = lines.join("\n");
    for _ in 0..rng.usize(..3) {
        let at = text.floor_char_boundary(rng.usize(..=text.len()));
        let end = text.ceil_char_boundary(at + rng.usize(..2));
        text.replace_range(at..end, SCRAPS[rng.usize(..SCRAPS.len())]);
    }
    text
}

#[test]
fn whatever_the_text_every_place_is_in_a_file_of_the_user() {
    let (mut built, mut refused) = (0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let (main, lib) = (damaged_text(rng), damaged_text(rng));
        let check = |Location { file, span }: &Location| {
            let text = [("main", &main), ("lib", &lib)].into_iter().find(|it| it.0 == file.name());
            let text = text.map(|(name, text)| SourceFile::new(name, text));
            assert!(text.is_some_and(|it| it.text().get(span.range()).is_some()), "seed {seed}");
        };
        for machine in MACHINES {
            let diagnostics = match build(machine.about().name, &[("main", &main), ("lib", &lib)]) {
                Ok(program) => {
                    built += 1;
                    program.debug_info().statements().for_each(|it| check(&it.place()));
                    program.warnings().clone()
                }
                Err(diagnostics) => {
                    refused += 1;
                    diagnostics
                }
            };
            let labels = diagnostics.iter().flat_map(|it| it.secondary.iter().chain([&it.primary]));
            labels.for_each(|label| check(&label.location));
        }
    }
    assert!(built > 200 && refused > 200, "{built} were built, and {refused} refused");
}
