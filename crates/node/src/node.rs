//! The node, as those outside it use it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use smalliron_vm::Program;
use smalliron_vm::assembler::parse_size;
use smalliron_vm::core::{PostError, ProcessId};

use crate::pool::{Locked, Pool};
use crate::post::check_name;
use crate::process::{Family, Log, Process};
use crate::store::Store;
use crate::table::KILLED;
use crate::{Deployment, Error, MOST_REPLICAS, ProcessInfo, ReplicaInfo};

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
    /// The folder where deployments are kept. Without one, they end with the node.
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
    pool: Arc<Pool>,
    /// Held throughout a deployment, so that what runs is what is stored.
    store: Mutex<Option<Store>>,
}

impl Node {
    /// Starts a node, and the applications that are stored for it.
    pub fn start(settings: Settings) -> Result<Node, Error> {
        let store = settings.data.as_deref().map(Store::open).transpose()?;
        let stored = store.as_ref().map(Store::load).transpose()?.unwrap_or_default();
        let node = Node(Arc::new(Parts { pool: Pool::new(settings), store: Mutex::new(store) }));
        for deployment in stored {
            match deployment.and_then(|it| node.check(&it).map(|()| it)) {
                Ok(deployment) => node.activate(deployment)?,
                Err(error) => tracing::error!(%error, "cannot start a stored application"),
            }
        }
        Ok(node)
    }

    /// Stops every process, after any deployment that is being stored. Applications stay stored.
    pub fn shut_down(&self) {
        let mut store = self.store();
        self.pool().close(&self.pool().lock());
        *store = None;
    }

    /// What it calls itself.
    pub fn name(&self) -> String {
        self.pool().lock().settings.name.clone()
    }

    /// Starts a process.
    pub fn spawn(&self, program: &Program) -> Result<ProcessId, Error> {
        self.check_program(program)?;
        let (vm, family) =
            (program.start()?, Family { program: program.clone(), owner: None, host: None });
        self.change(|table| {
            let id = table.new_id()?;
            Ok(table.insert(id, Process::new(Arc::new(family), Some(vm), None)))
        })
    }

    /// The process that has registered a name, or else the first of the application of that name.
    pub fn find(&self, name: &str) -> Result<ProcessId, Error> {
        self.pool().lock().find(name).ok_or_else(|| Error::NoSuchName(name.into()))
    }

    /// Sends a message, from process 0. A program that reads input gets it as a line.
    pub fn send(&self, to: ProcessId, body: Vec<u8>) -> Result<(), Error> {
        self.change(|table| match table.send(0, to, body) {
            Err(PostError::NoSuchProcess) => Err(Error::NoProcess(to)),
            sent => Ok(sent?),
        })
    }

    /// Ends a process. A supervisor takes that for a failure.
    pub fn kill(&self, id: ProcessId) -> Result<(), Error> {
        self.change(|table| {
            table.processes.get(&id).ok_or(Error::NoProcess(id))?;
            table.end(id, KILLED, None);
            Ok(())
        })
    }

    /// The processes by rising id, with the last few that have ended.
    pub fn processes(&self) -> Vec<ProcessInfo> {
        let mut all: Vec<_> = self.pool().lock().all().map(|(id, it)| it.info(id)).collect();
        all.sort_by_key(|info| info.id);
        all
    }

    /// The latest output of a process, and the report of its fault.
    pub fn log(&self, id: ProcessId) -> Result<Vec<u8>, Error> {
        let table = self.pool().lock();
        let ended = || table.ended.iter().rfind(|(its, _)| *its == id).map(|(_, it)| it);
        Ok(table.processes.get(&id).or_else(ended).ok_or(Error::NoProcess(id))?.log.to_vec())
    }

    /// The same for all the processes of an application, one after another.
    pub fn application_log(&self, name: &str) -> Result<Vec<u8>, Error> {
        let (table, mut log) = (self.pool().lock(), Log::default());
        if !table.supervisor.has(name) {
            return Err(Error::NoApplication(name.into()));
        }
        let its =
            table.all().filter(|(_, it)| it.application() == Some(name) && !it.log.is_empty());
        let mut its: Vec<_> = its.collect();
        its.sort_by_key(|&(id, _)| id);
        for (id, process) in its {
            log.add_note(&format!("--- process {id}, {} ---", process.status));
            log.add(&process.log.to_vec());
        }
        Ok(log.to_vec())
    }

    /// Stores an application and starts it, in place of any of that name. On an error, that one
    /// runs on.
    pub fn deploy(&self, deployment: Deployment) -> Result<(), Error> {
        self.check(&deployment)?;
        deployment.program.start()?;
        let store = self.store();
        store.iter().try_for_each(|store| store.save(&deployment))?;
        self.activate(deployment)
    }

    /// Stops an application and forgets it.
    pub fn undeploy(&self, name: &str) -> Result<(), Error> {
        let missing = || Error::NoApplication(name.into());
        check_name(name).map_err(|_| missing())?;
        let store = self.store();
        let was_stored = store.as_ref().map_or(Ok(false), |store| store.remove(name))?;
        self.change(|table| {
            (was_stored || table.supervisor.has(name))
                .then(|| table.undeploy(name))
                .ok_or_else(missing)
        })?;
        tracing::info!(application = %name, "undeployed");
        Ok(())
    }

    /// Every replica of every application, by name.
    pub fn applications(&self) -> Vec<ReplicaInfo> {
        self.pool().lock().supervisor.list()
    }

    pub(crate) fn pool(&self) -> &Pool {
        &self.0.pool
    }

    fn store(&self) -> MutexGuard<'_, Option<Store>> {
        self.0.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does something that may make work for the threads.
    fn change<T>(&self, change: impl FnOnce(&mut Locked) -> Result<T, Error>) -> Result<T, Error> {
        let mut table = self.pool().lock();
        if self.pool().is_closed() {
            return Err(Error::ShutDown);
        }
        change(&mut table).inspect(|_| self.pool().call_a_thread(&table))
    }

    fn activate(&self, deployment: Deployment) -> Result<(), Error> {
        let (name, replicas) = (deployment.name.clone(), deployment.replicas);
        self.change(|table| {
            table.deploy(deployment);
            Ok(())
        })?;
        tracing::info!(application = %name, replicas, "started");
        Ok(())
    }

    fn check(&self, deployment: &Deployment) -> Result<(), Error> {
        check_name(&deployment.name)?;
        if !(1..=MOST_REPLICAS).contains(&deployment.replicas) {
            return Err(Error::Replicas);
        }
        self.check_program(&deployment.program)
    }

    /// Memory is measured between steps, and one step can fill all that a machine has.
    fn check_program(&self, program: &Program) -> Result<(), Error> {
        let most = self.pool().lock().settings.process_memory;
        let asked = program.options().get("memory", parse_size).ok().flatten();
        match program.mounts().pop() {
            Some(mount) => Err(Error::HostFile(mount.path)),
            None if asked.is_some_and(|asked| asked > most) => Err(Error::TooMuchMemory(most)),
            None => Ok(()),
        }
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        self.pool.close(&self.pool.lock());
    }
}
