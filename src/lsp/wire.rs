//! Messages on the standard streams. One that makes no sense is answered, and reading goes on.

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};

use crate::framing::{self, Garbled};

/// The editor's messages, until it closes the stream.
pub fn incoming() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        // `Message::read` would allocate whatever length is claimed, and lose a bad request's id.
        while let Some(frame) = framing::read(&mut input) {
            if parse(frame).is_some_and(|message| sender.send(message).is_err()) {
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

fn parse(frame: Result<Value, Garbled>) -> Option<Message> {
    let json = match frame {
        Ok(json) => json,
        Err(cause) => {
            refuse(&Value::Null, ErrorCode::ParseError, &cause.to_string());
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
    let reply = json!({ "jsonrpc": "2.0", "id": id, "error": error });
    let _ = framing::write(&mut io::stdout().lock(), &reply);
}
