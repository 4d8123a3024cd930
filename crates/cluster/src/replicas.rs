//! Making this node's replicas match the bucket, and the bucket tell how they are doing.
//!
//! A replica runs only under a claim, and a claim is let go only after its replica has stopped.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use smalliron_node::{Deployment, Epoch, LEASE_LOST, Replica, ReplicaInfo};

use crate::link::Link;
use crate::records::{Claim, Key, Lease, ReplicaName, State};
use crate::view::{Change, View};
use crate::{Error, placement};

/// How long a claim is kept for the last letters of a replica that has stopped.
pub const LAST_POST: Duration = Duration::from_secs(3);
pub const GLANCE: Duration = Duration::from_millis(10);
/// As much of a reason as is kept.
const LONGEST_REASON: usize = 200;

struct Warden<'a> {
    link: &'a Link,
    /// By the name of the object; or why it cannot be run here.
    programs: HashMap<String, Result<Arc<Deployment>, Unfit>>,
    /// When each replica stopped whose claim is still to be let go.
    stopped: HashMap<Epoch, Instant>,
}

pub async fn tend(link: &Link) -> Result<(), Error> {
    let mut warden = Warden { link, programs: HashMap::new(), stopped: HashMap::new() };
    loop {
        if let Some(lease) = link.shared.working_lease().filter(|_| link.site.has_lease()) {
            warden.tend_own(&lease).await?;
            link.bucket
                .change_all(link.bucket.decide(|view| new_claims(view, &link.shared.name, &lease)))
                .await?;
            link.bucket
                .change_all(link.bucket.decide(|view| leftovers(view, &link.shared.name)))
                .await?;
        }
        let news = link.shared.replicas_bell.notified();
        match warden.stopped.is_empty() {
            true => news.await,
            false => _ = tokio::time::timeout(GLANCE, news).await,
        }
    }
}

fn new_claims(view: &View, node: &str, lease: &Lease) -> Vec<Change> {
    let own = placement::plan(view).into_iter().filter(|&(_, host)| host == node);
    let claim = |(name, _): (ReplicaName, _)| {
        let earlier = view.claims.get(&name);
        // That may be the last deployment's replica, which its node has yet to stop.
        if earlier.is_some_and(|claim| view.is_held(claim)) {
            return None;
        }
        let moved = earlier.filter(|claim| view.is_wanted(&name, claim));
        let claim = Claim {
            epoch: 0,
            node: node.into(),
            lease: lease.epoch,
            program: view.applications.get(&name.0)?.program.clone(),
            state: State::Pending,
            restarts: moved.map_or(0, |claim| claim.restarts.saturating_add(1)),
            last_end: moved.map(|it| {
                format!("{} on {}", if it.lease == 0 { "drained" } else { LEASE_LOST }, it.node)
            }),
        };
        Some(view.put(Key::Replica(name), &claim))
    };
    own.filter_map(claim).collect()
}

/// The first node clears away the claims that nobody holds or wants.
fn leftovers(view: &View, node: &str) -> Vec<Change> {
    if view.members.keys().next().is_none_or(|first| first != node) {
        return Vec::new();
    }
    let unwanted =
        view.claims.iter().filter(|(name, it)| !view.is_held(it) && !view.is_wanted(name, it));
    unwanted.map(|(name, _)| view.delete(Key::Replica(name.clone()))).collect()
}

/// One of this node's claims, and whether its replica should be here.
struct Holding {
    name: ReplicaName,
    claim: Claim,
    is_wanted: bool,
    is_staying: bool,
}

