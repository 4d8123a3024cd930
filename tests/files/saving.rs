//! However a source or a suite is saved, it gives the clean file's result or says what is wrong.

use crate::sandbox::{Outcome, Sandbox};

const FOLDER: &str = "Übung 1 (final)";

/// A program in two files, which prints `output`. The second holds the only string.
struct Sample {
    files: [(&'static str, &'static str); 2],
    output: &'static str,
    ignores_case: bool,
}

const SAMPLES: [Sample; 6] = [
    Sample {
        files: [
            ("mon été.iasm", "main:\n    mov -1 eax\n    .include \"pièce 2.inc\"\n    end\n"),
            ("pièce 2.inc", "# ½\n    push \"café – 5€\"\n    hwcall \"Terminal::Write\"\n"),
        ],
        output: "café – 5€",
        ignores_case: true,
    },
    Sample {
        files: [
            (
                "mon été.iasm",
                ".include \"pièce 2.inc\"\n    load $1 #-1\n    prts @text\n    hlt\n",
            ),
            ("pièce 2.inc", "; ½\ntext: .asciiz \"café – 5€\"\n"),
        ],
        output: "café – 5€",
        ignores_case: true,
    },
    Sample {
        files: [
            (
                "mon été.asm",
                "start:\n    ldx #$a000\n    .include \"pièce 2.inc\"\n    end start\n",
            ),
            ("pièce 2.inc", "; ½\n.const code = 73 - 1\n    lda #code\n    sta ,x\n"),
        ],
        output: "H\n",
        ignores_case: true,
    },
    Sample {
        files: [
            (
                "mon été.toy",
                ".include \"pièce 2.inc\"\n_START:\n    LEX text\n    SYSCALL\n    BRK\n",
            ),
            ("pièce 2.inc", "; ½\ntext: .db \"café – 5€\"\n"),
        ],
        output: "café – 5€",
        ignores_case: false,
    },
    Sample {
        files: [
            ("mon été.cix", "#include \"pièce 2.cix\"\nvoid main() {\n    greet(-1);\n}\n"),
            (
                "pièce 2.cix",
                "#include <std.cix>\n// ½\nvoid greet(int n) { print(\"café – 5€\"); }\n",
            ),
        ],
        output: "café – 5€",
        ignores_case: false,
    },
    Sample {
        files: [
            ("mon été.pd", "import part\nif -1:\n    part.greet()\n"),
            ("part.pd", "# ½\ndef greet():\n    print(\"café – 5€\")\n"),
        ],
        output: "café – 5€\n",
        ignores_case: false,
    },
];

const SUITE: &str = "# ½\n[[case]]\n    name = \"café\"\nprogram = \"mon été.pd\"\npoints = +1\n\
    registers = { r0 = \"any\" }\nstdout = \"\"\"\ncafé – 5€\n\"\"\"\n";

