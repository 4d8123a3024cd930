//! Every request, on each of the four assemblies.

use serde_json::json;
use smalliron_vm::{b32, iridium, ironarc, toy};

use crate::editor::Editor;

const IRONARC: &str =
    "# Counts down.\nagain: push \"again\" # again\n  decl eax eax\n  jne again\nadd:\n  jmp add\n";
const IRIDIUM: &str =
    ".data\nété: .asciiz 'a\\' ; été\n.code\nload: load $1 #3 prts @été\n  jmpe @load\n  hlt\n";
const B32: &str = "Start:\n LDX #$A000 Start here\nloop\n JMP #LOOP\nINCX JNE #Loop\n END start\n";
const TOY: &str =
    ".define n-1 0d3\n.macro twice\nINC A\n.endmacro\n_START: LDA n-1\ngo!: twice\nJMP go!\nBRK\n";

fn all_four() -> Editor {
    let mut editor = Editor::new();
    for (name, text) in [("a.iasm", IRONARC), ("i.iasm", IRIDIUM), ("b.asm", B32), ("t.toy", TOY)] {
        editor.open(name, text);
        assert!(editor.diagnostics(name).iter().all(|it| it["severity"] != 1), "{name}");
    }
    editor
}

#[test]
fn hover_gives_every_row_of_every_table() {
    let ironarc = ironarc::isa::FORMS.iter().map(|it| (it.mnemonic, it.usage(), it.summary));
    let iridium = iridium::isa::Form::all().map(|it| (it.mnemonic, it.usage(), it.summary));
    let b32 = b32::isa::FORMS.iter().map(|it| (it.mnemonic, it.usage(), it.summary));
    let toy = toy::isa::FORMS.iter().map(|it| (it.mnemonic, it.usage(), it.summary));
    let tables: [(_, Vec<_>); 4] = [
        ("ironarc", ironarc.collect()),
        ("iridium", iridium.collect()),
        ("b32", b32.collect()),
        ("toy", toy.collect()),
    ];
    for (machine, rows) in tables {
        let mut editor = Editor::with(json!({ "initializationOptions": { "machine": machine } }));
        editor.open("a.s", &rows.iter().map(|row| format!(" {}\n", row.0)).collect::<String>());
        for (mnemonic, usage, summary) in rows {
            let shown = editor.hover("a.s", &format!(" |{mnemonic}\n"));
            assert!(
                shown.contains(&format!("\n{usage}\n")) && shown.contains(summary),
                "{usage}: {shown}"
            );
        }
    }
}

#[test]
fn hover_explains_registers_directives_and_labels() {
    let mut editor = all_four();
    assert!(editor.hover("a.iasm", "eax|").contains("64-bit"));
    assert!(editor.hover("i.iasm", "$|1").contains("`r1`"));
    assert!(editor.hover("i.iasm", ".asc|iiz").contains("zero byte"));
    let label = "```ironarc\n# Counts down.\nagain: push \"again\" # again\n```\nDefined in `a.iasm`, line 2";
    assert_eq!(editor.hover("a.iasm", "jne ag|ain"), label);
    assert_eq!(editor.hover("a.iasm", "# ag|ain"), "");
}

#[test]
fn labels_are_found_by_each_machines_rules() {
    let mut editor = all_four();
    assert_eq!(editor.references("a.iasm", "|again:"), ["a.iasm: jne <again>"]);
    assert_eq!(editor.definition("a.iasm", "jmp |add"), "a.iasm: <add>:");
    assert_eq!(editor.definition("i.iasm", "@é|té"), "i.iasm: <été>: .asciiz 'a\\' ; été");
    assert_eq!(editor.references("i.iasm", "|load:"), ["i.iasm: jmpe @<load>"]);
    assert_eq!(
        editor.references("b.asm", "|loop"),
        ["b.asm: JMP #<LOOP>", "b.asm: INCX JNE #<Loop>"]
    );
    assert_eq!(editor.references("b.asm", "|Start:"), ["b.asm: END <start>"]);
    assert_eq!(editor.definition("t.toy", "LDA n-|1"), "t.toy: .define <n-1> 0d3");
    assert_eq!(editor.definition("t.toy", ": |twice"), "t.toy: .macro <twice>");
    let outlines = ["a.iasm", "i.iasm", "b.asm", "t.toy"].map(|it| editor.outline(it));
    assert_eq!(outlines, ["again add", "été load", "Start loop", "n-1 twice _START go!"]);
}

