//! The conversation itself, and positions.

use serde_json::{Value, json};

use crate::editor::Editor;

fn code(outcome: Result<Value, Value>) -> i64 {
    outcome.unwrap_err()["code"].as_i64().unwrap()
}

#[test]
fn it_begins_and_ends_in_order() {
    let mut editor = Editor::silent();
    assert_eq!(code(editor.request("shutdown", Value::Null)), -32002);
    assert_eq!(editor.request("initialize", json!({})).unwrap()["serverInfo"]["name"], "iron");
    assert_eq!(code(editor.request("initialize", json!({}))), -32600);
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(code(editor.request("workspace/symbol", json!({ "query": "" }))), -32600);
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::new().exit(), Some(1));
}

#[test]
fn nonsense_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::holding("a.iasm", "push eax");
    let bodies = [
        ("{", json!(null), -32700),
        ("[]", json!(null), -32600),
        (r#"{"id": 7}"#, json!(7), -32600),
        (r#"{"id": 1.5, "method": "shutdown"}"#, json!(1.5), -32600),
        (r#"{"id": "a", "method": "dance"}"#, json!("a"), -32601),
        (
            r#"{"id": 8, "method": "textDocument/hover", "params": {"position": -1}}"#,
            json!(8),
            -32602,
        ),
    ];
    for (body, id, code) in bodies {
        editor.send(body);
        let reply = editor.reply();
        assert_eq!((&reply["id"], &reply["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    editor.write_raw(b"Content-Length: many\r\n\r\n{\xFF}");
    assert_eq!(editor.reply()["error"]["code"], -32700);
    editor.notify("textDocument/didChange", json!(3));
    editor.change("never opened.iasm", "nop");
    assert_eq!(editor.hover("never opened.iasm", "|nop"), "");
    assert!(editor.hover("a.iasm", "|push").contains("push SIZE"));
}

#[test]
fn columns_count_what_was_agreed() {
    for (encoding, use_column, definition_column) in [("utf-16", 20, 1), ("utf-8", 23, 3)] {
        let mut editor = Editor::with(
            json!({ "capabilities": { "general": { "positionEncodings": [encoding] } } }),
        );
        assert_eq!(editor.initialized["capabilities"]["positionEncoding"], encoding);
        editor.open("a.iasm", "\u{FEFF}top: load $1 #1\r\n\r.asciiz '😀é' prts @top\r\n");
        let at = json!({ "line": 2, "character": use_column });
        let asked = json!({ "textDocument": { "uri": editor.uri("a.iasm") }, "position": at });
        let found = editor.request("textDocument/documentHighlight", asked).unwrap();
        assert_eq!(
            found[0]["range"]["start"],
            json!({ "line": 0, "character": definition_column })
        );
        assert_eq!(found[1]["range"]["start"], json!({ "line": 2, "character": use_column }));
    }
}

#[test]
fn an_editor_that_takes_no_tree_gets_a_list() {
    let mut editor = Editor::with(json!({}));
    editor.open("a.cix", "struct P { int x; }");
    let symbols = editor.about("documentSymbol", "a.cix");
    assert_eq!(symbols[1]["containerName"], "P");
    assert_eq!(editor.locate(&symbols[1]["location"]), "a.cix: struct P { int <x>; }");
}

#[test]
fn an_unknown_machine_is_pointed_out() {
    let mut editor = Editor::new();
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "machine": "z80" } }));
    assert!(editor.receive()["params"]["message"].as_str().unwrap().contains("no machine `z80`"));
}
