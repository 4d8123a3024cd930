//! Answering what a process asks: the post, its input and its output.

use std::sync::Arc;
use std::time::{Duration, Instant};

use smalliron_vm::Input;
use smalliron_vm::core::{
    Letter, MOST_MESSAGE_BYTES, PostError, PostReply, PostRequest, ProcessId, Recipient,
};

use crate::outbox::Content;
use crate::pool::Pool;
use crate::process::Process;
use crate::table::{Table, UNKNOWN};

/// On average. Each costs a little memory that is no process's own.
const MONITORS_PER_PROCESS: usize = 4;
/// Processes whose output is not collected are slowed down from here on.
const MOST_UNCOLLECTED: usize = 1 << 20;

type Answer = Result<PostReply, PostError>;

impl Pool {
    /// A process that has been killed gets no answer, so nothing that it does has any effect.
    pub fn post(&self, id: ProcessId, request: PostRequest) -> PostReply {
        let answer = match request {
            PostRequest::Spawn(birth) => self.spawn_child(id, birth),
            request => {
                let mut table = self.lock();
                let answer = table.answer(id, request);
                // One that is woken can have this thread next, which is far quicker than another.
                if table.schedule.ready_count() > 1 {
                    self.call_a_thread(&table);
                }
                answer
            }
        };
        answer.unwrap_or_else(PostReply::Refused)
    }

    fn spawn_child(&self, parent: ProcessId, birth: Vec<u8>) -> Answer {
        let table = self.lock();
        let Some(parent_process) = table.processes.get(&parent) else {
            return Ok(PostReply::NotYet);
        };
        if birth.len() > MOST_MESSAGE_BYTES {
            return Err(PostError::TooLarge);
        }
        let family = Arc::clone(&parent_process.family);
        let is_bound = family.owner.is_some() || family.host.is_some();
        let leader = parent_process.leader.or(is_bound.then_some(parent));
        drop(table);
        let vm = family.program.start().map_err(|_| PostError::TooMany)?;
        let mut table = self.lock();
        if !table.processes.contains_key(&parent) {
            return Ok(PostReply::NotYet);
        }
        let id = table.new_id()?;
        table.insert(id, Process { leader, ..Process::new(family, Some(vm), Some(birth)) });
        self.call_a_thread(&table);
        Ok(PostReply::Id(id))
    }
}

impl Table {
    fn answer(&mut self, id: ProcessId, request: PostRequest) -> Answer {
        let Some(process) = self.processes.get_mut(&id) else { return Ok(PostReply::NotYet) };
        if !matches!(request, PostRequest::Register(_)) {
            // Only a debugger can have turned it from that question to another.
            process.wish.take_if(|wish| wish.is_granted.is_some());
        }
        Ok(match request {
            PostRequest::Identify => PostReply::Id(id),
            PostRequest::Birth => process.birth.take().map_or(PostReply::Nothing, PostReply::Bytes),
            PostRequest::Receive(patience) => match process.mailbox.take() {
                Some(letter) => process.stop_waiting(PostReply::Letter(letter)),
                None => process.wait(true, patience, PostReply::Nothing),
            },
            PostRequest::Sleep(time) => process.wait(false, Some(time), PostReply::Done),
            PostRequest::Send(recipient, body) => {
                let to = match recipient {
                    Recipient::Id(id) => id,
                    Recipient::Name(name) => self.find(&name).ok_or(PostError::NoSuchProcess)?,
                };
                self.send(id, to, body).map(|()| PostReply::Done)?
            }
            PostRequest::Register(name) => self.register(id, name)?,
            PostRequest::Find(name) => self.find(&name).map_or(PostReply::Nothing, PostReply::Id),
            PostRequest::Monitor(target) => self.monitor(target, id).map(|()| PostReply::Done)?,
            PostRequest::Spawn(_) => unreachable!("a machine is started away from the lock"),
        })
    }

    pub fn send(&mut self, from: ProcessId, to: ProcessId, body: Vec<u8>) -> Result<(), PostError> {
        if body.len() > MOST_MESSAGE_BYTES {
            return Err(PostError::TooLarge);
        }
        if self.is_abroad(to) {
            return self.send_abroad(from, to, Content::Message(body));
        }
        self.processes.get(&to).ok_or(PostError::NoSuchProcess)?.mailbox.check_room(body.len())?;
        self.deliver(to, Letter::Message { from, body });
        Ok(())
    }

    fn monitor(&mut self, target: ProcessId, watcher: ProcessId) -> Result<(), PostError> {
        self.processes[&watcher].mailbox.check_room(0)?;
        let watched = match self.processes.contains_key(&target) || self.is_abroad(target) {
            false => Err(PostError::NoSuchProcess),
            true if !self.has_room_for_monitor() => Err(PostError::TooMany),
            true if self.is_abroad(target) => self.send_abroad(watcher, target, Content::Monitor),
            true => Ok(()),
        };
        match watched {
            Ok(()) => self.monitors.add(target, watcher),
            Err(PostError::NoSuchProcess) => self.announce_end(target, watcher, UNKNOWN),
            refused => return refused,
        }
        Ok(())
    }

    pub fn has_room_for_monitor(&self) -> bool {
        self.monitors.count() / MONITORS_PER_PROCESS < self.settings.most_processes
    }

    /// A program that reads input gets each message as a line, so that any program can be talked to.
    pub fn read(&mut self, id: ProcessId) -> Input {
        let Some(process) = self.processes.get_mut(&id) else { return Input::NotYet };
        process.deadline = None;
        while let Some(letter) = process.mailbox.take() {
            if let Letter::Message { mut body, .. } = letter {
                body.push(b'\n');
                return Input::Bytes(body);
            }
        }
        process.wants_letter = true;
        Input::NotYet
    }

    /// Takes output. Returns false if the process should wait before it writes more.
    pub fn write(&mut self, id: ProcessId, bytes: &[u8]) -> bool {
        let Some(process) = self.processes.get_mut(&id) else { return false };
        let Some(console) = process.family.host.and_then(|host| self.consoles.get_mut(&host))
        else {
            process.log.add(bytes);
            return true;
        };
        console.output.extend(bytes);
        console.output.len() < MOST_UNCOLLECTED
    }
}

impl Process {
    /// Gives `at_deadline` once that many milliseconds have passed since it first asked.
    fn wait(
        &mut self,
        for_letter: bool,
        patience: Option<u32>,
        at_deadline: PostReply,
    ) -> PostReply {
        self.wants_letter = for_letter;
        let Some(milliseconds) = patience else {
            self.deadline = None;
            return PostReply::NotYet;
        };
        let now = Instant::now();
        match *self.deadline.get_or_insert(now + Duration::from_millis(milliseconds.into())) {
            deadline if deadline <= now => self.stop_waiting(at_deadline),
            _ => PostReply::NotYet,
        }
    }

    pub fn stop_waiting<T>(&mut self, result: T) -> T {
        (self.wants_letter, self.deadline) = (false, None);
        result
    }
}
