//! How long a large class takes to grade.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::{IRON, Outcome, RUNS, Table};

const SUBMISSIONS: usize = 1000;
const CASES: usize = 20;
/// One submission in this many gives wrong answers.
const FAULTY: usize = 10;

/// Its name in the table, its sources' suffix, a submission, and a case.
type Assignment = (&'static str, &'static str, fn(usize, usize) -> String, fn(usize) -> String);

/// Each sums the numbers up to its argument, starting from `first`, which should be 0.
const ASSIGNMENTS: [Assignment; 3] = [
    ("IronArc assembly, a routine called by label", "iasm", assembly, |n| call(n, "ironarc")),
    ("Cix, a function called by name", "cix", cix, |n| call(n, "ironarc")),
    ("Palladium, with input and output", "pd", palladium, |n| {
        format!("stdin = \"{n}\\n\"\nstdout = \"{}\\n\"", total(n))
    }),
];

fn total(n: usize) -> usize {
    n * (n + 1) / 2
}

fn call(n: usize, machine: &str) -> String {
    let call = format!("{{ label = \"sum\", stack = [{n}], returns = [{}] }}", total(n));
    format!("machine = \"{machine}\"\ncall = {call}")
}

fn assembly(id: usize, first: usize) -> String {
    format!(
        "mov {id} eax\nend\nsum:\nsubl ebp 8 ebp\npop ebx\nmov {first} eax\nagain:\naddl eax ebx eax\n\
         decl ebx ebx\ncmpl ebx 0\njne again\npush eax\nret\n"
    )
}

fn cix(id: usize, first: usize) -> String {
    format!(
        "int id = {id};\nint sum(int n) {{\nint total = {first};\n\
         while (n > 0) {{ total += n; n--; }}\nreturn total;\n}}\nvoid main() {{ }}\n"
    )
}

fn palladium(id: usize, first: usize) -> String {
    format!(
        "number = {id}\ntotal = {first}\nfor n in range(int(input()) + 1):\n    total += n\n\
         print(total)\n"
    )
}

pub fn table(scratch: &Path) -> Outcome<Table> {
    let title = format!("{SUBMISSIONS} submissions of {CASES} cases");
    let mut table = Table::new("grading", &[&title, "Time"]);
    for (name, suffix, submission, case) in ASSIGNMENTS {
        let folder = scratch.join(format!("grading-{suffix}"));
        fs::create_dir_all(&folder)?;
        let case = |number| format!("[[case]]\nname = \"{number}\"\n{}\n", case(10 * number));
        fs::write(folder.join("suite.toml"), (1..=CASES).map(case).collect::<String>())?;
        let mut iron = Command::new(IRON);
        iron.current_dir(&folder).args([
            "test",
            "suite.toml",
            "--json",
            "grades.json",
            "--program",
        ]);
        for id in 0..SUBMISSIONS {
            let file = format!("{id}.{suffix}");
            fs::write(folder.join(&file), submission(id, (id % FAULTY == 0).into()))?;
            iron.arg(file);
        }
        let mut least = f64::MAX;
        for _ in 0..RUNS {
            let start = Instant::now();
            let output = iron.output()?;
            least = least.min(start.elapsed().as_secs_f64());
            let full =
                String::from_utf8(output.stdout)?.matches(&format!("{CASES}/{CASES}\n")).count();
            if full != SUBMISSIONS - SUBMISSIONS / FAULTY {
                return Err(format!("{name}: {full} submissions got full marks").into());
            }
        }
        table.row(&[name, &format!("{least:.2} s")]);
    }
    Ok(table)
}