impl Warden<'_> {
    async fn tend_own(&mut self, lease: &Lease) -> Result<(), Error> {
        let Link { site, bucket, .. } = self.link;
        let holdings: BTreeMap<Epoch, Holding> = bucket.decide(|view| {
            let is_leaving = lease.is_draining && view.hosts().next().is_some();
            let own = view.claims.iter().filter(|(_, claim)| claim.lease == lease.epoch);
            let holding = |(name, claim): (&ReplicaName, &Claim)| {
                let is_wanted = view.is_wanted(name, claim);
                let is_staying = is_wanted && (!is_leaving || claim.state.is_final());
                (
                    claim.epoch,
                    Holding { name: name.clone(), claim: claim.clone(), is_wanted, is_staying },
                )
            };
            own.map(holding).collect()
        });
        let is_staying = |epoch: &Epoch| holdings.get(epoch).is_some_and(|it| it.is_staying);
        let (running, going): (HashMap<_, _>, HashMap<_, _>) =
            site.replicas().into_iter().partition(|(epoch, _)| is_staying(epoch));
        site.change_replicas(&going.into_keys().collect::<Vec<_>>(), Vec::new());
        self.stopped.retain(|epoch, _| holdings.contains_key(epoch) && !is_staying(epoch));
        self.programs.retain(|program, _| holdings.values().any(|it| it.claim.program == *program));

        for (epoch, holding) in holdings {
            match running.get(&epoch) {
                _ if !holding.is_staying => self.let_go(holding).await?,
                Some(replica) => self.report(holding, replica).await?,
                None if holding.claim.state.is_final() => {}
                None => self.start(holding).await?,
            }
        }
        Ok(())
    }

    /// Writes a claim again, or deletes it, unless it has become someone else's.
    async fn rewrite(
        &self,
        Holding { name, claim, .. }: Holding,
        change: impl FnOnce(Claim) -> Option<Claim>,
    ) -> Result<(), Error> {
        let change = self.link.bucket.decide(|view| {
            view.claims.get(&name).filter(|it| **it == claim)?;
            let key = Key::Replica(name);
            match change(claim.clone()) {
                Some(new) => (new != claim).then(|| view.put(key, &new)),
                None => Some(view.delete(key)),
            }
        });
        self.link.bucket.change_all(change).await
    }

    async fn let_go(&mut self, holding: Holding) -> Result<(), Error> {
        let (epoch, is_wanted) = (holding.claim.epoch, holding.is_wanted);
        let stopped = *self.stopped.entry(epoch).or_insert_with(Instant::now);
        if self.link.site.has_mail(Some(epoch)) && stopped.elapsed() < LAST_POST {
            return Ok(());
        }
        self.rewrite(holding, |claim| is_wanted.then_some(Claim { lease: 0, ..claim })).await
    }

    async fn report(&self, holding: Holding, replica: &ReplicaInfo) -> Result<(), Error> {
        let (state, restarts) = (replica.status.into(), replica.restarts);
        let last_end = replica.last_end.as_deref().map(shortened);
        self.rewrite(holding, |claim| Some(Claim { state, restarts, last_end, ..claim })).await
    }

    async fn start(&mut self, holding: Holding) -> Result<(), Error> {
        let Holding { name: (application, index), claim, .. } = &holding;
        if !self.programs.contains_key(&claim.program) {
            let loaded = self.load(&claim.program).await?;
            self.programs.insert(claim.program.clone(), loaded);
            // That has taken time, so the claim is looked at afresh.
            self.link.shared.replicas_bell.notify_one();
            return Ok(());
        }
        let mut replica = match &self.programs[&claim.program] {
            Ok(deployment) => Replica::new(claim.epoch, deployment),
            Err(reason) => {
                tracing::error!(%application, %reason, "cannot start a replica");
                let last_end = Some(shortened(&reason.to_string()));
                return self
                    .rewrite(holding, |claim| {
                        Some(Claim { state: State::Failed, last_end, ..claim })
                    })
                    .await;
            }
        };
        (replica.restarts, replica.last_end) = match claim.state {
            State::Pending => (claim.restarts, claim.last_end.clone()),
            _ => (claim.restarts.saturating_add(1), Some(LEASE_LOST.into())),
        };
        // The lease may have changed since this round began.
        let is_own = self.link.shared.working_lease().is_some_and(|it| it.epoch == claim.lease);
        if is_own {
            tracing::info!(%application, replica = index, epoch = claim.epoch, "starting");
            self.link.site.change_replicas(&[], vec![replica]);
        }
        Ok(())
    }

    async fn load(&self, program: &str) -> Result<Result<Arc<Deployment>, Unfit>, Error> {
        let Some(bytes) = self.link.programs.get(program).await? else {
            // If it has only been replaced, the view must show that before anyone is blamed.
            self.link.bucket.catch_up().await?;
            return Ok(Err(Unfit::Missing));
        };
        let site = self.link.site.clone();
        let building = tokio::task::spawn_blocking(move || {
            let deployment = Deployment::from_bytes(&bytes, "its program")?;
            site.check(&deployment).map(|()| Arc::new(deployment))
        });
        Ok(building.await.map_err(Unfit::Panicked).and_then(|built| built.map_err(Unfit::Refused)))
    }
}

/// Why a deployment cannot run on this node.
#[derive(Debug, thiserror::Error)]
enum Unfit {
    #[error("its program is missing or damaged")]
    Missing,
    #[error(transparent)]
    Refused(smalliron_node::Error),
    #[error(transparent)]
    Panicked(tokio::task::JoinError),
}

fn shortened(reason: &str) -> String {
    reason[..reason.floor_char_boundary(LONGEST_REASON)].into()
}
