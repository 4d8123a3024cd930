//! The build's diagnostics, in the right files and at the right times.

use serde_json::{Value, json};
use smalliron_vm::{Error, Program};

use crate::editor::Editor;

const NONE: [&str; 0] = [];

fn has_some(published: &Value) -> bool {
    published["diagnostics"] != json!([])
}

#[test]
fn they_are_the_builds_own_and_go_when_mended() {
    let programs = [
        ("a.iasm", "top: push \"😀é\"\r\n push \"😀\" \r\n jmp WORD_\r\n", "top"),
        ("i.iasm", "top: load $1 #2\n.asciiz '😀' prts @WORD_\n", "top"),
        ("b.asm", "Top:\n LDA #1\n END WORD_\n", "Top"),
        ("t.toy", "_START: LDA 0d1\nJMP WORD_\nBRK\n", "_START"),
        ("c.cix", "int top;\nvoid main() { /* 😀 */ WORD_ = 1; }\n", "top"),
        ("p.pd", "print('😀')\nimport WORD_\n", "math"),
    ];
    let mut editor = Editor::new();
    for (name, text, right) in programs {
        let Err(Error::Source(built)) = Program::from_source(name, text) else {
            panic!("{name} builds")
        };
        editor.open(name, text);
        let shown = editor.diagnostics(name);
        assert_eq!(shown.len(), built.iter().count(), "{name}");
        for (shown, built) in shown.iter().zip(built.iter()) {
            assert_eq!(shown["message"].as_str().unwrap().lines().next(), Some(&*built.message));
            assert!(
                editor
                    .show(name, &shown["range"])
                    .contains(&format!("<{}>", built.primary.location.text()))
            );
        }
        editor.change(name, &text.replace("WORD_", right));
        assert!(editor.diagnostics(name).iter().all(|it| it["severity"] == 2), "{name}");
    }
}

#[test]
fn other_places_and_advice_come_along() {
    let mut editor = Editor::holding("a.iasm", "a: push eax\na: end\n");
    let shown = &editor.diagnostics("a.iasm")[0];
    assert_eq!(shown["code"], "DuplicateLabel");
    assert!(shown["message"].as_str().unwrap().ends_with("\nhelp: give one of them another name"));
    assert_eq!(shown["relatedInformation"][0]["message"], "first defined here");
    assert_eq!(editor.locate(&shown["relatedInformation"][0]["location"]), "a.iasm: <a>: push eax");
}

#[test]
fn a_mistake_in_an_included_file_lands_there() {
    let programs = [
        (
            "m.cix",
            "#include \"l.cix\"\nint base;\nvoid main() { f(); }",
            "l.cix",
            "int f() { return WORD_; }",
            "base",
        ),
        ("m.iasm", "base: push eax\n.include \"l.iasm\"\n", "l.iasm", "jmp WORD_", "base"),
        ("m.asm", "base:\n LDA #1\n.include \"l.inc\"\n END base", "l.inc", " JMP #WORD_", "base"),
        ("m.pd", "import l\n", "l.pd", "import WORD_", "math"),
    ];
    for (main, main_text, part, text, right) in programs {
        let mut editor = Editor::new();
        editor.save(part, text);
        editor.open(main, main_text);
        let shown = editor.published(part, has_some);
        assert!(editor.show(part, &shown[0]["range"]).contains("<WORD_>"));
        assert_eq!(editor.codes(main), NONE);

        // Mended but not saved, it is right only as a part of the main file.
        editor.open(part, text);
        editor.change(part, &text.replace("WORD_", right));
        assert_eq!(editor.codes(part), NONE, "{part}");
        editor.close(part);
        editor.published(part, has_some);
        editor.close(main);
        editor.published(part, |it| !has_some(it));
    }
}

#[test]
fn a_part_is_judged_alone_only_until_its_includer_is_opened() {
    let mut editor = Editor::holding("l.cix", "int f() { return base; }");
    assert_ne!(editor.codes("l.cix"), NONE);
    editor.open("m.cix", "#include \"l.cix\"\nint base;\nvoid main() { f(); }");
    assert_eq!(editor.codes("l.cix"), NONE);
    assert_eq!(editor.definition("l.cix", "|base"), "m.cix: int <base>;");
}

#[test]
fn files_that_include_each_other_are_still_built() {
    let mut editor = Editor::new();
    editor.save("b.iasm", ".include \"a.iasm\"\n");
    editor.open("a.iasm", "push eax\n.include \"b.iasm\"\n");
    editor.open("b.iasm", ".include \"a.iasm\"\n");
    assert_eq!(editor.diagnostics("b.iasm").len(), 1);
}

#[test]
fn an_empty_or_doubtful_file_is_not_an_error() {
    let mut editor = Editor::holding("a.iasm", "\n");
    assert_eq!(editor.codes("a.iasm"), NONE);
    assert_eq!(editor.completions("a.iasm", "|\n", "hw"), ["hwcall"]);
    editor.change("a.iasm", "nop\n");
    let shown = &editor.diagnostics("a.iasm")[0];
    assert_eq!(shown["severity"], 3);
    assert!(shown["message"].as_str().unwrap().contains("ironarc or iridium"));
    editor.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "iron": { "machine": "iridium" } } }),
    );
    assert_eq!(editor.codes("a.iasm"), NONE);
    assert_eq!(editor.completions("a.iasm", "|nop", "hw"), NONE);
    editor.open("a.toy", "_START: BRK");
    assert_eq!(editor.codes("a.toy"), NONE);
}

#[test]
fn content_decides_where_machines_share_a_suffix() {
    let mut editor = Editor::holding("a.asm", "load $1 #2\nhlt\n");
    assert_eq!(editor.codes("a.asm"), NONE);
    assert!(editor.hover("a.asm", "|load").starts_with("```iridium"));
}

#[test]
fn a_buffer_without_a_file_goes_by_its_language() {
    let mut editor = Editor::new();
    for (language, text) in [("cix", "void main() { x = 1; }"), ("toy", "_START: JMP x\nBRK")] {
        let uri = format!("untitled:{language}-1");
        let item = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        editor.notify("textDocument/didOpen", json!({ "textDocument": item }));
        assert_eq!(
            editor.published(&uri, has_some)[0]["range"]["start"]["character"],
            text.find('x').unwrap()
        );
    }
}

#[test]
fn a_burst_of_changes_is_not_built_one_by_one() {
    const CHANGES: usize = 100;
    let mut editor = Editor::holding("a.pd", "");
    let changes = (0..CHANGES).map(|it| editor.change("a.pd", &format!("print(sorted([{it}]))")));
    let last = changes.collect::<Vec<_>>()[CHANGES - 1];
    let builds = std::iter::repeat_with(|| editor.receive())
        .take_while(|it| it["params"]["version"] != last);
    assert!(builds.count() < CHANGES - 1);
}
