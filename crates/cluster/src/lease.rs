//! A node is a member for as long as it keeps writing its lease. Any node that has seen no renewal
//! for the lease's whole length deletes it. Both are compare-and-set, so only one of them can win.
//!
//! No clocks are compared. A holder counts from before it asked, and stops early; the others count
//! from after they heard. So its replicas have stopped before anyone can take them.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use smalliron_node::{MOST_NODES, Neighbours, News, NodeNumber};
use tokio::time::sleep;

use crate::Error;
use crate::link::{Link, TICK};
use crate::records::{Key, Lease};
use crate::shared::Joined;
use crate::view::View;

/// A lease is renewed this many times in its length, and its holder gives up one such part early.
const PARTS: u32 = 5;

/// Renews this node's lease, or else gets it a new one.
pub async fn acquire(link: &Link) -> Result<(), Error> {
    let (shared, key) = (&link.shared, Key::Node(link.shared.name.clone()));
    let mut namesake = None;
    loop {
        if shared.is_leaving.load(Relaxed) {
            return std::future::pending().await;
        }
        let (asked, processes) = (Instant::now(), link.site.process_count());
        let (renewal, holder) = link.bucket.decide(|view| {
            let renewed = |it: &Lease| Lease { processes, renewals: it.renewals + 1, ..it.clone() };
            let renewal = shared.own_lease(view).map(|it| view.put(key.clone(), &renewed(it)));
            (renewal, view.members.get(&shared.name).map(|member| member.lease.renewal()))
        });
        let is_written = match (renewal, holder) {
            (Some(renewal), _) => link.bucket.change(renewal).await?,
            // It may be this node's own from before a crash, which will run out.
            (None, Some(holder)) if *namesake.get_or_insert(holder) == holder => {
                sleep(TICK).await;
                false
            }
            (None, Some(_)) => return Err(Error::NameTaken(shared.name.clone())),
            (None, None) => begin(link, processes).await?,
        };
        if is_written
            && let Some(lease) = link.bucket.decide(|view| shared.own_lease(view).cloned())
        {
            adopt(link, lease, asked);
            return Ok(());
        }
    }
}

async fn begin(link: &Link, processes: usize) -> Result<bool, Error> {
    let (shared, key) = (&link.shared, Key::Node(link.shared.name.clone()));
    let earlier = shared.joined.lock().as_mut().map(|joined| {
        joined.has_ended = true;
        joined.lease.clone()
    });
    let incarnation = shared.incarnation.clone();
    let (number, taking) = link.bucket.decide(|view| {
        let number = choose_number(view, earlier.as_ref()).ok_or(Error::Full)?;
        Ok::<_, Error>((number, view.put(Key::Number(number), &incarnation)))
    })?;
    if !link.bucket.change(taking).await? {
        return Ok(false);
    }
    let milliseconds = shared.cluster.lease.as_millis() as u64;
    let is_draining = earlier.is_some_and(|lease| lease.is_draining);
    let lease =
        Lease { epoch: 0, incarnation, number, milliseconds, renewals: 0, is_draining, processes };
    match link
        .bucket
        .decide(|view| (!view.members.contains_key(&shared.name)).then(|| view.put(key, &lease)))
    {
        Some(joining) => link.bucket.change(joining).await,
        None => Ok(false),
    }
}

/// The node's own, or else the one that was taken longest ago, so that an old process id seldom
/// comes to mean another process.
fn choose_number(view: &View, earlier: Option<&Lease>) -> Option<NodeNumber> {
    let free = (1..=MOST_NODES).filter(|&number| view.lease_of(number).is_none());
    free.min_by_key(|number| {
        let is_own = earlier.is_some_and(|own| {
            own.number == *number
                && view.numbers.get(number).is_none_or(|it| *it == own.incarnation)
        });
        (!is_own, view.revision(&Key::Number(*number)))
    })
}

fn adopt(link: &Link, lease: Lease, asked: Instant) {
    let Link { site, shared, .. } = link;
    let earlier = shared.joined.lock().replace(Joined { lease: lease.clone(), has_ended: false });
    if earlier.and_then(|earlier| earlier.epoch()) != Some(lease.epoch) {
        tracing::info!(epoch = lease.epoch, number = lease.number, "took a new lease");
        site.join(lease.number);
        site.names().into_iter().for_each(|name| shared.hear(News::Name(name)));
    }
    if !shared.is_leaving.load(Relaxed) {
        site.extend_lease(asked + shared.cluster.lease - part(link));
    }
    shared.replicas_bell.notify_one();
}

fn part(link: &Link) -> Duration {
    link.shared.cluster.lease / PARTS
}

pub async fn keep(link: &Link) -> Result<(), Error> {
    loop {
        link.bucket.wait_until(part(link), |view| link.shared.own_lease(view).is_none()).await;
        acquire(link).await?;
    }
}

/// A fresh view counts every lease from the start again, so the nodes of a cluster whose server was
/// away do not take each other for dead.
pub async fn revoke_expired(link: &Link) -> Result<(), Error> {
    loop {
        sleep(TICK).await;
        let expired: Vec<_> = link.bucket.decide(|view| {
            let others = view
                .members
                .iter()
                .filter(|(_, it)| it.lease.incarnation != link.shared.incarnation);
            let expired = others.filter(|(_, member)| member.has_expired());
            expired.map(|(name, _)| (name.clone(), view.delete(Key::Node(name.clone())))).collect()
        });
        for (node, revocation) in expired {
            if link.bucket.change(revocation).await? {
                tracing::warn!(%node, "revoked a lease that has run out");
            }
        }
    }
}

/// Lets the others know at once that this node is gone. Its replicas must have stopped.
pub async fn give_up(link: &Link) -> Result<(), Error> {
    let key = Key::Node(link.shared.name.clone());
    while let Some(leaving) =
        link.bucket.decide(|view| link.shared.own_lease(view).map(|_| view.delete(key.clone())))
    {
        link.bucket.change(leaving).await?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::tests::view_of;

    #[test]
    fn the_last_number_is_given_and_then_none_until_a_node_leaves() {
        let lease = |number| {
            format!(
                r#"node.n{number} {{"epoch":0,"incarnation":"{number}","number":{number},"milliseconds":5000,"renewals":0,"is_draining":false,"processes":0}}"#
            ) + "\n"
        };
        let nodes = |count| (1..=count).map(lease).collect::<String>();
        let choice = |lines: String| choose_number(&view_of(&lines), None);
        assert_eq!(choice(nodes(MOST_NODES - 1)), Some(MOST_NODES));
        assert_eq!(choice(nodes(MOST_NODES)), None);
        assert_eq!(choice(nodes(MOST_NODES) + "node.n7"), Some(7));
    }
}
