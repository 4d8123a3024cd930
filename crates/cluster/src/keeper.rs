//! The cluster as the node's keeper. All its work is done on one thread of its own.

use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use futures_util::future::join_all;
use smalliron_node::{Answer, Deployment, Keeper, Member, NodeNumber, Question, ReplicaInfo, Site};
use tokio::runtime;
use tokio::sync::{oneshot, watch};

use crate::link::{Connector, Link, Standing};
use crate::shared::{Guarded, Shared};
use crate::{Cluster, Error, LEASES, commands, wire};

type Outcome<T> = Result<T, smalliron_node::Error>;

pub struct JetStreamKeeper {
    runtime: runtime::Handle,
    standing: watch::Receiver<Standing>,
    /// Dropping the sender makes the thread leave the cluster.
    thread: Guarded<Option<(oneshot::Sender<()>, JoinHandle<()>)>>,
}

impl JetStreamKeeper {
    /// Returns when the first attempt to join has had an outcome.
    pub fn start(site: Site, cluster: Cluster) -> Result<JetStreamKeeper, Error> {
        let name = site.settings().name;
        if !smalliron_node::is_node_name(&name) {
            return Err(Error::BadName);
        }
        if !(LEASES[0]..=LEASES[1]).contains(&cluster.lease) {
            return Err(Error::Lease);
        }
        let shared = Arc::new(Shared::new(cluster, name));
        site.meet(shared.clone());

        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let (standing, watched) = watch::channel(Err(Arc::new(Error::Joining)));
        let ((stop, stopping), (first_outcome, outcome)) = (oneshot::channel(), mpsc::channel());
        let connector =
            Connector { site, shared, standing, first_outcome: Some(first_outcome).into() };
        let handle = runtime.handle().clone();
        let thread = thread::Builder::new().name("cluster".into()).spawn(move || {
            runtime.block_on(connector.run(stopping));
            // A name's look-up or a build may still be under way.
            runtime.shutdown_timeout(Duration::ZERO);
        })?;
        let keeper = JetStreamKeeper {
            runtime: handle,
            standing: watched,
            thread: Some((stop, thread)).into(),
        };
        match outcome.recv() {
            Ok(refusal) => {
                keeper.close();
                Err(refusal)
            }
            Err(mpsc::RecvError) => Ok(keeper),
        }
    }

    /// Runs a command on a view that is up to date. It fails at once if the node is cut off.
    fn run<T, F>(&self, command: impl FnOnce(Arc<Link>) -> F + Send + 'static) -> Outcome<T>
    where
        T: Send + 'static,
        F: Future<Output = Outcome<T>> + Send,
    {
        self.standing.has_changed().map_err(|_| smalliron_node::Error::ShutDown)?;
        let link = self.standing.borrow().clone().map_err(commands::cut_off)?;
        let (sender, outcome) = mpsc::channel();
        self.runtime.spawn(async move {
            let _ = sender.send(match link.bucket.catch_up().await {
                Ok(()) => command(link).await,
                Err(trouble) => Err(commands::cut_off(trouble)),
            });
        });
        outcome.recv().unwrap_or(Err(smalliron_node::Error::ShutDown))
    }
}

impl Keeper for JetStreamKeeper {
    fn deploy(&self, deployment: Deployment) -> Outcome<()> {
        self.run(async move |link| commands::deploy(&link, &deployment).await)
    }

    fn undeploy(&self, name: &str) -> Outcome<()> {
        let name = name.to_owned();
        self.run(async move |link| commands::undeploy(&link, &name).await)
    }

    fn replicas(&self) -> Outcome<Vec<ReplicaInfo>> {
        self.run(async |link| Ok(link.bucket.decide(commands::replicas)))
    }

    fn members(&self) -> Outcome<Vec<Member>> {
        self.run(async |link| Ok(link.bucket.decide(commands::members)))
    }

    fn set_draining(&self, node: &str, is_draining: bool) -> Outcome<()> {
        let node = node.to_owned();
        self.run(async move |link| commands::set_draining(&link, &node, is_draining).await)
    }

    fn ask(&self, nodes: &[NodeNumber], question: Question) -> Outcome<Vec<Option<Answer>>> {
        let nodes = nodes.to_vec();
        self.run(async move |link| {
            let leases: Vec<_> = link
                .bucket
                .decide(|view| nodes.iter().map(|&it| view.lease_of(it).cloned()).collect());
            let (link, question) = (&link, &question);
            let asking = leases
                .into_iter()
                .map(|lease| async move { wire::ask(link, &lease?, question.clone()).await });
            Ok(join_all(asking.collect::<Vec<_>>()).await)
        })
    }

    fn close(&self) {
        // Held to the end, so that a second caller waits too.
        let mut running = self.thread.lock();
        if let Some((stop, thread)) = running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
