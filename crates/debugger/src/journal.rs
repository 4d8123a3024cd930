//! The host that a machine has in a session. It answers from the log if the run has been here
//! before, and otherwise asks the world and logs the answer.

use std::ops::ControlFlow;
use std::time::Instant;

use smalliron_vm::core::{FileRequest, PostReply, PostRequest};
use smalliron_vm::{Console, Files, Host, Input};

use crate::log::{Cursor, FileAnswer, Log};

/// How much of the latest output is kept for each point in the run.
const KEPT_OUTPUT: usize = 16 << 10;
/// The run pauses when this much output has not been collected.
const MOST_UNCOLLECTED: usize = 256 << 10;

/// The other processes around a session's machine. A step concerns them only the first time it runs.
pub trait World: Send {
    /// As [`Host::post`].
    fn post(&mut self, request: PostRequest) -> PostReply;

    /// Is told what the machine prints, and gives what others have printed that comes before it.
    fn hear(&mut self, output: &[u8]) -> Vec<u8>;
}

pub(crate) struct Journal {
    pub log: Log,
    pub position: Position,
    pub files: Files,
    pub world: Option<Box<dyn World>>,
    /// Whether the last wait was for the post, rather than for input.
    pub waits_for_post: bool,
    /// Input that the program has not asked for yet.
    pub typed_ahead: Vec<u8>,
    pub input_closed: bool,
    /// Output for the front to show, which is all from byte number `announce_from` on.
    pub uncollected: Vec<u8>,
    pub announce_from: u64,
    /// The most bytes that the run has ever printed.
    pub most_printed: u64,
    /// When to pause.
    pub deadline: Instant,
}

/// The part of a journal that goes back and forth with the machine.
#[derive(Clone, Default)]
pub(crate) struct Position {
    pub cursor: Cursor,
    pub latest_output: Vec<u8>,
    pub printed: u64,
}

impl Journal {
    pub fn new(log: Log, files: Files) -> Journal {
        let (position, typed_ahead, input_closed, uncollected, announce_from, most_printed) =
            Default::default();
        let deadline = Instant::now();
        Journal {
            log,
            position,
            files,
            world: None,
            waits_for_post: false,
            typed_ahead,
            input_closed,
            uncollected,
            announce_from,
            most_printed,
            deadline,
        }
    }

    /// Forgets the future. Input that it had read is there to be read again.
    pub fn truncate(&mut self) {
        let unread = self.log.truncate(self.position.cursor);
        self.input_closed |= unread.contains(&None);
        self.typed_ahead.splice(..0, unread.into_iter().flatten().flatten());
        self.most_printed = self.position.printed;
    }
}

impl Host for Journal {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        let Position { latest_output, printed, .. } = &mut self.position;
        let old = self.announce_from.saturating_sub(*printed).min(bytes.len() as u64);
        let heard = self.most_printed.saturating_sub(*printed).min(bytes.len() as u64);
        let of_others = self.world.as_mut().map(|world| world.hear(&bytes[heard as usize..]));
        self.uncollected.extend(of_others.iter().flatten().chain(&bytes[old as usize..]));
        *printed += bytes.len() as u64;
        self.most_printed = self.most_printed.max(*printed);
        latest_output.extend(&bytes[bytes.len().saturating_sub(KEPT_OUTPUT)..]);
        if latest_output.len() > 2 * KEPT_OUTPUT {
            latest_output.drain(..latest_output.len() - KEPT_OUTPUT);
        }
        match self.uncollected.len() > MOST_UNCOLLECTED {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    fn read(&mut self) -> Input {
        let index = self.position.cursor.input;
        if index == self.log.input.len() {
            if self.typed_ahead.is_empty() && !self.input_closed {
                self.waits_for_post = false;
                return Input::NotYet;
            }
            self.log
                .input
                .push(Some(std::mem::take(&mut self.typed_ahead)).filter(|it| !it.is_empty()));
        }
        self.position.cursor.input += 1;
        self.log.input[index].clone().map_or(Input::End, Input::Bytes)
    }

    fn read_keys(&mut self) -> Option<Vec<u8>> {
        let cursor = &mut self.position.cursor.keys;
        self.log.next_keys(cursor).unwrap_or_else(|| {
            // Once the input is closed nobody is typing, and it is read like a file.
            let answer = (!self.input_closed).then(|| std::mem::take(&mut self.typed_ahead));
            self.log.add_keys(&answer);
            self.log.next_keys(cursor);
            answer
        })
    }

    fn file(&mut self, request: &FileRequest) -> FileAnswer {
        let index = self.position.cursor.files;
        if index == self.log.files.len() {
            self.log.files.push(self.files.answer(request));
        }
        self.position.cursor.files += 1;
        self.log.files[index].clone()
    }

    fn post(&mut self, request: PostRequest) -> PostReply {
        let index = self.position.cursor.post;
        if index == self.log.post.len() {
            let reply = match &mut self.world {
                Some(world) => world.post(request),
                None => Console::new().post(request),
            };
            self.waits_for_post = reply == PostReply::NotYet;
            if self.waits_for_post {
                return reply;
            }
            self.log.post.push(reply);
        }
        self.position.cursor.post += 1;
        self.log.post[index].clone()
    }

    fn poll(&mut self) -> ControlFlow<()> {
        if Instant::now() < self.deadline {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
