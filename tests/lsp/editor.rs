//! A small editor with a folder of its own. A cursor is a piece of a file's text with a `|` in it.

use std::collections::HashMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

/// Only so that a server that says nothing fails its test.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    server: Child,
    replies: Receiver<Value>,
    folder: tempfile::TempDir,
    texts: HashMap<String, String>,
    published: HashMap<String, Value>,
    counter: i64,
    pub initialized: Value,
}

impl Editor {
    /// One that has not said `initialize` yet.
    pub fn silent() -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_iron"));
        command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (mut output, (sender, replies)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let length: usize = header["Content-Length: ".len()..].trim().parse().unwrap();
                let mut body = vec![0; length + 2];
                if output.read_exact(&mut body).is_err()
                    || sender.send(serde_json::from_slice(&body).unwrap()).is_err()
                {
                    break;
                }
                header.clear();
            }
        });
        let folder = tempfile::Builder::new().prefix("my café ").tempdir().unwrap();
        let (texts, published, counter, initialized) = Default::default();
        Editor { server, replies, folder, texts, published, counter, initialized }
    }

    pub fn new() -> Editor {
        let symbols = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
        Editor::with(json!({ "capabilities": { "textDocument": symbols } }))
    }

    pub fn with(parameters: Value) -> Editor {
        let mut editor = Editor::silent();
        editor.initialized = editor.request("initialize", parameters).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn holding(name: &str, text: &str) -> Editor {
        let mut editor = Editor::new();
        editor.open(name, text);
        editor
    }

    pub fn write_raw(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.write_raw(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string());
    }

    pub fn receive(&mut self) -> Value {
        let message = self.replies.recv_timeout(PATIENCE).expect("the server answers");
        if message["method"] == "textDocument/publishDiagnostics" {
            self.published
                .insert(self.name_of(&message["params"]["uri"]), message["params"].clone());
        }
        message
    }

    pub fn reply(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).find(|it| it.get("method").is_none()).unwrap()
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, Value> {
        self.counter += 1;
        self.send(&json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": parameters }).to_string());
        let reply = self.reply();
        assert_eq!(reply["id"], self.counter);
        reply.get("error").cloned().map_or(Ok(reply["result"].clone()), Err)
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.path(name).display().to_string();
        format!("file://{}", path.replace(' ', "%20").replace('é', "%C3%A9"))
    }

    fn name_of(&self, uri: &Value) -> String {
        let uri = uri.as_str().unwrap();
        uri.strip_prefix(&self.uri("")).unwrap_or(uri).into()
    }

    pub fn save(&mut self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self.texts.insert(name.into(), text.into());
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.save(name, text);
        let language = match name.rsplit('.').next().unwrap() {
            "asm" => "b32",
            "pd" => "palladium",
            suffix => suffix,
        };
        self.counter += 1;
        let item = json!({ "uri": self.uri(name), "languageId": language, "version": self.counter, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    /// Changes the text without saving it. Gives the new version.
    pub fn change(&mut self, name: &str, text: &str) -> i64 {
        self.texts.insert(name.into(), text.into());
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
        self.counter
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Waits until what has been published for a file passes the test.
    pub fn published(&mut self, name: &str, test: impl Fn(&Value) -> bool) -> Vec<Value> {
        while !self.published.get(name).is_some_and(&test) {
            self.receive();
        }
        self.published[name]["diagnostics"].as_array().unwrap().clone()
    }

    /// The diagnostics of an open file as it is now.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let version = self.change(name, &self.texts[name].clone());
        self.published(name, |it| it["version"] == version)
    }

    pub fn codes(&mut self, name: &str) -> Vec<String> {
        self.diagnostics(name)
            .iter()
            .map(|it| it["code"].as_str().unwrap_or("none").into())
            .collect()
    }

    pub fn ask(
        &mut self,
        method: &str,
        name: &str,
        cursor: &str,
        mut more: Value,
    ) -> Result<Value, Value> {
        let text = &self.texts[name];
        let start = text.find(&cursor.replace('|', "")).unwrap_or_else(|| panic!("no {cursor}"));
        let before = &text[..start + cursor.find('|').unwrap_or(0)];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        more["position"] = json!({ "line": before.matches('\n').count(), "character": column });
        more["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), more)
    }

    /// The text with each range replaced by what `change` makes of it.
    fn splice(&self, name: &str, ranges: &[&Value], change: impl Fn(&str) -> String) -> String {
        let mut lines: Vec<Vec<u16>> =
            self.texts[name].split('\n').map(|it| it.encode_utf16().collect()).collect();
        for range in ranges.iter().rev() {
            let number = |end: &str, part: &str| range[end][part].as_u64().unwrap() as usize;
            let (line, columns) = (
                &mut lines[number("start", "line")],
                number("start", "character")..number("end", "character"),
            );
            let new = change(&String::from_utf16(&line[columns.clone()]).unwrap());
            line.splice(columns, new.encode_utf16());
        }
        String::from_utf16(&lines.join(&10)).unwrap()
    }

    /// A range's line, with the range in `<>`.
    pub fn show(&self, name: &str, range: &Value) -> String {
        let marked = self.splice(name, &[range], |it| format!("<{it}>"));
        marked
            .split('\n')
            .nth(range["start"]["line"].as_u64().unwrap() as usize)
            .unwrap()
            .trim()
            .into()
    }

    pub fn locate(&self, location: &Value) -> String {
        let name = self.name_of(&location["uri"]);
        format!("{name}: {}", self.show(&name, &location["range"]))
    }

    pub fn hover(&mut self, name: &str, cursor: &str) -> String {
        self.ask("hover", name, cursor, json!({})).unwrap()["contents"]["value"]
            .as_str()
            .unwrap_or("")
            .into()
    }

    pub fn definition(&mut self, name: &str, cursor: &str) -> String {
        let found = self.ask("definition", name, cursor, json!({})).unwrap();
        if found.is_null() { "none".into() } else { self.locate(&found) }
    }

    pub fn references(&mut self, name: &str, cursor: &str) -> Vec<String> {
        let found = self.ask(
            "references",
            name,
            cursor,
            json!({ "context": { "includeDeclaration": false } }),
        );
        found.unwrap().as_array().unwrap().iter().map(|it| self.locate(it)).collect()
    }

    /// What is offered that starts with `start`.
    pub fn completions(&mut self, name: &str, cursor: &str, start: &str) -> Vec<String> {
        let items = self.ask("completion", name, cursor, json!({})).unwrap();
        let labels = items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap());
        labels.filter(|it| it.starts_with(start)).map(String::from).collect()
    }

    /// The new text of each file that would change, or why not.
    pub fn rename(&mut self, name: &str, cursor: &str, new: &str) -> Result<Vec<String>, String> {
        let edit = self.ask("rename", name, cursor, json!({ "newName": new }));
        let edit = edit.map_err(|error| error["message"].as_str().unwrap().to_owned())?;
        let files = edit["changes"].as_object().unwrap().iter().map(|(uri, edits)| {
            let edits = edits.as_array().unwrap();
            assert!(edits.iter().all(|it| it["newText"] == new));
            let ranges: Vec<_> = edits.iter().map(|it| &it["range"]).collect();
            self.splice(&self.name_of(&json!(uri)), &ranges, |_| new.into())
        });
        Ok(files.collect())
    }

    pub fn about(&mut self, method: &str, name: &str) -> Value {
        self.request(
            &format!("textDocument/{method}"),
            json!({ "textDocument": { "uri": self.uri(name) } }),
        )
        .unwrap()
    }

    /// The symbols' names, each with its children in parentheses.
    pub fn outline(&mut self, name: &str) -> String {
        fn names(symbols: &Value) -> String {
            let name = |it: &Value| match it.get("children") {
                Some(children) => format!("{}({})", it["name"].as_str().unwrap(), names(children)),
                None => it["name"].as_str().unwrap().into(),
            };
            symbols.as_array().unwrap().iter().map(name).collect::<Vec<_>>().join(" ")
        }
        names(&self.about("documentSymbol", name))
    }

    /// Each token's text and type.
    pub fn colours(&mut self, name: &str) -> Vec<(String, String)> {
        let data: Vec<usize> =
            serde_json::from_value(self.about("semanticTokens/full", name)["data"].clone())
                .unwrap();
        let types =
            &self.initialized["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
        let text = self.texts[name].replace("\r\n", "\n");
        let lines: Vec<Vec<u16>> =
            text.split(['\n', '\r']).map(|it| it.encode_utf16().collect()).collect();
        let (mut line, mut column, mut end) = (0, 0, 0);
        let token = |it: &[usize]| {
            (line, column) = (line + it[0], it[1] + if it[0] == 0 { column } else { 0 });
            assert!(it[0] > 0 || column >= end, "tokens overlap");
            end = column + it[2];
            (
                String::from_utf16(&lines[line][column..end]).unwrap(),
                types[it[3]].as_str().unwrap().into(),
            )
        };
        data.chunks(5).map(token).collect()
    }

    pub fn painted(&mut self, name: &str) -> String {
        self.colours(name)
            .iter()
            .map(|(text, kind)| format!("{text}={kind}"))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
