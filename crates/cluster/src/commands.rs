//! What users ask of the cluster.

use std::time::Duration;

use smalliron_node::{Deployment, Error, Member, ReplicaInfo, ReplicaStatus};

use crate::link::Link;
use crate::records::{Application, Claim, Key, Lease, State};
use crate::view::View;

/// How long a command waits for the other nodes to act on it. They go on without it.
const SETTLING: Duration = Duration::from_secs(4);
const DRAINING: Duration = Duration::from_secs(10);

pub fn cut_off(trouble: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::CutOff(trouble.into())
}

fn in_doubt(trouble: crate::Error) -> Error {
    Error::InDoubt(trouble.into())
}

fn is_started(claim: Option<&Claim>) -> bool {
    claim.is_some_and(|claim| claim.state != State::Pending)
}

pub async fn deploy(link: &Link, deployment: &Deployment) -> Result<(), Error> {
    let program = link.programs.put(deployment).await.map_err(|it| Error::NotStored(it.into()))?;
    let application = Application { program, replicas: deployment.replicas };
    replace(link, &deployment.name, Some(&application)).await?;
    let has_started = |view: &View| {
        view.hosts().next().is_none()
            || view
                .replicas()
                .all(|((name, _), claim)| name != deployment.name || is_started(claim))
    };
    link.bucket.wait_until(SETTLING, has_started).await;
    Ok(())
}

pub async fn undeploy(link: &Link, name: &str) -> Result<(), Error> {
    replace(link, name, None).await?;
    let has_stopped =
        |view: &View| !view.claims.iter().any(|((its, _), it)| its == name && view.is_held(it));
    link.bucket.wait_until(SETTLING, has_stopped).await;
    Ok(())
}

async fn replace(link: &Link, name: &str, new: Option<&Application>) -> Result<(), Error> {
    loop {
        let (old, change) = link.bucket.decide(|view| {
            let key = Key::Application(name.into());
            let change =
                new.map_or_else(|| view.delete(key.clone()), |new| view.put(key.clone(), new));
            (view.applications.get(name).cloned(), change)
        });
        if old.is_none() && new.is_none() {
            return Err(Error::NoApplication(name.into()));
        }
        if link.bucket.change(change).await.map_err(in_doubt)? {
            if let Some(old) = old {
                link.programs.discard(&old.program).await;
            }
            return Ok(());
        }
    }
}

pub async fn set_draining(link: &Link, node: &str, is_draining: bool) -> Result<(), Error> {
    loop {
        let change = link.bucket.decide(|view| {
            let member = view.members.get(node).ok_or_else(|| Error::NoNode(node.into()))?;
            if is_draining && view.hosts().all(|host| host == node) {
                return Err(Error::NoHeir(node.into()));
            }
            Ok(view.put(Key::Node(node.into()), &Lease { is_draining, ..member.lease.clone() }))
        })?;
        if link.bucket.change(change).await.map_err(in_doubt)? {
            break;
        }
    }
    let has_moved = |claim: Option<&Claim>| {
        is_started(claim.filter(|it| it.node != node || it.state.is_final()))
    };
    let is_drained = |view: &View| view.replicas().all(|(_, claim)| has_moved(claim));
    let is_over = |view: &View| !is_draining || view.hosts().next().is_none() || is_drained(view);
    link.bucket.wait_until(DRAINING, is_over).await;
    match !is_draining || link.bucket.decide(is_drained) {
        true => Ok(()),
        false => Err(Error::StillDraining(node.into())),
    }
}

pub fn replicas(view: &View) -> Vec<ReplicaInfo> {
    let line = |(replica, claim): ((String, u32), Option<&Claim>)| {
        // One that is moving keeps its past.
        let latest = view.claims.get(&replica).filter(|it| view.is_wanted(&replica, it));
        ReplicaInfo {
            node: claim.map(|claim| claim.node.clone()),
            status: claim.map_or(ReplicaStatus::Pending, |claim| claim.state.into()),
            restarts: latest.map_or(0, |claim| claim.restarts),
            last_end: latest.and_then(|claim| claim.last_end.clone()),
            name: replica.0,
        }
    };
    view.replicas().map(line).collect()
}

pub fn members(view: &View) -> Vec<Member> {
    let lines = view.members.iter().map(|(name, member)| {
        let Lease { epoch, number, processes, is_draining, .. } = member.lease;
        let replicas = view.claims.values().filter(|claim| claim.lease == epoch).count();
        Member { name: name.clone(), number, processes, replicas, is_draining }
    });
    lines.collect()
}
