//! Messages on the standard streams. One that makes no sense is answered, and reading goes on.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};

/// The editor's messages, until it closes the stream.
pub fn incoming() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = next_body(&mut input) {
            if parse(&body).is_some_and(|message| sender.send(message).is_err()) {
                break;
            }
        }
    });
    receiver
}

/// A failure to write is not reported: the editor has gone, and the input will end too.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

pub fn notify<N: lsp_types::notification::Notification>(parameters: N::Params) {
    send(Notification::new(N::METHOD.into(), parameters));
}

/// `Message::read` would allocate whatever length is claimed, and lose a bad request's id.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What stands before the header is the body of a message that had no length.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if line.trim().is_empty() {
            let mut body = Vec::new();
            input.take(length.unwrap_or(0)).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

fn parse(body: &[u8]) -> Option<Message> {
    let json: Value = match serde_json::from_slice(body) {
        Ok(json) => json,
        Err(cause) => {
            refuse(&Value::Null, ErrorCode::ParseError, &format!("this is not JSON: {cause}"));
            return None;
        }
    };
    let id = json["id"].clone();
    match serde_json::from_value(json) {
        Ok(Message::Notification(_)) if !id.is_null() => {}
        Ok(message) => return Some(message),
        Err(_) => {}
    }
    refuse(
        &id,
        ErrorCode::InvalidRequest,
        "a request needs a method, and a whole number or a string as its id",
    );
    None
}

/// A `Response` cannot have the id `null`.
fn refuse(id: &Value, code: ErrorCode, message: &str) {
    let error = json!({ "code": code as i32, "message": message });
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
    let mut output = io::stdout().lock();
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
        .and_then(|()| output.flush());
}
