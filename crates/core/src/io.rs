use std::time::{Duration, Instant};

use crate::{
    FileAction, FileError, FileReply, FileRequest, Host, Input, Limit, PostReply, PostRequest, Stop,
};

/// The host is polled after this much work, in steps or bytes moved.
pub(crate) const POLL_INTERVAL: u64 = 1 << 21;
/// The work that finding a file counts as.
const FILE_WORK: u64 = 1 << 12;
/// The work that starting a process counts as.
const SPAWN_WORK: u64 = 1 << 14;

/// A machine's side of the [`Host`], with the run's limits applied.
pub struct Io<'a> {
    host: &'a mut dyn Host,
    deadline: Option<Instant>,
    pub(crate) output_left: u64,
    work: u64,
    /// Takes effect when the current instruction is done.
    pub(crate) stop: Option<Stop>,
}

impl<'a> Io<'a> {
    pub(crate) fn new(host: &'a mut dyn Host, deadline: Option<Instant>, output_left: u64) -> Self {
        Io { host, deadline, output_left, work: 0, stop: None }
    }

    /// Sends output to the host.
    pub fn write(&mut self, bytes: &[u8]) {
        let allowed = bytes.len().min(self.output_left.try_into().unwrap_or(usize::MAX));
        self.output_left -= allowed as u64;
        self.spend(allowed as u64);
        if allowed < bytes.len() {
            self.stop_afterwards(Stop::Limit(Limit::Output));
        }
        if allowed > 0 && self.host.write(&bytes[..allowed]).is_break() {
            self.stop_afterwards(Stop::Paused);
        }
    }

    /// The next input, or `None` at its end. On `Err` the instruction must be left undone.
    pub fn read(&mut self) -> Result<Option<Vec<u8>>, Stop> {
        // One instruction can read without end, looking for a line feed that never comes.
        self.poll_if_due()?;
        match self.host.read() {
            Input::Bytes(bytes) if !bytes.is_empty() => {
                self.spend(bytes.len() as u64);
                Ok(Some(bytes))
            }
            Input::Bytes(_) | Input::NotYet => Err(Stop::NeedsInput),
            Input::End => Ok(None),
        }
    }

    /// As [`Host::read_keys`].
    pub fn read_keys(&mut self) -> Option<Vec<u8>> {
        self.host.read_keys()
    }

    /// As [`Host::file`], with the work declared.
    pub fn file(&mut self, request: &FileRequest) -> Result<FileReply, FileError> {
        let reply = self.host.file(request);
        self.spend(FILE_WORK);
        self.spend(match &request.action {
            FileAction::Read { length, .. } => *length,
            FileAction::Write { bytes, .. } => bytes.len() as u64,
            // Even a listing that fails may have looked at many entries.
            FileAction::List => POLL_INTERVAL,
            FileAction::Size | FileAction::Create | FileAction::MakeFolder => 0,
        });
        reply
    }

    /// As [`Host::post`], with the work declared. On `Err` the instruction must be left undone.
    pub fn post(&mut self, request: PostRequest) -> Result<PostReply, Stop> {
        self.spend(match &request {
            PostRequest::Spawn(bytes) => SPAWN_WORK + bytes.len() as u64,
            PostRequest::Send(_, bytes) => bytes.len() as u64,
            _ => 0,
        });
        match self.host.post(request) {
            PostReply::NotYet => Err(Stop::NeedsInput),
            reply => Ok(reply),
        }
    }

    /// Asks the host to let time pass, though not beyond the time limit.
    pub fn sleep(&mut self, time: Duration) {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        if self.host.sleep(left.map_or(time, |left| left.min(time))).is_break() {
            self.stop_afterwards(Stop::Paused);
        }
        self.spend(POLL_INTERVAL);
    }

    /// Declares work that the step count does not show, in bytes moved or the like, so that time
    /// limits and pauses stay prompt.
    pub fn spend(&mut self, work: u64) {
        self.work = self.work.saturating_add(work);
    }

    /// Stops the run once the current instruction is done.
    pub fn stop_afterwards(&mut self, stop: Stop) {
        self.stop.get_or_insert(stop);
    }

    pub(crate) fn poll_if_due(&mut self) -> Result<(), Stop> {
        if self.work < POLL_INTERVAL {
            return Ok(());
        }
        self.work = 0;
        self.check_deadline()?;
        if self.host.poll().is_break() { Err(Stop::Paused) } else { Ok(()) }
    }

    pub(crate) fn check_deadline(&self) -> Result<(), Stop> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::Limit(Limit::Time)),
            _ => Ok(()),
        }
    }
}
