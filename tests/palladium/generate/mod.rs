//! Random programs that mean the same in Palladium and in Python.
//!
//! The `.txt` files hold a grammar. A rule is a line `$name`, then its alternatives:
//!
//! | Line | Meaning |
//! | --- | --- |
//! | `= text` | An alternative that may always be taken |
//! | `+ text` | One that nests, and so is taken only down to a certain depth |
//! | two spaces, then text | A further line of the alternative above |
//!
//! ` ;; ` parts several alternatives on one line. In a text, `$name` is expanded, and `$#` is a
//! number that no other expansion has. Rules for statements have capitals.

use std::collections::HashMap;
use std::sync::LazyLock;

use fastrand::Rng;

const PRELUDE: &str = include_str!("prelude.pd");
const GRAMMAR: [&str; 3] =
    [include_str!("expressions.txt"), include_str!("formats.txt"), include_str!("statements.txt")];

/// The grammar keeps ints within 32 bits only at this depth of expressions.
const DEEPEST: Depth = Depth { statements: 2, expressions: 3 };

static RULES: LazyLock<HashMap<&str, Rule>> = LazyLock::new(read_rules);

/// The program for `seed`. It reads nothing, and catches whatever it raises.
pub fn program(seed: u64) -> String {
    let mut writer =
        Writer { rng: Rng::with_seed(seed), text: format!("{PRELUDE}\n\n"), serial: 0 };
    writer.expand("Program", DEEPEST);
    writer.text + "\n"
}

#[derive(Default)]
struct Rule {
    flat: Vec<String>,
    nesting: Vec<String>,
}

fn read_rules() -> HashMap<&'static str, Rule> {
    let mut rules = HashMap::new();
    for file in GRAMMAR {
        for paragraph in file.split("\n$").skip(1) {
            let (name, body) = paragraph.split_once('\n').expect("a rule has alternatives");
            assert!(rules.insert(name, read_rule(body)).is_none(), "two rules are named {name}");
        }
    }
    rules
}

fn read_rule(body: &str) -> Rule {
    let mut rule = Rule::default();
    let mut lines = body.lines().peekable();
    while let Some(line) = lines.next() {
        let (alternatives, first) = match line.split_once(' ') {
            Some(("=", first)) => (&mut rule.flat, first),
            Some(("+", first)) => (&mut rule.nesting, first),
            None | Some(("#", _)) => continue,
            Some(_) => panic!("stray line in the grammar: {line}"),
        };
        let mut text = first.to_owned();
        while let Some(further) = lines.next_if(|line| line.starts_with("  ")) {
            text.extend(["\n", &further[2..]]);
        }
        alternatives.extend(text.split(" ;; ").map(str::to_owned));
    }
    rule
}

/// How many more levels may nest.
#[derive(Clone, Copy)]
struct Depth {
    statements: u32,
    expressions: u32,
}

struct Writer {
    rng: Rng,
    text: String,
    serial: u32,
}

impl Writer {
    fn expand(&mut self, name: &str, mut depth: Depth) {
        let rule = RULES.get(name).unwrap_or_else(|| panic!("no rule is named {name}"));
        let is_statement = name.starts_with(char::is_uppercase);
        let levels = if is_statement { &mut depth.statements } else { &mut depth.expressions };
        let nests = !rule.nesting.is_empty() && self.rng.u32(0..=*levels) > 0;
        *levels -= u32::from(nests);
        let alternatives = if nests { &rule.nesting } else { &rule.flat };
        // A `usize` would be drawn differently on a 32-bit host.
        let choice = self.rng.u32(0..alternatives.len() as u32);
        self.write(&alternatives[choice as usize], depth);
    }

    fn write(&mut self, alternative: &str, depth: Depth) {
        self.serial += 1;
        let line = self.text.rsplit('\n').next().unwrap_or_default();
        let line_break = format!("\n{}", &line[..line.len() - line.trim_start().len()]);
        let text = alternative.replace("$#", &self.serial.to_string()).replace('\n', &line_break);

        let mut pieces = text.split('$');
        self.text.extend(pieces.next());
        for piece in pieces {
            let after = piece.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '_');
            match &piece[..piece.len() - after.len()] {
                "nothing" => {}
                name => self.expand(name, depth),
            }
            self.text.push_str(after);
        }
    }
}
