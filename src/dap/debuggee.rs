//! The program that has been launched, and all that the adapter keeps about it.

use std::sync::Arc;

use serde_json::Value;
use smalliron_debugger::{Motion, Outcome, Session, Stride};
use smalliron_node::Loan;

use super::breakpoints::Breakpoints;
use super::client::Client;
use super::launch::{self, Launch};
use super::output::Output;
use super::refusal::{Refusal, Reply};
use super::running::{Journey, Until};
use super::sources::Sources;
use super::stack::Frames;
use super::variables::Handles;
use super::{processes, reaction};
use crate::failure::Failure;
use crate::open;

pub struct Debuggee {
    pub session: Session,
    pub launch: Launch,
    pub loan: Arc<Loan>,
    pub sources: Sources,
    pub breakpoints: Breakpoints,
    pub output: Output,
    pub journey: Option<Journey>,
    pub frames: Frames,
    pub handles: Handles,
    pub has_asked_for_input: bool,
    has_started: bool,
}

impl Debuggee {
    pub fn launch(launch: Launch, client: &mut Client) -> Result<Debuggee, Refusal> {
        let open = || -> Result<_, Failure> {
            let mut session = launch.open()?;
            Ok((processes::admit(&mut session)?, session))
        };
        let (loan, session) = open().map_err(|failure| {
            launch::report(&failure, client);
            Refusal::of_launch(&failure)
        })?;
        open::warnings(session.program(), false).iter().for_each(|text| client.remark(text));
        Ok(Debuggee {
            sources: Sources::of(session.program()),
            session,
            launch,
            loan,
            breakpoints: Breakpoints::default(),
            output: Output::default(),
            journey: None,
            frames: Frames::default(),
            handles: Handles::default(),
            has_asked_for_input: false,
            has_started: false,
        })
    }

    /// Builds the program again and starts it. If that fails, the old run stays as it is.
    pub fn restart(&mut self, launch: Option<Launch>, client: &mut Client) -> Reply {
        let new = Debuggee::launch(launch.unwrap_or_else(|| self.launch.clone()), client)?;
        let old = std::mem::replace(self, new);
        self.inherit(old.breakpoints, client);
        self.announce_motion(client);
        self.start(client)
    }

    /// Lets the program go, once the client has set its breakpoints.
    pub fn start(&mut self, client: &mut Client) -> Reply {
        if std::mem::replace(&mut self.has_started, true) {
            return Ok(Value::Null);
        }
        let stops = self.launch.stop_on_entry && !self.launch.no_debug;
        let mut heed = reaction::forwards(&mut self.breakpoints, &mut self.output);
        let breakpoint = self.session.breakpoint_here(&mut heed);
        drop(heed);
        match breakpoint {
            _ if stops && self.session.has_statements() => {
                self.set_out(Motion::Statement(Stride::Into), Until::Arrival, "entry")?
            }
            _ if stops => self.stop(&Outcome::Arrived, "entry", client),
            Some(id) => self.stop(&Outcome::Stopper(id), "entry", client),
            None => self.set_out(Motion::Continue, Until::Arrival, "step")?,
        }
        Ok(Value::Null)
    }

    pub fn check_paused(&self) -> Result<(), Refusal> {
        if self.journey.is_some() { Err(Refusal::Running) } else { Ok(()) }
    }

    /// Catches up with an edit, which may even have moved the program counter.
    pub fn after_edit(&mut self, client: &mut Client) {
        self.frames = Frames::default();
        client.invalidate();
    }
}