#[test]
fn rename_changes_only_the_name() {
    let mut editor = all_four();
    let ironarc = IRONARC.replace("again:", "Add:").replace("jne again", "jne Add");
    assert_eq!(editor.rename("a.iasm", "jne |again", "Add"), Ok(vec![ironarc]));
    let iridium = IRIDIUM.replace("load:", "2nd:").replace("@load", "@2nd");
    assert_eq!(editor.rename("i.iasm", "@|load", "2nd"), Ok(vec![iridium]));
    let b32 = B32.replace("loop", "Über").replace("LOOP", "Über").replace("Loop", "Über");
    assert_eq!(editor.rename("b.asm", "#|Loop", "Über"), Ok(vec![b32]));
    assert_eq!(editor.rename("t.toy", "|go!", "lda"), Ok(vec![TOY.replace("go!", "lda")]));
}

#[test]
fn rename_refuses_what_the_machine_would() {
    let mut editor = all_four();
    let not_names = [
        (
            "a.iasm",
            "jne |again",
            &["EAX", "qword", "strings", "1st", "é", "a b", "", "a\nb", "a#", ".x"][..],
        ),
        ("i.iasm", "@|load", &["a-b", "$1", "@x", "a:"]),
        ("b.asm", "#|Loop", &["1st", "INCA", "a.b"]),
        ("t.toy", "|go!", &["LDA", "A", "PC", "0x10", "@x", "a;b", "a\\b"]),
    ];
    for (file, cursor, names) in not_names {
        for name in names {
            assert_eq!(
                editor.rename(file, cursor, name),
                Err(format!("`{name}` cannot be a name here"))
            );
        }
    }
    for (file, cursor, name) in
        [("a.iasm", "jne |again", "add"), ("b.asm", "#|Loop", "START"), ("t.toy", "|go!", "twice")]
    {
        assert_eq!(
            editor.rename(file, cursor, name),
            Err(format!("`{name}` would clash with another name"))
        );
    }
    assert_eq!(
        editor.rename("t.toy", "|_START", "go"),
        Err("`_START` cannot be renamed: the program starts there".into())
    );
    assert!(editor.ask("prepareRename", "a.iasm", "|decl", json!({})).is_err());
}

#[test]
fn completion_fits_the_place_in_a_half_typed_line() {
    let mut editor = all_four();
    editor.change("a.iasm", &format!("{IRONARC}  ad\n  jmp a\n  hwcall \"Timer\n # a"));
    assert_eq!(editor.completions("a.iasm", " ad|\n", "ad"), ["add", "addl"]);
    assert_eq!(editor.completions("a.iasm", "jmp a|\n", "a"), ["again", "add"]);
    assert_eq!(
        editor.completions("a.iasm", "\"Timer|", "Timer"),
        ["Timer::SetInterval", "Timer::GetTicks"]
    );
    assert_eq!(editor.completions("a.iasm", "\n # a|", ""), [""; 0]);
    editor.change("i.iasm", &format!("{IRIDIUM}jmpe @\nprts \n.asc"));
    assert_eq!(editor.completions("i.iasm", "@|\n", ""), ["été", "load"]);
    assert_eq!(editor.completions("i.iasm", "prts |\n", "@"), ["@été", "@load"]);
    assert_eq!(editor.completions("i.iasm", "\n.asc|", ".as"), [".asciiz"]);
    assert_eq!(editor.completions("b.asm", "JMP #L|OOP", "l"), ["loop"]);
    assert_eq!(editor.completions("t.toy", "go!: t|wice", "t"), ["twice"]);
}

#[test]
fn colours() {
    let mut editor = Editor::holding("a.iasm", "a: push DWORD *ebp+8 // 😀\n push \"😀\" a");
    let expected = "a=function push=keyword DWORD=keyword ebp=variable 8=number // 😀=comment push=keyword \"😀\"=string a=function";
    assert_eq!(editor.painted("a.iasm"), expected);
    editor.open("t.toy", "t: .db 'a\nb' $0x10");
    assert_eq!(editor.painted("t.toy"), "t=function .db=macro 'a=string b'=string $0x10=number");
    editor.open("b.asm", " STA ,X store it\n LDA #$41");
    assert_eq!(
        editor.painted("b.asm"),
        "STA=keyword X=variable store=comment it=comment LDA=keyword $41=number"
    );
}

