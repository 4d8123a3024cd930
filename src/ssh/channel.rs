//! One shell or command of a connection, and the thread that runs it.

use std::sync::Arc;
use std::thread;

use russh::server::Msg;
use tokio::sync::OwnedSemaphorePermit;
use tokio::task::AbortHandle;
use tracing::{Span, info, warn};

use super::editor::Editor;
use super::inbox::Inbox;
use super::outbox::Outbox;
use super::port::Remote;
use super::{Service, excerpt};
use crate::failure::{Exit, Failure};
use crate::shell::{self, Port};

/// As much as a main thread has, which the compilers' limits on nesting count on.
const STACK_BYTES: usize = 8 << 20;

/// Dropping it hangs up on the shell, whose thread then ends.
pub struct Channel {
    pub inbox: Arc<Inbox>,
    sending: AbortHandle,
    /// What the shell will take with it, until it has started.
    unstarted: Option<Unstarted>,
}

struct Unstarted {
    outbox: Outbox,
    editor: Option<Editor>,
    place: OwnedSemaphorePermit,
}

impl Channel {
    pub fn open(channel: russh::Channel<Msg>, place: OwnedSemaphorePermit) -> Channel {
        // Input comes through the connection's handler instead.
        let (_, writer) = channel.split();
        let (outbox, sending) = Outbox::open(writer);
        let unstarted = Some(Unstarted { outbox, editor: None, place });
        Channel { inbox: Arc::default(), sending, unstarted }
    }

    pub fn is_over(&self) -> bool {
        self.sending.is_finished()
    }

    /// Returns false if it is too late for that.
    pub fn use_terminal(&mut self, kind: &str, columns: u32) -> bool {
        let Some(unstarted) = &mut self.unstarted else { return false };
        unstarted.editor = Some(Editor::new(!matches!(kind, "" | "dumb")));
        self.inbox.resize(columns);
        true
    }

    /// Starts the command, or else a whole shell. Returns whether it could.
    pub fn start(&mut self, service: &Arc<Service>, command: Option<&[u8]>) -> bool {
        let Some(Unstarted { outbox, editor, place }) = self.unstarted.take() else { return false };
        let mut port = Remote::new(Arc::clone(&self.inbox), outbox, editor);
        let (service, command) = (Arc::clone(service), command.map(<[u8]>::to_vec));
        let user = Span::current();
        let thread = thread::Builder::new().name("shell".into()).stack_size(STACK_BYTES);
        let started = thread.spawn(move || {
            let _user = user.enter();
            let exit = run(&mut port, &service, command.as_deref());
            info!(status = exit as u8, "finished");
            port.finish(exit);
            drop(place);
        });
        started.inspect_err(|error| warn!("cannot start a shell: {error}")).is_ok()
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        self.inbox.hang_up();
        self.sending.abort();
    }
}

fn run(port: &mut Remote, service: &Service, command: Option<&[u8]>) -> Exit {
    let Ok(command) = command.map(str::from_utf8).transpose() else {
        port.complain(&Failure::CommandNotUtf8.render(port.has_colour()));
        return Exit::Refused;
    };
    match command {
        Some(command) => info!(line = ?excerpt(command), "command"),
        None => info!("opened a shell"),
    }
    shell::serve(port, service.node.clone(), service.folder.as_deref(), command)
}
