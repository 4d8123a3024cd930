//! The one way in and out of a machine.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::{FileError, FileReply, FileRequest, PostError, PostReply, PostRequest};

/// The world outside a machine. A run depends on nothing but the program and what this returns.
pub trait Host {
    /// Takes the program's output. `Break` pauses the run once this instruction is done.
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()>;

    /// Gives the program its next input. This should not block.
    fn read(&mut self) -> Input {
        Input::End
    }

    /// If a person is typing the input: the keys pressed since the last call, at once. A device
    /// that watches for keys takes these, where otherwise it would wait for [`read`](Self::read).
    fn read_keys(&mut self) -> Option<Vec<u8>> {
        None
    }

    /// Does something to a file or folder that the user has lent to the program.
    fn file(&mut self, _request: &FileRequest) -> Result<FileReply, FileError> {
        Err(FileError::Refused)
    }

    /// Lets the program deal with other processes. This should not block.
    fn post(&mut self, request: PostRequest) -> PostReply {
        match request {
            PostRequest::Birth => PostReply::Nothing,
            _ => PostReply::Refused(PostError::NoPost),
        }
    }

    /// The program asks to be slowed down for people to watch. No result depends on it.
    /// `Break` pauses the run once this instruction is done.
    fn sleep(&mut self, _time: Duration) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Called every few milliseconds of running. `Break` pauses the run.
    fn poll(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// A host's answer when a program wants input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// Some more of it; any amount will do.
    Bytes(Vec<u8>),
    /// None so far: the run stops with [`Stop::NeedsInput`](crate::Stop::NeedsInput).
    NotYet,
    /// There will be no more.
    End,
}

/// A host that lives in memory: feed it input, and look at the output.
#[derive(Clone, Debug, Default)]
pub struct Console {
    input: Vec<u8>,
    closed: bool,
    output: Vec<u8>,
}

impl Console {
    /// A console whose input is still to come.
    pub fn new() -> Console {
        Console::default()
    }

    /// A console with this input and no more.
    pub fn with_input(input: impl Into<Vec<u8>>) -> Console {
        Console { input: input.into(), closed: true, output: Vec::new() }
    }

    /// Adds to the input.
    pub fn feed(&mut self, input: impl AsRef<[u8]>) {
        self.input.extend_from_slice(input.as_ref());
    }

    /// Ends the input after what has been fed.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// The output so far.
    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// Takes the output so far, as text.
    pub fn take_text(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.output)).into_owned()
    }
}

impl Host for Console {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.output.extend_from_slice(bytes);
        ControlFlow::Continue(())
    }

    fn read(&mut self) -> Input {
        match (self.input.is_empty(), self.closed) {
            (false, _) => Input::Bytes(std::mem::take(&mut self.input)),
            (true, false) => Input::NotYet,
            (true, true) => Input::End,
        }
    }
}
