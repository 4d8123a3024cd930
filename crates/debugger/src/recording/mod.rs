//! A run in one file, which can be replayed on any computer.
//!
//! It is a [`StoredFormat`], whose body is that version's `Body`.

mod v1;
mod v2;

use std::ops::ControlFlow;
use std::time::Duration;

use smalliron_vm::core::{FileRequest, PostReply, PostRequest};
use smalliron_vm::{Host, Input, Program, StoredError, StoredFormat, Vm};

use crate::log::{FileAnswer, Log, Moment};
use crate::{Edit, Error};

const VERSION: u32 = 2;
const FORMAT: StoredFormat = StoredFormat { magic: b"IRONREC\0", version: VERSION };

/// A program, its options, and all that came into one run of it.
#[derive(Clone, Debug)]
pub struct Recording {
    program: Program,
    pub(crate) log: Log,
    steps: u64,
}

/// Why a recording cannot be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum RecordingError {
    #[error("it is not a recording")]
    NotARecording,
    #[error(
        "the recording is of version {0}, and this `iron` knows those up to {VERSION}; use a newer one"
    )]
    Newer(u32),
    #[error("the recording is damaged or cut short: its checksum does not match")]
    Damaged,
    #[error("the recording is malformed: {0}")]
    Malformed(postcard::Error),
    #[error("the program in the recording cannot be opened: {0}")]
    Program(#[from] smalliron_vm::Error),
}

impl Recording {
    pub(crate) fn new(program: Program, log: Log, steps: u64) -> Recording {
        Recording { program, log, steps }
    }

    /// Whether a file is meant to be a recording, whole or not.
    pub fn is_one(file: &[u8]) -> bool {
        file.starts_with(FORMAT.magic)
    }

    /// Reads a recording of any version so far.
    pub fn from_bytes(file: &[u8]) -> Result<Recording, RecordingError> {
        let (version, body) = FORMAT.open(file).map_err(|error| match error {
            StoredError::Foreign => RecordingError::NotARecording,
            StoredError::Newer(version) => RecordingError::Newer(version),
            StoredError::Damaged => RecordingError::Damaged,
        })?;
        let recording = match version {
            1 => postcard::from_bytes(body).map(v1::Body::into_recording),
            _ => postcard::from_bytes(body).map(v2::Body::into_recording),
        };
        Ok(recording.map_err(RecordingError::Malformed)??)
    }

    /// The file, in the latest version.
    pub fn to_bytes(&self) -> Vec<u8> {
        FORMAT.write(&v2::Body::of(self))
    }

    /// The program that was run.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// How many steps it ran.
    pub fn steps(&self) -> u64 {
        self.steps
    }
}

/// Notes what a host answers, so that the run can be saved.
#[derive(Debug, Default)]
pub struct Recorder {
    log: Log,
}

impl Recorder {
    /// The host to run against in place of `host`.
    pub fn around<'a>(&'a mut self, host: &'a mut dyn Host) -> impl Host + 'a {
        Noting { log: &mut self.log, host }
    }

    /// Changes the machine between two runs, as a replay will. It must not be waiting for input.
    pub fn edit(&mut self, vm: &mut Vm, edit: Edit) -> Result<(), Error> {
        let moment = Moment { step: vm.steps(), prepared: vm.runner().is_prepared() };
        edit.apply(vm)?;
        self.log.edits.push((moment, edit));
        Ok(())
    }

    /// The run of `vm` so far, all of which must have been against this recorder.
    pub fn finish(self, vm: &Vm) -> Recording {
        Recording::new(vm.program().clone(), self.log, vm.steps())
    }
}

struct Noting<'a> {
    log: &'a mut Log,
    host: &'a mut dyn Host,
}

impl Host for Noting<'_> {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.host.write(bytes)
    }

    fn read(&mut self) -> Input {
        let input = self.host.read();
        match &input {
            Input::Bytes(bytes) if !bytes.is_empty() => self.log.input.push(Some(bytes.clone())),
            Input::End => self.log.input.push(None),
            _ => {}
        }
        input
    }

    fn read_keys(&mut self) -> Option<Vec<u8>> {
        let keys = self.host.read_keys();
        self.log.add_keys(&keys);
        keys
    }

    fn file(&mut self, request: &FileRequest) -> FileAnswer {
        self.log.files.push_mut(self.host.file(request)).clone()
    }

    fn post(&mut self, request: PostRequest) -> PostReply {
        let reply = self.host.post(request);
        self.log.post.extend(Some(reply.clone()).filter(|it| *it != PostReply::NotYet));
        reply
    }

    fn sleep(&mut self, time: Duration) -> ControlFlow<()> {
        self.host.sleep(time)
    }

    fn poll(&mut self) -> ControlFlow<()> {
        self.host.poll()
    }
}
