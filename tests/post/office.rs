//! A small host for processes. Each runs until it waits, and time passes only when all do.

use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

use smalliron_vm::core::{Letter, PostError, PostReply, PostRequest, ProcessId, Recipient};
use smalliron_vm::{Engine, Host, Limits, Program, Stop, Vm};

const MOST_LETTERS: usize = 8;
const MOST_STEPS: u64 = 20_000_000;

/// What a host may do without a program's noticing.
#[derive(Clone, Copy, Debug)]
pub struct Habits {
    pub engine: Engine,
    /// How often it says `NotYet` before each answer.
    pub hesitations: u32,
    /// Whether it shrinks a machine whenever that stops.
    pub shrinks: bool,
}

impl Default for Habits {
    fn default() -> Self {
        Habits { engine: Engine::Interpreter, hesitations: 0, shrinks: false }
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Record {
    /// What was printed, with a line for each process that did not halt.
    pub output: String,
    /// Those that were answered.
    pub requests: Vec<PostRequest>,
    pub steps: u64,
}

#[derive(Default)]
pub struct Process {
    pub vm: Option<Vm>,
    pub birth: Option<Vec<u8>>,
    pub mailbox: VecDeque<Letter>,
    monitors: Vec<ProcessId>,
    has_ended: bool,
}

pub struct Office {
    program: Program,
    habits: Habits,
    /// The one with id 1 comes first.
    pub processes: Vec<Process>,
    names: HashMap<String, ProcessId>,
    running: ProcessId,
    hesitated: u32,
    is_waiting: bool,
    is_time_up: bool,
    record: Record,
}

impl Office {
    pub fn new(program: &Program, habits: Habits) -> Office {
        Office {
            program: program.clone(),
            habits,
            processes: vec![Process::default()],
            names: HashMap::new(),
            running: 0,
            hesitated: 0,
            is_waiting: false,
            is_time_up: false,
            record: Record::default(),
        }
    }

    /// Gives the first process a message from outside.
    pub fn with_message(mut self, body: impl Into<Vec<u8>>) -> Office {
        self.processes[0].mailbox.push_back(Letter::Message { from: 0, body: body.into() });
        self
    }

    /// Runs until every process has ended or waits for ever.
    pub fn run(mut self) -> Office {
        loop {
            let before = self.record.requests.len();
            (1..=self.processes.len() as ProcessId).for_each(|id| self.give_turn(id));
            let is_quiet = self.record.requests.len() == before;
            if is_quiet && self.is_time_up {
                return self;
            }
            self.is_time_up = is_quiet;
        }
    }

    pub fn record(self) -> Record {
        self.record
    }

    fn start(&self) -> Vm {
        let mut vm = self.program.start().unwrap();
        vm.set_engine(self.habits.engine);
        vm.set_limits(Limits { steps: Some(MOST_STEPS), ..Limits::default() });
        vm
    }

    fn living(&mut self, id: ProcessId) -> Option<&mut Process> {
        self.processes.get_mut((id as usize).checked_sub(1)?).filter(|it| !it.has_ended)
    }

    fn give_turn(&mut self, id: ProcessId) {
        let Some(process) = self.living(id) else { return };
        let mut vm = process.vm.take().unwrap_or_else(|| self.start());
        let before = vm.steps();
        (self.running, self.is_waiting) = (id, false);
        let mut stop = Stop::NeedsInput;
        while stop == Stop::NeedsInput && !self.is_waiting {
            stop = vm.run(self);
            if self.habits.shrinks {
                vm.runner_mut().shrink();
            }
        }
        self.record.steps += vm.steps() - before;
        match stop {
            Stop::NeedsInput => self.living(id).unwrap().vm = Some(vm),
            Stop::Halted => self.end(id, "halted"),
            Stop::Faulted(fault) => {
                self.record.output += &format!("[{id}] {fault}\n");
                self.end(id, &fault.name);
            }
            stop => {
                self.record.output += &format!("[{id}] {stop:?}\n");
                self.end(id, "killed");
            }
        }
    }

    fn end(&mut self, id: ProcessId, reason: &str) {
        let process = self.living(id).unwrap();
        process.has_ended = true;
        for monitor in std::mem::take(&mut process.monitors) {
            self.tell_of_end(monitor, id, reason);
        }
        self.names.retain(|_, owner| *owner != id);
    }

    fn tell_of_end(&mut self, monitor: ProcessId, id: ProcessId, reason: &str) {
        if let Some(monitor) = self.living(monitor) {
            monitor.mailbox.push_back(Letter::Down { id, reason: reason.into() });
        }
    }

    fn send(&mut self, to: Recipient, body: Vec<u8>) -> PostReply {
        let from = self.running;
        let id = match to {
            Recipient::Id(id) => Some(id),
            Recipient::Name(name) => self.names.get(&name).copied(),
        };
        match id.and_then(|id| self.living(id)).map(|it| &mut it.mailbox) {
            None => PostReply::Refused(PostError::NoSuchProcess),
            Some(mailbox) if mailbox.len() >= MOST_LETTERS => {
                PostReply::Refused(PostError::MailboxFull)
            }
            Some(mailbox) => {
                mailbox.push_back(Letter::Message { from, body });
                PostReply::Done
            }
        }
    }

    fn answer(&mut self, request: PostRequest) -> PostReply {
        let (own, is_time_up) = (self.running, self.is_time_up);
        let process = self.living(own).unwrap();
        match request {
            PostRequest::Identify => PostReply::Id(own),
            PostRequest::Spawn(bytes) => {
                self.processes.push(Process { birth: Some(bytes), ..Process::default() });
                PostReply::Id(self.processes.len() as ProcessId)
            }
            PostRequest::Birth => process.birth.take().map_or(PostReply::Nothing, PostReply::Bytes),
            PostRequest::Send(to, body) => self.send(to, body),
            PostRequest::Receive(timeout) => match process.mailbox.pop_front() {
                Some(letter) => PostReply::Letter(letter),
                None if timeout.is_some_and(|it| it == 0 || is_time_up) => PostReply::Nothing,
                None => PostReply::NotYet,
            },
            PostRequest::Sleep(_) if is_time_up => PostReply::Done,
            PostRequest::Sleep(_) => PostReply::NotYet,
            PostRequest::Register(name) if self.names.contains_key(&name) => {
                PostReply::Refused(PostError::NameTaken)
            }
            PostRequest::Register(name) => {
                self.names.insert(name, own);
                PostReply::Done
            }
            PostRequest::Find(name) => {
                self.names.get(&name).map_or(PostReply::Nothing, |&id| PostReply::Id(id))
            }
            PostRequest::Monitor(id) => {
                match self.living(id) {
                    Some(process) => process.monitors.push(own),
                    None => self.tell_of_end(own, id, "unknown"),
                }
                PostReply::Done
            }
        }
    }
}

impl Host for Office {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.record.output += &String::from_utf8_lossy(bytes);
        ControlFlow::Continue(())
    }

    fn post(&mut self, request: PostRequest) -> PostReply {
        if self.hesitated < self.habits.hesitations {
            self.hesitated += 1;
            return PostReply::NotYet;
        }
        self.hesitated = 0;
        let reply = self.answer(request.clone());
        self.is_waiting = reply == PostReply::NotYet;
        if !self.is_waiting {
            self.is_time_up = false;
            self.record.requests.push(request);
        }
        reply
    }
}
