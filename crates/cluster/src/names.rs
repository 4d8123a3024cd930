//! Keeping each registered name to one process in the whole cluster.

use std::collections::HashSet;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use smalliron_node::{Answer, Question};
use tokio::time::sleep;

use crate::link::{Link, TICK};
use crate::records::{Key, Registration};
use crate::shared::Shared;
use crate::{Error, wire};

/// How many names are settled at a time. One whose holder is silent takes seconds.
const MOST_AT_ONCE: usize = 256;

pub async fn tend(link: &Link) -> Result<(), Error> {
    let (shared, mut in_hand, mut tasks) = (&*link.shared, HashSet::new(), FuturesUnordered::new());
    loop {
        let free = shared
            .names_to_settle
            .lock()
            .extract_if(.., |name| !in_hand.contains(name))
            .take(MOST_AT_ONCE - tasks.len())
            .collect::<Vec<_>>();
        for name in free {
            in_hand.insert(name.clone());
            tasks.push(see_to(link, Unsettled { shared, name, is_settled: false }));
        }
        tokio::select! {
            () = shared.names_bell.notified() => {}
            Some(name) = tasks.next() => {
                in_hand.remove(&name?);
            }
        }
    }
}

/// Puts a name back on the list, also if the task is ended in the middle of it.
struct Unsettled<'a> {
    shared: &'a Shared,
    name: String,
    is_settled: bool,
}

impl Drop for Unsettled<'_> {
    fn drop(&mut self) {
        if !self.is_settled {
            self.shared.names_to_settle.lock().insert(self.name.clone());
        }
    }
}

async fn see_to(link: &Link, mut unsettled: Unsettled<'_>) -> Result<String, Error> {
    unsettled.is_settled = settle(link, &unsettled.name).await?;
    if !unsettled.is_settled {
        sleep(TICK).await;
    }
    Ok(unsettled.name.clone())
}

/// Makes the bucket and this node agree on a name. Says whether they do now.
async fn settle(link: &Link, name: &str) -> Result<bool, Error> {
    let Some(own) = link.shared.working_lease() else { return Ok(false) };
    let (holder, key) = (link.site.name_holder(name), Key::Name(name.into()));
    let (host, change) = link.bucket.decide(|view| {
        let change = match holder {
            Some(process) => view.put(key, &Registration { process, lease: own.epoch }),
            None => view.delete(key),
        };
        (view.registered(name).map(|(_, host)| host.clone()), change)
    });
    let is_own = host.as_ref().is_some_and(|host| host.epoch == own.epoch);
    let Some(process) = holder else {
        return if is_own { link.bucket.change(change).await } else { Ok(true) };
    };
    // The record may be of a process that has just ended, which only its node can know.
    if let Some(host) = host.filter(|_| !is_own) {
        match wire::ask(link, &host, Question::HasName(name.into())).await {
            Some(Answer::NoProcess) => {}
            Some(_) => {
                link.site.settle_name(name, process, false);
                return Ok(true);
            }
            None => return Ok(false),
        }
    }
    let is_granted = link.bucket.change(change).await?;
    if is_granted {
        link.site.settle_name(name, process, true);
    }
    Ok(is_granted)
}
