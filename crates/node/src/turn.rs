//! One process's turn on a thread.

use std::ops::ControlFlow::{self, Break, Continue};
use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use smalliron_vm::core::{PostReply, PostRequest, ProcessId};
use smalliron_vm::{Host, Input, Stop, Vm};

use crate::pool::{Locked, Pool};
use crate::process::{Status, Tidiness};
use crate::schedule::Alarm;
use crate::table::{HALTED, Table};

/// How long a turn lasts.
const TURN: Duration = Duration::from_micros(500);
/// The clock is read after this many steps.
const FUEL: u64 = 1 << 16;
/// How long a process waits for its output to be collected.
const BACK_PRESSURE: Duration = Duration::from_millis(10);

/// How a turn has ended.
pub enum Ending {
    Preempted,
    Waiting,
    /// It wants to be slowed down for this long.
    Napping(Duration),
    Over {
        reason: String,
        report: Option<String>,
    },
}

impl Ending {
    pub fn of(vm: &Vm, stop: &Stop) -> Ending {
        let report = || Some(vm.report(stop).to_string());
        match stop {
            Stop::Halted => Ending::Over { reason: HALTED.into(), report: None },
            Stop::Faulted(fault) => {
                Ending::Over { reason: fault.name.to_string(), report: report() }
            }
            Stop::Limit(_) => Ending::Over { reason: "MemoryLimit".into(), report: report() },
            Stop::NeedsInput => Ending::Waiting,
            _ => Ending::Preempted,
        }
    }

    fn failure(reason: &str, message: &str) -> Ending {
        Ending::Over { reason: reason.into(), report: Some(format!("error[{reason}]: {message}")) }
    }
}

/// The host that a process has.
struct Turn<'a> {
    pool: &'a Pool,
    id: ProcessId,
    end: Instant,
    nap: Option<Duration>,
}

impl Pool {
    /// Gives the next process its turn, if any is ready, and keeps `now` up to date.
    pub fn run_next<'a>(&'a self, mut table: Locked<'a>, now: &mut Instant) -> (Locked<'a>, bool) {
        table.ring_alarms(*now);
        let Some((id, mut vm, is_to_shrink)) = table.take_next(*now) else { return (table, false) };
        if table.schedule.ready_count() > 0 {
            self.call_a_thread(&table);
        }
        let most_memory = table.settings.process_memory;
        table.running += 1;
        drop(table);

        let mut turn = Turn { pool: self, id, end: *now + TURN, nap: None };
        let ending = panic::catch_unwind(AssertUnwindSafe(|| turn.run(&mut vm, most_memory)));
        let ending = ending.unwrap_or_else(|_| Ending::failure("InternalError", "a bug in iron"));
        if is_to_shrink && matches!(ending, Ending::Waiting) {
            vm.runner_mut().shrink();
        }
        *now = Instant::now();

        let mut table = self.lock();
        table.running -= 1;
        table.put_back(id, vm, ending, *now);
        (table, true)
    }
}

impl Table {
    fn take_next(&mut self, now: Instant) -> Option<(ProcessId, Vm, bool)> {
        loop {
            let id = self.schedule.next_process(now)?;
            if let Some(process) = self.processes.get_mut(&id)
                && process.status == Status::Ready
                && let Some(vm) = process.vm.take()
            {
                process.status = Status::Running;
                return Some((id, vm, process.tidiness == Tidiness::Due));
            }
        }
    }

    pub fn put_back(&mut self, id: ProcessId, mut vm: Vm, ending: Ending, now: Instant) {
        self.note_memory(id, vm.runner_mut().footprint());
        let Some(process) = self.processes.get_mut(&id) else { return };
        (process.steps, process.vm) = (vm.steps(), Some(vm));
        match ending {
            Ending::Over { reason, report } => self.end(id, &reason, report.as_deref()),
            // Someone has asked for it meanwhile.
            _ if process.status == Status::Lent => {}
            Ending::Waiting => self.park(id, now),
            Ending::Napping(time) => {
                process.stop_waiting(());
                process.status = Status::Waiting;
                self.schedule.alarms.insert((now + time, Alarm::Wake(id)));
            }
            Ending::Preempted => {
                process.status = Status::Ready;
                self.schedule.busy.push_back(id);
            }
        }
    }
}

impl Turn<'_> {
    fn run(&mut self, vm: &mut Vm, most_memory: u64) -> Ending {
        loop {
            let stop = vm.run_for(self, FUEL);
            if vm.runner_mut().footprint() > most_memory {
                let message = format!("a process may have {most_memory} bytes of memory at most");
                return Ending::failure("MemoryLimit", &message);
            }
            match (Ending::of(vm, &stop), self.nap) {
                (Ending::Preempted, Some(time)) => return Ending::Napping(time),
                (Ending::Preempted, None) if self.poll().is_continue() => {}
                (ending, _) => return ending,
            }
        }
    }
}

impl Host for Turn<'_> {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        let may_go_on = self.pool.lock().write(self.id, bytes);
        if may_go_on { Continue(()) } else { self.sleep(BACK_PRESSURE) }
    }

    fn read(&mut self) -> Input {
        self.pool.lock().read(self.id)
    }

    fn post(&mut self, request: PostRequest) -> PostReply {
        self.pool.post(self.id, request)
    }

    fn sleep(&mut self, time: Duration) -> ControlFlow<()> {
        self.nap = Some(time.min(Duration::from_millis(u32::MAX.into())));
        Break(())
    }

    fn poll(&mut self) -> ControlFlow<()> {
        if Instant::now() < self.end { Continue(()) } else { Break(()) }
    }
}
