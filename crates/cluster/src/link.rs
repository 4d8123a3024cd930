//! Staying connected. After any trouble with NATS, the node reads the bucket afresh and starts all its
//! tasks again; none of them keeps anything that matters.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use async_nats::connection::State;
use async_nats::{Client, Event, jetstream};
use smalliron_node::Site;
use tokio::sync::{Notify, oneshot, watch};
use tokio::time::sleep;

use crate::bucket::{Bucket, PATIENCE};
use crate::programs::Programs;
use crate::replicas::{GLANCE, LAST_POST};
use crate::shared::{Guarded, Shared};
use crate::{Error, commands, lease, mail, names, replicas, wire};

const RETRY: Duration = Duration::from_millis(250);
/// The client gives a connection up when three pings in a row have had no answer.
const PING: Duration = Duration::from_secs(1);
/// How often leases are looked at.
pub const TICK: Duration = Duration::from_millis(100);

/// The means to work with the cluster, until there is trouble.
pub struct Link {
    pub site: Site,
    pub shared: Arc<Shared>,
    pub client: Client,
    pub bucket: Bucket,
    pub programs: Programs,
}

/// A member's link, or why it is none.
pub type Standing = Result<Arc<Link>, Arc<Error>>;

pub struct Connector {
    pub site: Site,
    pub shared: Arc<Shared>,
    pub standing: watch::Sender<Standing>,
    /// Is dropped after the first attempt to join, having been sent why no later one could succeed.
    pub first_outcome: Guarded<Option<mpsc::Sender<Error>>>,
}

impl Connector {
    /// Works as a member until `stop`, and then hands the node's work on.
    pub async fn run(self, stop: oneshot::Receiver<()>) {
        let leave = async {
            let _ = stop.await;
            let standing = self.standing.borrow().clone();
            if let Ok(link) = standing {
                self.hand_over(&link).await;
                if let Err(trouble) = lease::give_up(&link).await {
                    tracing::warn!("the lease is left to run out: {trouble}");
                }
            }
        };
        tokio::select! {
            () = self.stay_linked() => {}
            () = leave => {}
        }
    }

    async fn hand_over(&self, link: &Link) {
        match commands::set_draining(link, &self.shared.name, true).await {
            Ok(()) => tracing::info!("drained"),
            Err(why) => tracing::info!("not drained: {why}"),
        }
        self.shared.is_leaving.store(true, Relaxed);
        self.site.end_lease();
        let give_up = Instant::now() + LAST_POST;
        while self.site.has_mail(None) && Instant::now() < give_up {
            sleep(GLANCE).await;
        }
    }

    async fn stay_linked(&self) {
        let review = async {
            loop {
                self.site.review_leases();
                sleep(TICK).await;
            }
        };
        let relink = async {
            let lost = Arc::new(Notify::new());
            let client = loop {
                match self.connect(Arc::clone(&lost)).await {
                    Ok(client) => break client,
                    Err(trouble) => self.suffer(trouble).await,
                }
            };
            loop {
                let trouble = tokio::select! {
                    () = lost.notified() => Err(Error::Disconnected),
                    outcome = self.work(&client) => outcome,
                };
                self.suffer(trouble.err().unwrap_or(Error::Disconnected)).await;
            }
        };
        tokio::join!(review, relink);
    }

    async fn suffer(&self, trouble: Error) {
        let first_outcome = self.first_outcome.lock().take();
        if let Some(first_outcome) = first_outcome.as_ref().filter(|_| !trouble.may_pass()) {
            let _ = first_outcome.send(trouble);
            return std::future::pending().await;
        }
        let message = trouble.to_string();
        if self.standing.borrow().as_ref().err().is_none_or(|known| known.to_string() != message) {
            tracing::warn!("cut off from the cluster: {message}");
        }
        let _ = self.standing.send_replace(Err(Arc::new(trouble)));
        drop(first_outcome);
        sleep(RETRY).await;
    }

    /// The client connects again by itself from then on.
    async fn connect(&self, lost: Arc<Notify>) -> Result<Client, Error> {
        let (servers, options) = self.shared.cluster.access.prepare()?;
        let options = options.name(format!("iron {}", self.shared.name)).ping_interval(PING);
        let options = options
            .connection_timeout(PATIENCE)
            .reconnect_delay_callback(|tries| RETRY * u32::from(tries > 1));
        let options = options.event_callback(move |event| {
            match event {
                Event::Disconnected => lost.notify_waiters(),
                Event::ServerError(error) => tracing::warn!(%error, "NATS complains"),
                _ => {}
            }
            async {}
        });
        Ok(options.connect(servers).await?)
    }

    async fn work(&self, client: &Client) -> Result<(), Error> {
        if client.connection_state() != State::Connected {
            return Err(Error::Disconnected);
        }
        if !client.server_info().jetstream {
            return Err(Error::NoJetStream);
        }
        let (site, shared, context) =
            (self.site.clone(), Arc::clone(&self.shared), jetstream::new(client.clone()));
        let (bucket, feed) = Bucket::open(&context, Arc::clone(&shared)).await?;
        let programs = Programs::open(&context, shared.cluster.copies).await?;
        let link = Arc::new(Link { site, shared, client: client.clone(), bucket, programs });
        let requests = wire::listen(&link).await?;
        let as_member = async {
            link.bucket.mark_version().await?;
            lease::acquire(&link).await?;
            tracing::info!(node = %link.shared.name, "joined the cluster");
            let _ = self.standing.send_replace(Ok(Arc::clone(&link)));
            self.first_outcome.lock().take();
            tokio::select! {
                outcome = lease::keep(&link) => outcome,
                outcome = replicas::tend(&link) => outcome,
                outcome = names::tend(&link) => outcome,
                outcome = wire::serve(&link, requests) => outcome,
                () = mail::carry(&link) => Ok(()),
            }
        };
        tokio::select! {
            outcome = link.bucket.follow(feed) => outcome,
            outcome = lease::revoke_expired(&link) => outcome,
            outcome = as_member => outcome,
        }
    }
}
