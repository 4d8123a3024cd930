//! The examples, whole and then cut and mangled at random.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use serde_json::json;

use crate::editor::Editor;

const SCRAPS: [&str; 32] = [
    "\"",
    "'",
    "'''",
    "/*",
    "#",
    ";",
    ":",
    ".",
    "->",
    "$",
    "@",
    "\\",
    "(",
    ")",
    "{",
    "}",
    "[",
    "é",
    "😀",
    "\u{200B}",
    "\u{2028}",
    "\r",
    "\r\n",
    "\n\t",
    "\0",
    "\n.macro m a\n",
    "\n.const ",
    "\n.include \"",
    "\n#define ",
    " struct ",
    "\nclass ",
    " f'{",
];
const REQUESTS: [&str; 7] = [
    "hover",
    "completion",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "rename",
];

/// Each one's name and text.
fn examples() -> Vec<(String, String)> {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let files = folders.flat_map(|it| fs::read_dir(it.unwrap().path())).flatten();
    let mut paths: Vec<_> = files.map(|it| it.unwrap().path()).collect();
    paths.retain(|it| {
        ["iasm", "asm", "toy", "cix", "pd"]
            .iter()
            .any(|&suffix| it.extension().is_some_and(|it| it == suffix))
    });
    paths.sort();
    assert!(paths.len() > 25);
    paths
        .iter()
        .map(|it| {
            (it.file_name().unwrap().to_str().unwrap().into(), fs::read_to_string(it).unwrap())
        })
        .collect()
}

fn mangle(text: &str, random: &mut Rng) -> String {
    let mut text = text.to_owned();
    for _ in 0..random.usize(1..8) {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..40));
        match random.u8(..8) {
            0 => text.truncate(start),
            1 => text.replace_range(..start, ""),
            2 | 3 => text.replace_range(start..end, ""),
            _ => text.insert_str(start, SCRAPS[random.usize(..SCRAPS.len())]),
        }
    }
    text
}

/// `IRON_SEEDS=1000` makes it a longer search.
#[test]
fn every_request_is_answered_anywhere_in_any_text() {
    let seeds = std::env::var("IRON_SEEDS").map_or(3, |it| it.parse().unwrap());
    let (mut editor, mut results) = (Editor::new(), 0);
    for (number, (name, whole)) in examples().iter().enumerate() {
        editor.open(name, whole);
        for seed in 0..seeds {
            let mut random = Rng::with_seed(seed << 8 | number as u64);
            let text = mangle(whole, &mut random);
            let version = editor.change(name, &text);
            editor.colours(name);
            editor.outline(name);
            for method in REQUESTS.repeat(3) {
                let asked = json!({
                    "textDocument": { "uri": editor.uri(name) },
                    "position": { "line": random.usize(..text.lines().count() + 2), "character": random.u32(..24) },
                    "context": { "includeDeclaration": true, "triggerKind": 1 },
                    "newName": if random.bool() { random.choice(SCRAPS) } else { Some("fresh") },
                });
                match editor.request(&format!("textDocument/{method}"), asked.clone()) {
                    Ok(result) => results += usize::from(!result.is_null() && result != json!([])),
                    Err(error) => {
                        assert_eq!(error["code"], -32803, "{name}, seed {seed}: {method} {asked}")
                    }
                }
            }
            editor.published(name, |it| it["version"] == version);
        }
        editor.close(name);
    }
    assert!(results > 100 * seeds as usize, "only {results} requests had a result");
}

#[test]
fn every_word_of_an_example_in_assembly_or_cix_is_understood() {
    let mut editor = Editor::new();
    for (name, text) in examples().iter().filter(|(name, _)| !name.ends_with(".pd")) {
        editor.open(name, text);
        let letters = |text: &str| text.chars().filter(|it| it.is_alphabetic()).collect::<String>();
        let coloured: String = editor.colours(name).iter().map(|(text, _)| letters(text)).collect();
        // Toy's anonymous labels are only decoration.
        let is_anonymous = |word: &&str| word.starts_with('@') && word.ends_with(':');
        let all: String =
            text.split_whitespace().filter(|it| !is_anonymous(it)).map(letters).collect();
        assert_eq!(coloured, all, "{name}");
        editor.close(name);
    }
}

#[test]
fn deep_nesting_is_no_trouble() {
    let cix = format!("void main() {{ int a; {} a", "{ if (a) for (;;) (".repeat(2_000));
    let mut editor = Editor::holding("a.cix", &cix);
    assert_eq!(editor.outline("a.cix"), "main");
    let palladium: String =
        (0..200).map(|depth| format!("{}def f():\n", "    ".repeat(depth))).collect();
    editor.open("a.pd", &(palladium + &"    ".repeat(200) + "pass"));
    assert!(editor.outline("a.pd").starts_with("f(f(f("));
}
