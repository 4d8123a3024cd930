//! A run in one file, which can be replayed on any computer.
//!
//! ```text
//! "IRONREC\0"   version: u32   body   CRC-32 of all that: u32
//! ```
//!
//! Numbers are little-endian. The body is that version's `Body`, encoded by the crate `postcard`.

mod v1;
mod v2;

use std::ops::ControlFlow;
use std::time::Duration;

use smalliron_vm::core::{FileRequest, PostReply, PostRequest};
use smalliron_vm::{Host, Input, Program, Vm};

use crate::log::{FileAnswer, Log, Moment};
use crate::{Edit, Error};

const MAGIC: &[u8; 8] = b"IRONREC\0";
const VERSION: u32 = 2;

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
        file.starts_with(MAGIC)
    }

    /// Reads a recording of any version so far.
    pub fn from_bytes(file: &[u8]) -> Result<Recording, RecordingError> {
        let rest = file.strip_prefix(MAGIC).ok_or(RecordingError::NotARecording)?;
        let (version, rest) = rest.split_first_chunk().ok_or(RecordingError::Damaged)?;
        let version = u32::from_le_bytes(*version);
        if version > VERSION {
            return Err(RecordingError::Newer(version));
        }
        let (body, checksum) = rest.split_last_chunk::<4>().ok_or(RecordingError::Damaged)?;
        if version == 0 || crc32fast::hash(&file[..file.len() - 4]).to_le_bytes() != *checksum {
            return Err(RecordingError::Damaged);
        }
        let recording = match version {
            1 => postcard::from_bytes(body).map(v1::Body::into_recording),
            _ => postcard::from_bytes(body).map(v2::Body::into_recording),
        };
        Ok(recording.map_err(RecordingError::Malformed)??)
    }

    /// The file, in the latest version.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
        let mut file = postcard::to_extend(&v2::Body::of(self), header).expect("a vector has room");
        file.extend(crc32fast::hash(&file).to_le_bytes());
        file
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
