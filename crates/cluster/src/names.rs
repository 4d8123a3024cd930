//! Keeping each registered name to one process in the whole cluster.

use smalliron_node::{Answer, Question};
use tokio::time::timeout;

use crate::link::{Link, TICK};
use crate::records::{Key, Registration};
use crate::shared::Shared;
use crate::{Error, wire};

pub async fn tend(link: &Link) -> Result<(), Error> {
    let shared = &*link.shared;
    loop {
        let names = shared.names_to_settle.lock().clone();
        for name in names {
            let mut unsettled = Unsettled::take(shared, &name);
            if settle(link, &name).await? {
                unsettled.name = None;
            }
        }
        let news = shared.names_bell.notified();
        let is_done = shared.names_to_settle.lock().is_empty();
        if is_done { news.await } else { _ = timeout(TICK, news).await }
    }
}

/// Puts a name back on the list, also if the task is ended in the middle of it.
struct Unsettled<'a> {
    shared: &'a Shared,
    name: Option<String>,
}

impl<'a> Unsettled<'a> {
    fn take(shared: &'a Shared, name: &str) -> Unsettled<'a> {
        Unsettled { shared, name: shared.names_to_settle.lock().take(name) }
    }
}

impl Drop for Unsettled<'_> {
    fn drop(&mut self) {
        self.shared.names_to_settle.lock().extend(self.name.take());
    }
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
