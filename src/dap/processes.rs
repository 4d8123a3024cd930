//! The processes that the program spawns. They run freely beside it.

use std::sync::Arc;

use smalliron_debugger::{Session, World};
use smalliron_node::{Error, Loan, Node, Settings};
use smalliron_vm::core::{PostReply, PostRequest};

struct Neighbours(Arc<Loan>);

/// Gives a session that is at its start a node of its own.
pub fn admit(session: &mut Session) -> Result<Arc<Loan>, Error> {
    let loan = Arc::new(Node::start(Settings::default())?.admit(session.program()));
    session.set_world(Box::new(Neighbours(Arc::clone(&loan))));
    Ok(loan)
}

impl World for Neighbours {
    fn post(&mut self, request: PostRequest) -> PostReply {
        self.0.post(request)
    }

    fn hear(&mut self, _: &[u8]) -> Vec<u8> {
        self.0.take_output()
    }
}
