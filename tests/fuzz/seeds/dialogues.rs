//! Things to type into the shell. The commands come from `!help`, so a new one is fuzzed too.

use fastrand::Rng;
use smalliron_vm::{MACHINES, language_of};

use super::programs::Seed;
use crate::checks::{SHELL_PROGRAMS, shell_output};
use crate::generators::{one_of, percent};

/// What may stand for each word in a command's usage. `@` is a word of the loaded program.
const PLACEHOLDERS: [(&[&str], &[&str]); 12] = [
    (&["N", "LEN", "LINE", "STEP"], &["1", "2", "7", "0x40", "300"]),
    (&["ADDR"], &["0", "0x100", "0xA000", "@", "@+4"]),
    (&["WHERE"], &["@", "@", "main", "4", "hello.cix:12", "shop.pd:9"]),
    (&["WHAT", "TARGET"], &["@", "@", "eax", "r1", "a", "0x100:4", "byte[16]", "@[0]", "@.@"]),
    (
        &["EXPR"],
        &[
            "@",
            "1",
            "eax + 2 * (3 - pc)",
            "@[1] == 2.5",
            "*@ << 3",
            "word[8] / ~r1 % 3",
            "'a'",
            "&@->@",
        ],
    ),
    (&["AREA"], &["memory", "code", "stack"]),
    (&["BYTES", "CODE"], &["41 07", "\"text\\n\"", "nop", "inc $1", "00 00 00 00"]),
    (&["DEVICE"], &["timer", "monitor", "keyboard=ab", "storage=mem:4K", "screen=0xB000", "3"]),
    (&["PROCESS"], &["1", "2", "app"]),
    (&["NAME"], &["app", "toy", "b32", "ironarc"]),
    (&["LANGUAGE"], &["asm", "palladium"]),
    (
        &["FILE"],
        &["- --machine iridium\nload $1 #5\njmp $0\n", "- --language palladium\nprint(input())\n"],
    ),
];

pub fn all(programs: &[Seed], count: usize, rng: &mut Rng) -> Vec<Vec<u8>> {
    let help = shell_output(b"!help");
    let usages = help.lines().filter_map(|line| line.trim().split("  ").next());
    let usages: Vec<_> = usages.filter(|it| it.starts_with('!') && *it != "!quit").collect();
    assert!(usages.len() > 40, "the commands were not found in\n{help}");
    (0..count).map(|_| dialogue(&usages, programs, rng).into()).collect()
}

fn dialogue(usages: &[&str], programs: &[Seed], rng: &mut Rng) -> String {
    let mut lines = Vec::from_iter(rng.bool().then(|| "--interactive".to_owned()));
    let (file, mut text) = one_of(rng, &SHELL_PROGRAMS);
    if rng.bool() {
        lines.push(format!("--file={file}\n!step {}", rng.u32(..400)));
    } else {
        let machine = one_of(rng, MACHINES);
        let suits = |it: &&Seed| it.is_for(machine) && it.is_source && !it.file.ends_with(".cix");
        let seed = rng.choice(programs.iter().filter(suits).collect::<Vec<_>>()).unwrap();
        text = str::from_utf8(&seed.body).unwrap();
        lines.push(format!("!machine {}", machine.about().name));
        lines.extend(language_of(&seed.file).map(|it| format!("!language {}", it.name())));
        lines.extend(text.lines().take(8).chain([""]).map(String::from));
    }
    let words: Vec<_> = text.split(|it: char| !it.is_alphanumeric() && it != '_').collect();
    let words: Vec<_> = words.into_iter().filter(|it| !it.is_empty()).chain(["pc"]).collect();
    for _ in 0..8 {
        let line = filled(one_of(rng, usages), rng);
        let word = |it| if it == '@' { one_of(rng, &words).into() } else { String::from(it) };
        lines.push(line.chars().map(word).collect());
    }
    lines.join("\n")
}

fn filled(usage: &str, rng: &mut Rng) -> String {
    let usage = if percent(rng, 30) { usage.split(" [").next().unwrap_or(usage) } else { usage };
    let usage = usage.replace(" [FLAGS]", "").replace("[AREA:]", one_of(rng, &["", "", "AREA:"]));
    let mut line = usage.replace(['[', ']', '.'], "");
    if let Some((first, _)) = line.split_once('|') {
        line = first.into();
    }
    for (names, choices) in PLACEHOLDERS {
        let words = line.split_inclusive([' ', ':']).map(|piece| {
            let word = piece.trim_end_matches([' ', ':']);
            if names.contains(&word) {
                piece.replace(word, one_of(rng, choices))
            } else {
                piece.into()
            }
        });
        line = words.collect();
    }
    line
}
