//! The debug adapter and the language server.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdout, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

use crate::waiting::{Running, finish};
use crate::{Sandbox, command, keeps, limit};

struct Editor {
    adapter: Running,
    replies: BufReader<ChildStdout>,
    _files: Sandbox,
}

impl Editor {
    /// Runs a program until it faults.
    fn at_fault_of(name: &str, source: &str) -> Editor {
        let files = Sandbox::with(name, source);
        let mut dap = command(&files, "dap");
        let mut adapter =
            Running(dap.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        let (replies, program) =
            (BufReader::new(adapter.0.stdout.take().unwrap()), files.path(name));
        let mut editor = Editor { adapter, replies, _files: files };
        editor.ask("initialize", json!({ "adapterID": "iron" }));
        editor.ask("launch", json!({ "program": program, "options": { "memory": "16M" } }));
        editor.send(&request("configurationDone", json!({})));
        editor.wait_for(|it| it["event"] == "stopped");
        editor
    }

    fn send(&mut self, body: &str) {
        let message = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.adapter.0.stdin.as_mut().unwrap().write_all(message.as_bytes()).unwrap();
    }

    fn wait_for(&mut self, is_it: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut head = String::new();
            (0..2).for_each(|_| _ = self.replies.read_line(&mut head).unwrap());
            let mut body = vec![0; head.trim().rsplit(' ').next().unwrap().parse().unwrap()];
            self.replies.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            assert_ne!(message["event"], "terminated");
            if is_it(&message) {
                return message;
            }
        }
    }

    /// The body of the reply, or null after a refusal.
    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.send(&request(command, arguments));
        let mut reply = self.wait_for(|it| it["type"] == "response" && it["command"] == command);
        assert!(reply["success"] == true || command != "launch", "{reply}");
        if reply["success"] == true { reply["body"].take() } else { Value::Null }
    }
}

fn request(command: &str, arguments: Value) -> String {
    json!({ "seq": 1, "type": "request", "command": command, "arguments": arguments }).to_string()
}

fn deep_in_cix() -> Editor {
    let source = "byte big[20000];\nint f(int n) { return n ? f(n - 1) + 1 : 1 / n; }
        void main() { f(2000); }";
    Editor::at_fault_of("a.cix", source)
}

#[test]
fn requests() {
    let mut editor = deep_in_cix();
    let most = limit("Editors: Instructions disassembled in one request");
    let counts = [most, most + 1].map(|count| {
        let wanted = json!({ "memoryReference": "0x0", "instructionCount": count });
        editor.ask("disassemble", wanted)["instructions"].as_array().map(Vec::len)
    });
    assert_eq!(counts, [Some(most), None]);

    let most = limit("Editors: Characters in a log point's message");
    let taken = [most, most + 1].map(|count| {
        let point = json!({ "name": "f", "logMessage": "é".repeat(count) });
        let reply = editor.ask("setFunctionBreakpoints", json!({ "breakpoints": [point] }));
        reply["breakpoints"][0]["verified"] == true
    });
    assert_eq!(taken, [true, false]);

    let (most, threads) = (limit("Editors: A message"), request("threads", json!({})));
    let answers = [most, most + 1].map(|bytes| {
        editor.send(&(" ".repeat(bytes - threads.len()) + &threads));
        let is_answer =
            |it: &Value| it["command"] == "threads" || it.to_string().contains("larger");
        editor.wait_for(is_answer)["success"] == true
    });
    assert_eq!(answers, [true, false]);
    assert!(editor.ask("threads", json!({})).is_object());
}

#[test]
fn a_message_to_the_language_server() {
    let early = r#"{"id": 1, "method": "shutdown"}"#;
    let most = limit("Editors: A message");
    let framed = |bytes: usize| {
        format!("Content-Length: {bytes}\r\n\r\n{}{early}", " ".repeat(bytes - early.len()))
    };
    let input = [most, most + 1, early.len()].map(framed).concat();
    let outcome = finish(command(&Sandbox::new(), "lsp"), input.as_bytes());
    let count = |text: &str| outcome.text().matches(text).count();
    assert_eq!([count(r#""id":1"#), count("larger than the limit")], [2, 1]);
}

#[test]
fn replies() {
    let editor = std::cell::RefCell::new(deep_in_cix());
    let ask = |command: &str, arguments: Value| editor.borrow_mut().ask(command, arguments);
    keeps("Editors: Memory read in one reply", |count| {
        let reply = ask("readMemory", json!({ "memoryReference": "0x0", "count": count }));
        reply["data"].as_str().unwrap().trim_end_matches('=').len() * 3 / 4
    });
    keeps("Editors: Frames in one reply", |count| {
        let reply = ask("stackTrace", json!({ "threadId": 1, "levels": count }));
        reply["stackFrames"].as_array().unwrap().len()
    });
    let array = &ask("evaluate", json!({ "expression": "big" }))["variablesReference"];
    keeps("Editors: Variables in one reply", |count| {
        let reply = ask("variables", json!({ "variablesReference": array, "count": count }));
        reply["variables"].as_array().unwrap().len()
    });
}

/// A slow computer only makes it take longer.
#[test]
fn a_flood_of_output_is_held_back() {
    let (lines, start) =
        (2 * limit("Editors: The program's output in a second") / 1000, Instant::now());
    Editor::at_fault_of("a.pd", &format!("for n in range({lines}):\n    print('~' * 999)\n1 // 0"));
    assert!(start.elapsed().as_secs_f64() > 1.5);
}
