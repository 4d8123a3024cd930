//! The debug adapter: a front on the debugger's session that speaks the Debug Adapter Protocol.
//!
//! One thread reads requests. The other answers them, and between them moves the program a slice
//! at a time, so nothing that the program does can keep a request waiting.

mod adapter;
mod breakpoints;
mod client;
mod console;
mod debuggee;
mod disassembly;
mod excerpts;
mod launch;
mod memory;
mod output;
mod processes;
mod reaction;
mod refusal;
mod running;
mod scopes;
mod sources;
mod stack;
mod stepping;
mod variables;
mod wire;

use std::io::{self, BufReader, Read, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use self::adapter::Adapter;

/// How many requests are read ahead of the one that is being answered.
const MOST_WAITING_REQUESTS: usize = 16;

/// Serves one client, until it disconnects or its stream ends.
pub fn serve(input: impl Read + Send + 'static, mut output: impl Write) -> io::Result<()> {
    let (sender, requests) = mpsc::sync_channel(MOST_WAITING_REQUESTS);
    thread::spawn(move || {
        let mut input = BufReader::new(input);
        std::iter::from_fn(|| wire::read(&mut input)).try_for_each(|it| sender.send(it).ok())
    });
    let (mut adapter, mut numbers) = (Adapter::default(), 1..);
    while !adapter.is_dismissed {
        match requests.recv_timeout(adapter.time_to_work()) {
            Ok(request) => adapter.answer(request),
            Err(RecvTimeoutError::Timeout) => adapter.work(),
            Err(RecvTimeoutError::Disconnected) => break,
        }
        for (message, number) in adapter.take_messages().into_iter().zip(&mut numbers) {
            wire::write(&mut output, message, number)?;
        }
    }
    Ok(())
}