const LIBRARY: &str = ".const SIZE = 4 * 8\n# Counts down.\n.macro wait count\nagain: decl count count\n jne again\n.endmacro\n";
const USER: &str = ".include \"lib/wait.iasm\"\n.const TWICE=SIZE+SIZE\nagain: mov SIZE eax\n WAIT eax\n jmp again\n";

#[test]
fn constants_and_macros_are_followed_across_files() {
    let mut editor = Editor::new();
    editor.save("lib/wait.iasm", LIBRARY);
    editor.open("a.iasm", USER);
    assert_eq!(editor.codes("a.iasm"), [""; 0]);
    assert_eq!(editor.definition("a.iasm", "lib/|wait"), "lib/wait.iasm: <>.const SIZE = 4 * 8");
    assert_eq!(editor.definition("a.iasm", "mov |SIZE"), "lib/wait.iasm: .const <SIZE> = 4 * 8");
    assert!(editor.hover("a.iasm", "|TWICE").contains("Value: 64 (`0x40`)"));
    assert!(editor.hover("a.iasm", "|WAIT").contains("# Counts down.\n.macro wait count\n"));
    assert!(editor.hover("a.iasm", ".inc|lude").contains("another file"));
    assert_eq!(editor.completions("a.iasm", "W|AIT", "w"), ["wait"]);
    assert_eq!(editor.completions("a.iasm", "mov |SIZE", "count"), [""; 0]);
    assert_eq!(editor.references("a.iasm", "|again:"), ["a.iasm: jmp <again>"]);
    let renamed = [USER, LIBRARY].map(|it| it.replace("SIZE", "N"));
    assert_eq!(editor.rename("a.iasm", "mov |SIZE", "N"), Ok(renamed.into()));
    assert!(editor.rename("a.iasm", "|WAIT", "push").is_err());

    editor.open("lib/wait.iasm", LIBRARY);
    assert_eq!(editor.outline("lib/wait.iasm"), "SIZE wait(again)");
    assert_eq!(
        editor.definition("lib/wait.iasm", "decl |count"),
        "lib/wait.iasm: .macro wait <count>"
    );
    assert_eq!(editor.references("lib/wait.iasm", "|wait"), ["a.iasm: <WAIT> eax"]);
    assert!(editor.rename("lib/wait.iasm", "|again", "count").unwrap_err().contains("clash"));
    assert!(editor.painted("lib/wait.iasm").contains(".macro=macro wait=macro count=parameter"));
}

#[test]
fn constants_are_found_behind_each_machines_signs() {
    let programs = [
        ("i.iasm", ".const NUM = 1\nload $NUM #NUM\ninc $2\nhlt\n"),
        (
            "b.asm",
            ".const NUM = $10\n.macro put v\n LDA #v\n.endmacro\nS:\n put NUM\n LDB #NUM\n END S\n",
        ),
        ("t.toy", ".const NUM=1\n.const M=NUM+1\n_START: LDA NUM\nSTA $NUM\nBRK\n"),
    ];
    for (name, text) in programs {
        let mut editor = Editor::holding(name, text);
        assert_eq!(editor.codes(name), [""; 0], "{name}");
        assert_eq!(editor.rename(name, "|NUM", "K"), Ok(vec![text.replace("NUM", "K")]));
    }
}

#[test]
fn a_rename_reaches_every_open_program_that_shares_the_file() {
    let mut editor = Editor::new();
    editor.save("lib/wait.iasm", LIBRARY);
    editor.open("a.iasm", USER);
    editor.open("b.iasm", &USER.replace("TWICE", "N"));
    assert_eq!(editor.rename("a.iasm", "mov |SIZE", "K").unwrap().len(), 3);
    assert!(editor.rename("a.iasm", "mov |SIZE", "N").unwrap_err().contains("clash"));
    let found = editor.request("workspace/symbol", json!({ "query": "sz" })).unwrap();
    assert_eq!(found.as_array().unwrap().len(), 1);
    assert_eq!(editor.locate(&found[0]["location"]), "lib/wait.iasm: .const <SIZE> = 4 * 8");
}

#[test]
fn a_misspelt_definition_can_be_renamed_to_match_its_uses() {
    let mut editor = Editor::holding("a.iasm", "lop: push eax\njmp loop\n");
    assert_eq!(
        editor.rename("a.iasm", "|lop", "loop"),
        Ok(vec!["loop: push eax\njmp loop\n".into()])
    );
}
