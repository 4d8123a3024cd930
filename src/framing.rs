//! The messages of both editors' protocols: headers, an empty line, and that many bytes of JSON.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

const MOST_MESSAGE_BYTES: u64 = 16 << 20;
const MOST_HEADER_BYTES: u64 = 1024;
const LENGTH: &str = "content-length:";

/// Why what was sent is no message.
#[derive(Debug, thiserror::Error)]
pub enum Garbled {
    #[error("the message has no valid Content-Length header")]
    NoLength,
    #[error("the message is larger than the limit of {MOST_MESSAGE_BYTES} bytes")]
    TooLarge,
    #[error("the message is not JSON: {0}")]
    NotJson(serde_json::Error),
}

/// The next message, unless the stream has ended.
pub fn read(input: &mut impl BufRead) -> Option<Result<Value, Garbled>> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MOST_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&it| it > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // The body of a message that had no length may stand before it.
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse().ok();
        }
    }
    let Some(length) = length else { return Some(Err(Garbled::NoLength)) };
    let mut body = input.take(length);
    if length > MOST_MESSAGE_BYTES {
        io::copy(&mut body, &mut io::sink()).ok()?;
        return Some(Err(Garbled::TooLarge));
    }
    let mut bytes = Vec::new();
    body.read_to_end(&mut bytes).ok().filter(|&count| count as u64 == length)?;
    Some(serde_json::from_slice(&bytes).map_err(Garbled::NotJson))
}

pub fn write(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}
