//! Letters between nodes. A batch is sent until it is settled, and is dealt with only the first time
//! that it comes.
//!
//! A replica's letters are fenced: they count only if its claim still stands *after* they have come.
//! Its successor can start only once that claim has fallen, so nothing of the old copy is accepted
//! after the new one has begun.

use std::sync::Arc;

use futures_util::future::join_all;
use serde::{Deserialize, Serialize};
use smalliron_node::{Batch, Epoch, MOST_NODES, NextBatch, NodeNumber};
use tokio::time::{sleep, timeout_at};

use crate::Error;
use crate::link::{Link, TICK};
use crate::records::Incarnation;
use crate::wire::{self, Reply, Request};

#[derive(Serialize, Deserialize)]
pub struct Mail {
    sender: NodeNumber,
    lease: Epoch,
    /// How far the sender had read the bucket. Its letters may speak of names that it saw there.
    revision: u64,
    batch: Arc<Batch>,
}

/// What was answered to a batch.
#[derive(Default)]
pub struct Receipt {
    sender: Incarnation,
    batch: u64,
    refused: Vec<usize>,
}

pub async fn carry(link: &Link) {
    join_all((1..=MOST_NODES).map(|node| carry_to(link, node))).await;
}

async fn carry_to(link: &Link, node: NodeNumber) {
    let bell = &link.shared.mail_bells[node as usize];
    loop {
        match link.site.next_batch(node) {
            NextBatch::Nothing => bell.notified().await,
            NextBatch::At(time) => _ = timeout_at(time.into(), bell.notified()).await,
            NextBatch::Now(batch) => match send(link, node, Arc::clone(&batch)).await {
                Some(Reply::Settled(refused)) => link.site.settle(node, batch.number, &refused),
                _ => sleep(TICK).await,
            },
        }
    }
}

async fn send(link: &Link, node: NodeNumber, batch: Arc<Batch>) -> Option<Reply> {
    let (own, addressee) =
        (link.shared.working_lease()?, link.bucket.decide(|view| view.lease_of(node).cloned())?);
    let mail =
        Mail { sender: own.number, lease: own.epoch, revision: link.bucket.revision(), batch };
    wire::request(link, &addressee, &Request::Mail(mail)).await
}

/// Brings the view far enough to judge mail that has come.
pub async fn prepare_for(link: &Link, mail: Vec<&Mail>) -> Result<(), Error> {
    let needs_look = |mail: &&Mail| {
        mail.revision > link.bucket.revision()
            || mail.batch.letters.iter().any(|it| it.fence.is_some())
    };
    if mail.iter().any(needs_look) { link.bucket.catch_up().await } else { Ok(()) }
}

pub fn receive(link: &Link, Mail { sender, lease, batch, .. }: Mail) -> Reply {
    let Batch { number, addressee, letters } = Arc::unwrap_or_clone(batch);
    let host =
        link.bucket.decide(|view| view.lease_of(sender).filter(|it| it.epoch == lease).cloned());
    let is_ours = link.shared.working_lease().is_some_and(|own| own.epoch == addressee);
    let Some(host) = host.filter(|_| is_ours) else { return Reply::Stale };
    if let Some(last) = link.shared.receipts.lock().get(&sender)
        && last.sender == host.incarnation
        && last.batch >= number
    {
        return Reply::Settled(last.refused.clone());
    }
    let (admitted, fenced): (Vec<_>, Vec<_>) = link.bucket.decide(|view| {
        letters
            .into_iter()
            .enumerate()
            .partition(|(_, it)| it.fence.is_none_or(|epoch| view.admits(epoch, lease)))
    });
    if !fenced.is_empty() {
        tracing::warn!(
            letters = fenced.len(),
            node = sender,
            "dropped letters from a replica that has moved"
        );
    }
    let refused = link.site.receive(admitted.into_iter());
    let receipt = Receipt { sender: host.incarnation, batch: number, refused: refused.clone() };
    link.shared.receipts.lock().insert(sender, receipt);
    Reply::Settled(refused)
}
