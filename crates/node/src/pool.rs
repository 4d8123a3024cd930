//! The threads that run processes, and the one lock that they share. No machine runs under it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::Instant;

use crate::Settings;
use crate::table::Table;

/// Compiling recurses, and so do the handlers of a build that is not optimised.
const STACK_BYTES: usize = 8 << 20;

pub type Locked<'a> = MutexGuard<'a, Table>;

/// The counts change only under the lock.
pub struct Pool {
    table: Mutex<Table>,
    work_has_come: Condvar,
    threads: AtomicUsize,
    idle_threads: AtomicUsize,
    is_closed: AtomicBool,
    this: Weak<Pool>,
}

impl Pool {
    pub fn new(settings: Settings) -> Arc<Pool> {
        let (work_has_come, threads, idle_threads, is_closed) = Default::default();
        let table = Mutex::new(Table::new(settings));
        Arc::new_cyclic(|this| Pool {
            table,
            work_has_come,
            threads,
            idle_threads,
            is_closed,
            this: this.clone(),
        })
    }

    pub fn lock(&self) -> Locked<'_> {
        let mut table = self.table.lock().unwrap_or_else(PoisonError::into_inner);
        table.enforce_lease();
        table
    }

    pub fn call_a_thread_if_needed(&self, table: &Locked) {
        if table.schedule.ready_count() + table.schedule.alarms.len() > 0 && !self.is_closed() {
            self.call_a_thread(table);
        }
    }

    /// Has a thread look at the schedule. Threads are started as they are first needed.
    pub fn call_a_thread(&self, table: &Locked) {
        if self.idle_threads.load(Relaxed) > 0 {
            self.work_has_come.notify_one();
        } else if self.threads.load(Relaxed) < Pool::most_threads(table)
            && let Some(pool) = self.this.upgrade()
        {
            let builder = thread::Builder::new().name("processes".into()).stack_size(STACK_BYTES);
            match builder.spawn(move || pool.work()) {
                Ok(_) => _ = self.threads.fetch_add(1, Relaxed),
                Err(error) => tracing::error!(%error, "cannot start a thread"),
            }
        }
    }

    /// Counting the cores takes longer than a short program does, so it waits until now.
    fn most_threads(table: &Locked) -> usize {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
        if table.settings.threads == 0 { *CORES } else { table.settings.threads }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Relaxed)
    }

    /// The threads end after their present turns.
    pub fn close(&self, _: &Locked) {
        self.is_closed.store(true, Relaxed);
        self.work_has_come.notify_all();
    }

    fn work(&self) {
        let (mut table, mut now) = (self.lock(), Instant::now());
        while !self.is_closed() {
            let has_run;
            (table, has_run) = self.run_next(table, &mut now);
            if !has_run {
                self.idle_threads.fetch_add(1, Relaxed);
                table = self.sleep(table, now);
                table.enforce_lease();
                self.idle_threads.fetch_sub(1, Relaxed);
                now = Instant::now();
            }
        }
    }

    fn sleep<'a>(&self, table: Locked<'a>, now: Instant) -> Locked<'a> {
        match table.schedule.next_alarm_time() {
            None => self.work_has_come.wait(table).unwrap_or_else(PoisonError::into_inner),
            Some(time) => {
                let waited = self.work_has_come.wait_timeout(table, time - now);
                waited.unwrap_or_else(PoisonError::into_inner).0
            }
        }
    }
}
