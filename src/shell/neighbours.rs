//! The session's place among the node's processes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use smalliron_debugger::{Motion, Outcome, Session, World};
use smalliron_node::{Loan, Node};
use smalliron_vm::Input;
use smalliron_vm::core::{PostError, PostReply, PostRequest, ProcessId};
use smalliron_vm::source::characters::printable;

use super::{Done, Mistake, Shell};

/// How long one wait lasts, before a pause is looked for.
const PATIENCE: Duration = Duration::from_millis(20);
/// After waiting this long for a letter that may never come, the shell takes commands again.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub struct Neighbours {
    loan: Arc<Loan>,
    /// Whether the machine is one of the node's, rather than one that the shell has loaded.
    is_borrowed: bool,
    /// A child would start from the program, which lacks whatever has been typed.
    is_typed: bool,
}

impl Neighbours {
    /// For a session that is at its start.
    pub fn admit(session: &mut Session, node: &Node) -> Neighbours {
        let (loan, is_typed) = (node.admit(session.program()).into(), session.is_blank());
        let neighbours = Neighbours { loan, is_borrowed: false, is_typed };
        session.set_world(Box::new(neighbours.clone()));
        neighbours
    }

    pub fn id(&self) -> Option<ProcessId> {
        self.loan.id()
    }

    pub fn attached(&self) -> Option<ProcessId> {
        self.loan.id().filter(|_| self.is_borrowed)
    }
}

impl World for Neighbours {
    fn post(&mut self, request: PostRequest) -> PostReply {
        match request {
            PostRequest::Spawn(_) if self.is_typed => PostReply::Refused(PostError::NoPost),
            request => self.loan.post(request),
        }
    }

    fn hear(&mut self, output: &[u8]) -> Vec<u8> {
        if self.is_borrowed {
            self.loan.write(output);
        }
        self.loan.take_output()
    }
}

impl Shell<'_> {
    pub(super) fn attach(&mut self, id: ProcessId) -> Done {
        let (vm, loan) = self.setup.node.borrow(id)?;
        self.let_go();
        self.neighbours = Neighbours { loan: loan.into(), is_borrowed: true, is_typed: false };
        (self.session, self.file) = (Session::take_over(vm), None);
        self.session.set_reach(self.setup.reach.clone());
        self.session.set_world(Box::new(self.neighbours.clone()));
        Ok(())
    }

    /// Gives back an attached process. Others have seen what it did, so it goes on from the furthest
    /// step that it has reached.
    pub(super) fn let_go(&mut self) {
        if self.neighbours.attached().is_some() {
            let _ = self.session.go(Motion::Goto(self.session.furthest_step()));
            self.neighbours.loan.give_back(self.session.vm().clone());
        }
    }

    pub(super) fn check_not_attached(&self) -> Done {
        self.neighbours.attached().map_or(Ok(()), |id| Err(Mistake::Attached(id)))
    }

    /// Shows the machine's output. An attached one may be someone else's, and so steers no terminal.
    pub(super) fn show_output(&mut self) -> Done {
        let output = self.session.take_output();
        if !self.neighbours.is_borrowed {
            return self.print(&output);
        }
        let text = String::from_utf8_lossy(&output);
        self.print(text.split('\n').map(printable).collect::<Vec<_>>().join("\n").as_bytes())
    }

    /// Shows what the processes that the session has spawned have to say.
    pub(super) fn hear_neighbours(&mut self) -> Done {
        self.neighbours.loan.yield_work();
        let reports = self.neighbours.loan.take_reports();
        self.print(&self.neighbours.loan.take_output())?;
        reports.iter().for_each(|report| self.port.complain(report));
        Ok(())
    }

    /// Waits for what the machine needs of other processes. Gives the motion's outcome if it cannot
    /// go on.
    pub(super) fn wait_for_neighbours(&mut self) -> Result<Option<Outcome>, Mistake> {
        let (loan, started) = (Arc::clone(&self.neighbours.loan), Instant::now());
        if loan.has_ended() {
            return Err(Mistake::Killed);
        }
        if !self.session.is_waiting_for_post() {
            let line = if self.neighbours.is_borrowed { loan.read() } else { Input::NotYet };
            let Input::Bytes(line) = line else { return Ok(Some(Outcome::NeedsInput)) };
            self.session.feed(&line);
            return Ok(None);
        }
        while !loan.wait(PATIENCE) {
            self.hear_neighbours()?;
            if self.port.wants_pause() {
                return Ok(Some(Outcome::Paused));
            }
            if loan.is_stuck() || started.elapsed() > LONGEST_WAIT && !loan.has_deadline() {
                return Ok(Some(Outcome::NeedsInput));
            }
        }
        Ok(self.port.wants_pause().then_some(Outcome::Paused))
    }
}

impl Drop for Shell<'_> {
    fn drop(&mut self) {
        self.let_go();
    }
}
