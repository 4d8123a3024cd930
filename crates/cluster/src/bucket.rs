//! Reading and changing the bucket. Decisions are made from the view, and a change returns only when
//! the view shows what became of it.

use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::kv::{self, Operation, UpdateErrorKind};
use async_nats::jetstream::{self, stream};
use futures_util::StreamExt;
use tokio::sync::watch;
use tokio::time::timeout;

use crate::Error;
use crate::error::has_code;
use crate::records::{Key, VERSION};
use crate::shared::Shared;
use crate::view::{Change, View};

const NAME: &str = "iron";
/// How long NATS may take over one thing.
pub const PATIENCE: Duration = Duration::from_secs(2);

pub struct Bucket {
    store: kv::Store,
    shared: Arc<Shared>,
    /// The view has all that was written up to this revision, and so no older value of any key.
    complete_to: watch::Sender<u64>,
}

/// What is written to the bucket, in order.
pub struct Feed {
    entries: kv::Watch,
    complete_to: u64,
}

pub async fn promptly<T>(work: impl Future<Output = T>) -> Result<T, Error> {
    timeout(PATIENCE, work).await.map_err(|_| Error::Silent)
}

impl Feed {
    async fn next(&mut self) -> Result<kv::Entry, Error> {
        let entry = self.entries.next().await.ok_or(Error::Disconnected)?;
        let entry = entry.map_err(Error::during("go on watching the bucket"))?;
        // A gap is a value that was replaced before it came, and the newer one is still to come.
        if entry.revision == self.complete_to + 1 || entry.delta == 0 {
            self.complete_to = entry.revision;
        }
        Ok(entry)
    }
}

/// A bucket with copies has a second code for it, when the other write is still under way.
fn is_conflict(error: &kv::UpdateError) -> bool {
    error.kind() == UpdateErrorKind::WrongLastRevision
        || has_code(error, jetstream::ErrorCode::STREAM_WRONG_LAST_SEQUENCE_CONSTANT)
}

fn apply(view: &mut View, entry: &kv::Entry) -> bool {
    view.apply(
        &entry.key,
        entry.revision,
        (entry.operation == Operation::Put).then_some(&entry.value),
    )
}

/// A bucket is a stream with this layout. The client's own way to make one asks first for the
/// account's limits, and cannot read the answer of a 2.9 server.
async fn open_store(context: &jetstream::Context, copies: usize) -> Result<kv::Store, Error> {
    let layout = stream::Config {
        name: format!("KV_{NAME}"),
        subjects: vec![format!("$KV.{NAME}.>")],
        max_messages_per_subject: 1,
        storage: stream::StorageType::File,
        num_replicas: copies,
        discard: stream::DiscardPolicy::New,
        allow_rollup: true,
        allow_direct: true,
        deny_delete: true,
        ..stream::Config::default()
    };
    promptly(context.get_or_create_stream(layout))
        .await?
        .map_err(Error::during("make the bucket"))?;
    promptly(context.get_key_value(NAME)).await?.map_err(Error::during("open the bucket"))
}

impl Bucket {
    /// Makes the bucket if there is none, and gives the node a fresh view of it.
    pub async fn open(
        context: &jetstream::Context,
        shared: Arc<Shared>,
    ) -> Result<(Bucket, Feed), Error> {
        let store = open_store(context, shared.cluster.copies).await?;
        let state = &store.stream.cached_info().state;
        let mut is_loaded = state.messages == 0;
        let entries = promptly(store.watch_all_from_revision(1)).await?;
        let entries = entries.map_err(Error::during("watch the bucket"))?;
        let (mut feed, mut view) = (Feed { entries, complete_to: 0 }, View::default());
        while !is_loaded {
            let entry = promptly(feed.next()).await??;
            apply(&mut view, &entry);
            is_loaded = entry.delta == 0 || feed.complete_to >= state.last_sequence;
        }
        if let Some(version) = view.version.filter(|&version| version > VERSION) {
            return Err(Error::Newer(version));
        }
        *shared.view.lock() = view;
        Ok((Bucket { store, shared, complete_to: watch::Sender::new(feed.complete_to) }, feed))
    }

    /// Keeps the view up to date.
    pub async fn follow(&self, mut feed: Feed) -> Result<(), Error> {
        loop {
            let entry = feed.next().await?;
            let mut view = self.shared.view.lock();
            if apply(&mut view, &entry) {
                self.shared.replicas_bell.notify_one();
            }
            if let Some(version) = view.version.filter(|&version| version > VERSION) {
                return Err(Error::Newer(version));
            }
            self.complete_to.send_replace(feed.complete_to);
        }
    }

    pub async fn mark_version(&self) -> Result<(), Error> {
        let change =
            self.decide(|view| view.version.is_none().then(|| view.put(Key::Version, &VERSION)));
        self.change_all(change).await
    }

    pub fn decide<T>(&self, decision: impl FnOnce(&View) -> T) -> T {
        decision(&self.shared.view.lock())
    }

    pub fn revision(&self) -> u64 {
        *self.complete_to.borrow()
    }

    pub async fn reach(&self, revision: u64) -> Result<(), Error> {
        promptly(self.complete_to.subscribe().wait_for(|&it| it >= revision)).await.map(drop)
    }

    /// Waits until the view has all that was written before this call.
    pub async fn catch_up(&self) -> Result<(), Error> {
        let info = promptly(self.store.stream.get_info()).await?;
        self.reach(info.map_err(Error::during("describe the bucket"))?.state.last_sequence).await
    }

    /// Says whether the view came to be so in time.
    pub async fn wait_until(&self, patience: Duration, is_so: impl Fn(&View) -> bool) -> bool {
        let mut changes = self.complete_to.subscribe();
        let waiting = async { while !self.decide(&is_so) && changes.changed().await.is_ok() {} };
        timeout(patience, waiting).await.is_ok()
    }

    /// Says whether it was made, as it is not if someone else has changed the key first.
    pub async fn change(&self, Change { key, revision, value }: Change) -> Result<bool, Error> {
        let Some(value) = value else { return self.delete(key, revision).await };
        match promptly(self.store.update(key.to_string(), value.into(), revision)).await? {
            Ok(revision) => self.reach(revision).await.map(|()| true),
            Err(error) if is_conflict(&error) => self.catch_up().await.map(|()| false),
            Err(error) => Err(Error::during("write to the bucket")(error)),
        }
    }

    async fn delete(&self, key: Key, revision: u64) -> Result<bool, Error> {
        let deleted =
            promptly(self.store.delete_expect_revision(key.to_string(), Some(revision))).await?;
        self.catch_up().await?;
        match deleted {
            Ok(()) => Ok(true),
            Err(error) if is_conflict(&error) => Ok(false),
            Err(error) => Err(Error::during("write to the bucket")(error)),
        }
    }

    /// For changes that are decided again if they were not made.
    pub async fn change_all(&self, changes: impl IntoIterator<Item = Change>) -> Result<(), Error> {
        for change in changes {
            self.change(change).await?;
        }
        Ok(())
    }
}
