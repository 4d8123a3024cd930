//! The node, as those outside it use it.

use std::path::PathBuf;
use std::sync::Arc;

use smalliron_vm::Program;
use smalliron_vm::core::{MOST_MESSAGE_BYTES, PostError, ProcessId};

use crate::local::LocalKeeper;
use crate::names::check_name;
use crate::pool::Pool;
use crate::process::{Family, Process};
use crate::{
    Answer, Deployment, Error, Keeper, Member, ProcessInfo, Question, ReplicaInfo, Site, node_of,
};

/// How a node is set up.
#[derive(Clone, Debug)]
pub struct Settings {
    /// What it calls itself.
    pub name: String,
    /// How many processes run at the same time; 0 for as many as there are cores.
    pub threads: usize,
    /// A process that takes more bytes than this is ended.
    pub process_memory: u64,
    /// While all together take more than this, no more are started.
    pub node_memory: u64,
    /// How many processes there may be.
    pub most_processes: usize,
    /// The folder where a node that is alone keeps deployments. Without one, they end with the node.
    pub data: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            name: "local".into(),
            threads: 0,
            process_memory: 256 << 20,
            node_memory: 4 << 30,
            most_processes: 250_000,
            data: None,
        }
    }
}

/// A handle to a node. It is shut down when the last one is dropped.
#[derive(Clone)]
pub struct Node(Arc<Parts>);

struct Parts {
    site: Site,
    keeper: Box<dyn Keeper>,
}

impl Node {
    /// Starts a node that is alone, and the applications that are stored for it.
    pub fn start(settings: Settings) -> Result<Node, Error> {
        Node::kept_by(settings, LocalKeeper::open)
    }

    /// Starts a node whose applications are kept elsewhere, as in a cluster.
    pub fn kept_by<K: Keeper + 'static, E>(
        settings: Settings,
        keeper: impl FnOnce(Site) -> Result<K, E>,
    ) -> Result<Node, E> {
        let site = Site(Pool::new(settings));
        let keeper = keeper(site.clone()).inspect_err(|_| site.0.close(&site.0.lock()))?;
        Ok(Node(Arc::new(Parts { site, keeper: Box::new(keeper) })))
    }

    /// Stops every process, after any deployment that is being stored. Applications stay stored, and
    /// in a cluster they move to other nodes first.
    pub fn shut_down(&self) {
        self.0.shut_down();
    }

    /// What it calls itself.
    pub fn name(&self) -> String {
        self.0.site.settings().name
    }

    /// Whether it is meant to have other nodes beside it.
    pub fn is_in_cluster(&self) -> bool {
        self.pool().lock().abroad.is_some()
    }

    /// Starts a process on this node.
    pub fn spawn(&self, program: &Program) -> Result<ProcessId, Error> {
        self.check_open()?;
        self.0.site.check_program(program)?;
        let (vm, family) =
            (program.start()?, Family { program: program.clone(), owner: None, host: None });
        let process = Process::new(Arc::new(family), Some(vm), None);
        match self.0.site.change(|table| table.new_id().map(|id| table.insert(id, process))) {
            Err(PostError::NoPost) => Err(Error::NotJoined),
            id => Ok(id?),
        }
    }

    /// The process that has registered a name, or else the first of the application of that name.
    pub fn find(&self, name: &str) -> Result<ProcessId, Error> {
        let table = self.pool().lock();
        if let Some(id) = table.find(name).filter(|&id| !table.is_abroad(id)) {
            return Ok(id);
        }
        drop(table);
        // What is known of other nodes may be old.
        self.members()?;
        self.pool().lock().find(name).ok_or_else(|| Error::NoSuchName(name.into()))
    }

    /// Sends a message, from process 0. A program that reads input gets it as a line.
    pub fn send(&self, to: ProcessId, body: Vec<u8>) -> Result<(), Error> {
        self.check_open()?;
        if body.len() > MOST_MESSAGE_BYTES {
            return Err(PostError::TooLarge.into());
        }
        self.ask_node_of(to, Question::Send(to, body)).map(drop)
    }

    /// Ends a process. A supervisor takes that for a failure.
    pub fn kill(&self, id: ProcessId) -> Result<(), Error> {
        self.check_open()?;
        self.ask_node_of(id, Question::Kill(id)).map(drop)
    }

    /// This node's processes by rising id, with the last few that have ended.
    pub fn processes(&self) -> Vec<ProcessInfo> {
        let mut all: Vec<_> = self.pool().lock().all().map(|(id, it)| it.info(id)).collect();
        all.sort_by_key(|info| info.id);
        all
    }

    /// The latest output of a process, and the report of its fault.
    pub fn log(&self, id: ProcessId) -> Result<Vec<u8>, Error> {
        match self.ask_node_of(id, Question::Log(id))? {
            Answer::Text(log) => Ok(log),
            _ => Err(Error::NoProcess(id)),
        }
    }

    /// Stores an application and starts it, in place of any of that name. On an error, that one
    /// runs on.
    pub fn deploy(&self, deployment: Deployment) -> Result<(), Error> {
        self.0.site.check(&deployment)?;
        deployment.program.start()?;
        self.keeper().deploy(deployment)
    }

    /// Stops an application and forgets it.
    pub fn undeploy(&self, name: &str) -> Result<(), Error> {
        check_name(name).map_err(|_| Error::NoApplication(name.into()))?;
        self.keeper().undeploy(name)?;
        tracing::info!(application = %name, "undeployed");
        Ok(())
    }

    /// Every replica of every application, by name.
    pub fn applications(&self) -> Result<Vec<ReplicaInfo>, Error> {
        self.keeper().replicas()
    }

    /// The live nodes, by name.
    pub fn members(&self) -> Result<Vec<Member>, Error> {
        self.keeper().members()
    }

    /// Moves a node's replicas to others and gives it no more; or lets it have some again.
    pub fn set_draining(&self, node: &str, is_draining: bool) -> Result<(), Error> {
        self.keeper().set_draining(node, is_draining)
    }

    pub(crate) fn pool(&self) -> &Pool {
        &self.0.site.0
    }

    pub(crate) fn keeper(&self) -> &dyn Keeper {
        &*self.0.keeper
    }

    fn check_open(&self) -> Result<(), Error> {
        if self.pool().is_closed() { Err(Error::ShutDown) } else { Ok(()) }
    }

    /// The other node that a process would be on.
    pub(crate) fn host_of(&self, id: ProcessId) -> Result<Option<Member>, Error> {
        if !self.pool().lock().is_abroad(id) {
            return Ok(None);
        }
        let host = self.members()?.into_iter().find(|member| member.number == node_of(id));
        host.map(Some).ok_or(Error::NoProcess(id))
    }

    pub(crate) fn ask_node_of(&self, id: ProcessId, question: Question) -> Result<Answer, Error> {
        let answer = match self.host_of(id)? {
            None => self.0.site.answer(question),
            Some(Member { number, name, .. }) => self
                .keeper()
                .ask(&[number], question)?
                .pop()
                .flatten()
                .ok_or(Error::Silent(name))?,
        };
        match answer {
            Answer::NoProcess => Err(Error::NoProcess(id)),
            Answer::MailboxFull => Err(PostError::MailboxFull.into()),
            answer => Ok(answer),
        }
    }
}

impl Parts {
    fn shut_down(&self) {
        self.keeper.close();
        self.site.0.close(&self.site.0.lock());
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        self.shut_down();
    }
}
