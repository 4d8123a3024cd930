//! What a suite allows unless it says otherwise.

use crate::{Outcome, Sandbox, between, both_sides, iron, limit, with_file};

/// A suite of one case, with IronArc statements that `;` parts.
fn case(code: &str, keys: &str) -> Outcome {
    let source = code.replace(';', "\n");
    let start = "[[case]]\nname = 'a'\nmachine = 'ironarc'\nrun_args = ['--memory', '1G']";
    with_file("test suite.toml", format!("{start}\nsource = '''{source}\nend'''\n{keys}"))
}

fn times(count: usize, body: &str) -> String {
    format!("mov {count} ebx; again: {body} decl ebx ebx; cmpl ebx 0; jne again;")
}

#[test]
fn steps_output_and_points() {
    both_sides("Grader: `steps`", "still running", |steps| {
        case(&(times((steps - 2) / 3, "") + &"nop;".repeat((steps - 2) % 3)), "")
    });
    both_sides("Grader: `output`", "more than", |bytes| {
        case(&format!("mov DWORD {bytes} mem:0x1000; push 0x1000; hwcall \"Terminal::Write\""), "")
    });
    both_sides("Grader: Points for a case", "expected points", |points| {
        case("nop", &format!("points = {points}"))
    });
}

/// A machine's memory doubles as it grows, and work is counted in rough units.
#[test]
fn memory_and_work() {
    let most = limit("Grader: `memory`");
    between([most / 2, most], "of memory", |bytes| {
        case(&format!("mov BYTE 1 mem:{:#x}", bytes - 1), "")
    });
    let most = limit("Grader: `work`");
    between([most / 10 * 9, most / 10 * 11], "more work", |bytes| {
        case(&times(bytes >> 20, "movln mem:0x100000 mem:0x200000 0x100000;"), "")
    });
}

/// Grades a folder with a program and further files of those sizes.
fn submit(sizes: impl IntoIterator<Item = usize>) -> Outcome {
    let sandbox = Sandbox::with("suite.toml", "[[case]]\nname = 'a'");
    sandbox.write("work/main.pd", "1");
    for (number, size) in sizes.into_iter().enumerate() {
        sandbox.write(&format!("work/{number}.dat"), vec![0; size]);
    }
    iron(&sandbox, "test suite.toml --program work")
}

#[test]
fn submissions() {
    both_sides("Grader: `size`", "larger than", |bytes| {
        let sandbox = Sandbox::with("suite.toml", "[[case]]\nname = 'a'");
        sandbox.write("work.pd", "1#".to_owned() + &" ".repeat(bytes - 2));
        iron(&sandbox, "test suite.toml --program work.pd")
    });
    both_sides("Grader: Files in a submitted folder", "more than", |it| submit(vec![0; it - 1]));
    let (size, times) =
        (limit("Grader: `size`"), limit("Grader: A submitted folder, in times `size`"));
    between([size - 1, size], "more than", |last| {
        submit([vec![size; times - 1], vec![last]].concat())
    });
}