type Saving = (&'static str, fn(&str) -> Vec<u8>);

const ENCODINGS: [Saving; 9] = [
    ("UTF-8", |text| text.into()),
    ("a byte order mark", |text| format!("\u{FEFF}{text}").into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no last line end", |text| text.trim_end().into()),
    ("Ctrl-Z", |text| format!("{text}\x1A").into()),
    ("Notepad's Unicode", |text| {
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("UTF-16 with no mark", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("Windows-1252", |text| {
        let byte = |it| match it {
            '€' => 0x80,
            '–' => 0x96,
            latin => latin as u8,
        };
        text.chars().map(byte).collect()
    }),
];

/// Each with what the refusal must say.
const MISHAPS: [Saving; 6] = [
    ("QUOTATION MARK", |text| text.replace('"', "”").into()),
    ("EN DASH", |text| text.replace('-', "–").into()),
    ("UTF-32", |text| text.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()),
    ("rich text", |text| format!("{{\\rtf1\\ansi {text}}}").into()),
    ("word processor", |text| [b"PK\x03\x04\x14\0", text.as_bytes()].concat()),
    ("U+2028", |text| text.replacen('\n', "\u{2028}", 1).into()),
];

impl Sample {
    /// Runs it from outside its folder, with the files that `which` names saved in that way.
    fn run(&self, which: &[usize], save: impl Fn(&str) -> Vec<u8>) -> Outcome {
        let sandbox = Sandbox::new();
        for (index, (name, text)) in self.files.into_iter().enumerate() {
            let content = if which.contains(&index) { save(text) } else { text.into() };
            sandbox.write(&format!("{FOLDER}/{name}"), content);
        }
        sandbox.feed(["run", &format!("{FOLDER}/{}", self.files[0].0)], b"")
    }

    #[track_caller]
    fn check(&self, how: &str, outcome: &Outcome) {
        let found = (outcome.exit, outcome.text(), &*outcome.stderr);
        assert_eq!(found, (Some(0), self.output, ""), "{how}: {}", self.files[0].1);
    }
}

/// Changes only what is not in quotes.
fn outside_strings(text: &str, change: impl Fn(&str) -> String) -> Vec<u8> {
    let part = |(part, index): (&str, u8)| if index % 2 == 0 { change(part) } else { part.into() };
    text.split('"').zip(0..).map(part).collect::<Vec<_>>().join("\"").into()
}

#[track_caller]
fn check_refusal(outcome: &Outcome, file: &str, cause: &str) {
    let Outcome { exit, stderr, .. } = outcome;
    let is_named = stderr.contains(file) && stderr.contains(cause);
    assert!(*exit == Some(2) && is_named, "{file} does not say {cause}: {stderr}");
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for sample in SAMPLES {
        for (how, save) in ENCODINGS {
            sample.check(how, &sample.run(&[0, 1], save));
            sample.check(how, &sample.run(&[1], save));
        }
    }
}

#[test]
fn blanks_of_any_kind_part_words() {
    for sample in SAMPLES {
        for blank in ["\t", "\u{A0}", "\u{3000}"] {
            let outcome =
                sample.run(&[0, 1], |it| outside_strings(it, |it| it.replace(' ', blank)));
            match (sample.files[0].0, blank) {
                (name, "\t") if name.ends_with(".pd") => check_refusal(&outcome, name, "a tab"),
                (name, _) if name.ends_with(".pd") => check_refusal(&outcome, name, "U+"),
                _ => sample.check(blank, &outcome),
            }
        }
        let padded = |text: &str| format!("\n \n{}", text.replace('\n', " \t\n\n")).into();
        sample.check("blanks at the ends of lines", &sample.run(&[0, 1], padded));
    }
}

#[test]
fn capitals_change_nothing_where_the_language_ignores_case() {
    for sample in SAMPLES.iter().filter(|sample| sample.ignores_case) {
        let outcome = sample.run(&[0, 1], |text| outside_strings(text, str::to_uppercase));
        sample.check("capitals", &outcome);
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    for sample in SAMPLES {
        for (index, (name, text)) in sample.files.into_iter().enumerate() {
            for (cause, save) in MISHAPS.iter().filter(|(_, save)| save(text) != text.as_bytes()) {
                check_refusal(&sample.run(&[index], save), name, cause);
            }
        }
    }
}

#[test]
fn a_suffix_may_be_in_capitals_or_hidden_behind_notepads() {
    for (names, text) in [
        (["A.PD", "a.pd.txt"], "print(7, end='')"),
        (["A.CIX", "a.cix.txt"], "#include <std.cix>\nvoid main() { print_int(7); }"),
        (["A.IASM", "a.iasm.txt"], "push \"7\"\nhwcall \"Terminal::Write\"\nend"),
    ] {
        for name in names {
            assert_eq!(Sandbox::with(name, text).iron(name).text(), "7", "{name}");
        }
    }
}

#[test]
fn an_empty_source_does_not_pass_in_silence() {
    for name in SAMPLES.map(|sample| sample.files[0].0) {
        let outcome = Sandbox::with(name, "").feed(["run", name], b"");
        assert!(outcome.stderr.contains(name), "{name}");
    }
}

fn grade(suite: Vec<u8>) -> Outcome {
    let path = format!("{FOLDER}/Prüfung.TOML");
    let sandbox = Sandbox::with(&path, suite);
    sandbox.write(&format!("{FOLDER}/mon été.pd"), "print('café – 5€')");
    sandbox.feed(["test", FOLDER], b"")
}

#[test]
fn a_suite_may_be_saved_as_a_source_may() {
    let tabs: Saving = ("tabs", |text| outside_strings(text, |it| it.replace(' ', "\t")));
    for (how, save) in ENCODINGS.into_iter().chain([tabs]) {
        let outcome = grade(save(SUITE));
        assert_eq!(outcome.text(), "1 passed, 0 failed\n", "{how}: {}", outcome.stderr);
    }
}

#[test]
fn what_was_pasted_into_a_suite_is_named() {
    for (clean, pasted, cause) in [
        ("\"café\"", "“café”", "QUOTATION MARK"),
        ("\"café\"", "‘café’", "QUOTATION MARK"),
        ("+1", "–1", "EN DASH"),
        ("name = ", "name =\u{A0}", "NO-BREAK SPACE"),
        ("name = ", "name\u{A0}= ", "NO-BREAK SPACE"),
        ("    name", "\u{A0}\u{A0}name", "NO-BREAK SPACE"),
        ("points", "\u{200B}points", "ZERO WIDTH SPACE"),
        ("name =", "name ＝", "type `=`"),
        ("name", "Name", "did you mean `name`"),
    ] {
        check_refusal(&grade(SUITE.replace(clean, pasted).into()), "Prüfung.TOML:", cause);
    }
}
