//! What a client has sent, on its way from the network to a shell's thread.
//!
//! russh grants a client more window by itself, and can only be slowed by stalling the whole
//! connection. That would also stall the output that the shell may be waiting on, and hide a
//! hang-up. So input is always taken, up to a limit.

use std::collections::VecDeque;
use std::io;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::limits::MOST_UNREAD;
use crate::failure::Failure;

pub const CTRL_C: u8 = 3;
/// For a terminal that does not say.
const USUAL_COLUMNS: usize = 80;

#[derive(Default)]
pub struct Inbox {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    unread: VecDeque<u8>,
    /// How many of the unread bytes are Ctrl-C.
    interrupts: usize,
    is_finished: bool,
    cut: Option<Cut>,
    columns: u16,
}

/// Why input has ended before its sender meant it to. What there was of it must not be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cut {
    #[error("the connection was lost")]
    HungUp,
    #[error("the node takes at most {} MiB at once", MOST_UNREAD >> 20)]
    TooMuch,
    #[error("a typed line may have {} bytes at most", crate::shell::LONGEST_LINE)]
    LineTooLong,
    #[error("it was interrupted")]
    Interrupted,
}

impl From<Cut> for Failure {
    fn from(cut: Cut) -> Failure {
        Failure::Input(io::Error::other(cut))
    }
}

impl State {
    fn cut(&mut self, why: Cut) {
        (self.unread, self.interrupts, self.cut) = (VecDeque::new(), 0, Some(why));
    }

    fn pop(&mut self) -> Option<u8> {
        self.unread.pop_front().inspect(|&byte| self.interrupts -= usize::from(byte == CTRL_C))
    }
}

/// The network's side, which never waits.
impl Inbox {
    pub fn receive(&self, bytes: &[u8]) {
        self.change(|state| {
            if state.is_finished || state.cut.is_some() {
                return;
            }
            if state.unread.len() + bytes.len() > MOST_UNREAD {
                return state.cut(Cut::TooMuch);
            }
            state.unread.extend(bytes);
            state.interrupts += bytes.iter().filter(|&&byte| byte == CTRL_C).count();
        });
    }

    pub fn finish(&self) {
        self.change(|state| state.is_finished = true);
    }

    pub fn hang_up(&self) {
        self.change(|state| state.cut(Cut::HungUp));
    }

    pub fn resize(&self, columns: u32) {
        self.lock().columns = columns.try_into().unwrap_or(u16::MAX);
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.lock());
        self.changed.notify_one();
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The shell's side.
impl Inbox {
    /// Waits for a byte, or for the proper end.
    pub fn next(&self) -> Result<Option<u8>, Cut> {
        Ok(self.wait_until(|state| !state.unread.is_empty())?.pop())
    }

    /// Waits for the end, and gives all that came before it.
    pub fn rest(&self) -> Result<Vec<u8>, Cut> {
        let mut state = self.wait_until(|_| false)?;
        state.interrupts = 0;
        Ok(std::mem::take(&mut state.unread).into())
    }

    pub fn is_empty(&self) -> bool {
        self.lock().unread.is_empty()
    }

    pub fn is_cut(&self) -> bool {
        self.lock().cut.is_some()
    }

    /// Whether Ctrl-C has been typed. As on any terminal, it discards what was typed before it.
    pub fn take_interrupt(&self) -> bool {
        let mut state = self.lock();
        let was_typed = state.interrupts > 0;
        while state.interrupts > 0 && state.pop().is_some() {}
        was_typed
    }

    pub fn columns(&self) -> usize {
        match self.lock().columns {
            0 => USUAL_COLUMNS,
            columns => columns.into(),
        }
    }

    fn wait_until(&self, is_ready: impl Fn(&State) -> bool) -> Result<MutexGuard<'_, State>, Cut> {
        let must_wait = |it: &mut State| !is_ready(it) && !it.is_finished && it.cut.is_none();
        let state = self.changed.wait_while(self.lock(), must_wait);
        let state = state.unwrap_or_else(PoisonError::into_inner);
        state.cut.map_or(Ok(state), Err)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_upload_is_taken_and_one_more_byte_is_not() {
        for (extra, expected) in [(&b""[..], Ok(MOST_UNREAD)), (b"x", Err(Cut::TooMuch))] {
            let inbox = Inbox::default();
            inbox.receive(&vec![CTRL_C; MOST_UNREAD]);
            inbox.receive(extra);
            inbox.finish();
            assert_eq!(inbox.rest().map(|bytes| bytes.len()), expected);
        }
    }

    #[test]
    fn ctrl_c_discards_only_what_came_before_it() {
        let inbox = Inbox::default();
        inbox.receive(b"a\x03b\x03c");
        assert!(inbox.take_interrupt() && !inbox.take_interrupt());
        assert_eq!(inbox.next(), Ok(Some(b'c')));
    }
}
