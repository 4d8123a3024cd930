//! A process whose machine somebody else runs: a debugger, or `iron run` for its own program.

use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use smalliron_vm::Fault;
use smalliron_vm::core::{PostError, PostReply, PostRequest, ProcessId};
use smalliron_vm::{Input, Program, Vm};

use crate::pool::Pool;
use crate::process::{Family, Process, Status};
use crate::schedule::Alarm;
use crate::table::{Console, KILLED};
use crate::turn::Ending;
use crate::{Error, Node};

/// A borrower that waits for another thread's turn to end looks again after this long.
const GLANCE: Duration = Duration::from_micros(100);

/// A process's place on a node, while its machine is elsewhere. Dropping this ends the process,
/// unless it has been [given back](Loan::give_back).
pub struct Loan {
    node: Node,
    program: Program,
    /// A program from outside gets one when it first needs it.
    id: OnceLock<Result<ProcessId, PostError>>,
    is_given_back: OnceLock<()>,
}

impl Node {
    /// A place for a program that is run elsewhere. What it spawns ends with it, and leaves its
    /// output to be [taken](Loan::take_output).
    pub fn admit(&self, program: &Program) -> Loan {
        let (id, is_given_back) = Default::default();
        Loan { node: self.clone(), program: program.clone(), id, is_given_back }
    }

    /// Takes a process's machine away, once its present turn is over. Letters still arrive for it.
    pub fn borrow(&self, id: ProcessId) -> Result<(Vm, Loan), Error> {
        if let Some(host) = self.host_of(id)? {
            return Err(Error::Elsewhere { id, node: host.name });
        }
        let mut table = self.pool().lock();
        let process = table.processes.get_mut(&id).ok_or(Error::NoProcess(id))?;
        if std::mem::replace(&mut process.status, Status::Lent) == Status::Lent {
            return Err(Error::Lent(id));
        }
        loop {
            let process = table.processes.get_mut(&id).ok_or(Error::NoProcess(id))?;
            if let Some(vm) = process.vm.take() {
                let mut loan = self.admit(vm.program());
                loan.id = OnceLock::from(Ok(id));
                return Ok((vm, loan));
            }
            drop(table);
            thread::sleep(GLANCE);
            table = self.pool().lock();
        }
    }
}

impl Loan {
    /// The process, if it has become one.
    pub fn id(&self) -> Option<ProcessId> {
        self.id.get()?.ok()
    }

    fn pool(&self) -> &Pool {
        self.node.pool()
    }

    fn enrol(&self) -> Result<ProcessId, PostError> {
        let mut table = self.pool().lock();
        let id = table.new_id()?;
        let family = Family { program: self.program.clone(), owner: None, host: Some(id) };
        table.consoles.insert(id, Console::default());
        Ok(table.insert(id, Process::new(Arc::new(family), None, None)))
    }

    /// As [`Host::post`](smalliron_vm::Host::post). After `NotYet`, [wait](Self::wait).
    pub fn post(&self, request: PostRequest) -> PostReply {
        if self.id().is_none() && request == PostRequest::Birth {
            return PostReply::Nothing;
        }
        match *self.id.get_or_init(|| self.enrol()) {
            Ok(id) => self.pool().post(id, request),
            Err(refusal) => PostReply::Refused(refusal),
        }
    }

    /// The next message, as the line of input that a process would get.
    pub fn read(&self) -> Input {
        self.id().map_or(Input::NotYet, |id| self.pool().lock().read(id))
    }

    /// Adds to the process's log.
    pub fn write(&self, bytes: &[u8]) {
        self.id().into_iter().for_each(|id| _ = self.pool().lock().write(id, bytes));
    }

    /// Runs other processes on this thread until this one can go on, and says whether it can.
    pub fn wait(&self, patience: Duration) -> bool {
        let (Some(id), pool, mut now) = (self.id(), self.pool(), Instant::now()) else {
            return true;
        };
        let (mut table, give_up) = (pool.lock(), now + patience);
        loop {
            let can_go_on = table.processes.get(&id).is_some_and(|it| it.can_go_on(now));
            if can_go_on || now >= give_up {
                if table.schedule.ready_count() > 0 {
                    pool.call_a_thread(&table);
                }
                return can_go_on;
            }
            let has_run;
            (table, has_run) = pool.run_next(table, &mut now);
            if !has_run {
                let deadline = table.processes.get(&id).and_then(|process| process.deadline);
                // Another thread or node may be about to answer.
                let glance = (table.running > 0 || table.abroad.is_some()).then(|| now + GLANCE);
                let times = [deadline, glance, table.schedule.next_alarm_time()];
                drop(table);
                thread::sleep(times.into_iter().flatten().fold(give_up, Instant::min) - now);
                (table, now) = (pool.lock(), Instant::now());
            }
        }
    }

    /// Hands what this thread has left undone to the node's own. Call it every few milliseconds,
    /// and before turning to something else.
    pub fn yield_work(&self) {
        if self.id().is_some() {
            self.pool().call_a_thread_if_needed(&self.pool().lock());
        }
    }

    /// What a program ends with once it [is stuck](Self::is_stuck).
    pub fn deadlock() -> Fault {
        Fault::new("Deadlock", "every process is waiting for a message")
    }

    /// Whether it waits for a letter that no process on the node will ever send.
    pub fn is_stuck(&self) -> bool {
        let table = self.pool().lock();
        let is_moving = table.abroad.is_some()
            || table.running + table.schedule.ready_count() > 0
            || table.schedule.alarms.iter().any(|(_, alarm)| !matches!(alarm, Alarm::Tidy(_)));
        let process = self.id().and_then(|id| table.processes.get(&id));
        !is_moving
            && process.is_some_and(|it| it.deadline.is_none() && !it.can_go_on(Instant::now()))
    }

    /// Whether its present wait will end by itself.
    pub fn has_deadline(&self) -> bool {
        let table = self.pool().lock();
        self.id().and_then(|id| table.processes.get(&id)?.deadline).is_some()
    }

    /// Whether someone has killed the process.
    pub fn has_ended(&self) -> bool {
        self.id().is_some_and(|id| !self.pool().lock().processes.contains_key(&id))
    }

    /// What the processes that it has spawned have printed.
    pub fn take_output(&self) -> Vec<u8> {
        self.take(|console| &mut console.output)
    }

    /// The reports of those that have failed.
    pub fn take_reports(&self) -> Vec<String> {
        self.take(|console| &mut console.reports)
    }

    fn take<T: Default>(&self, part: fn(&mut Console) -> &mut T) -> T {
        let take = |id| self.pool().lock().consoles.get_mut(&id).map(part).map(std::mem::take);
        self.id().and_then(take).unwrap_or_default()
    }

    /// Lets the process go on by itself, from the state that `vm` is in.
    pub fn give_back(&self, vm: Vm) {
        let Some(id) = self.id().filter(|_| self.is_given_back.set(()).is_ok()) else { return };
        let mut table = self.pool().lock();
        table.processes.get_mut(&id).into_iter().for_each(|it| it.status = Status::Running);
        table.put_back(id, vm, Ending::Preempted, Instant::now());
        self.pool().call_a_thread(&table);
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        if let (Some(id), None) = (self.id(), self.is_given_back.get()) {
            self.pool().lock().end(id, KILLED, None);
            self.yield_work();
        }
    }
}
