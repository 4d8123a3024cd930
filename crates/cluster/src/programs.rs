//! Deployments, which may be too large for the bucket. Each is an object, in the node's own format.

use std::io;
use std::time::Duration;

use async_nats::jetstream::object_store::{self, GetErrorKind, ObjectStore};
use async_nats::jetstream::{self, stream::StorageType};
use smalliron_node::Deployment;
use tokio::io::AsyncReadExt;

use crate::Error;
use crate::bucket::promptly;
use crate::records::word;
use crate::shared::random_word;

const NAME: &str = "iron-programs";
/// How long the whole of one may take to store.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Programs(ObjectStore);

impl Programs {
    pub async fn open(context: &jetstream::Context, copies: usize) -> Result<Programs, Error> {
        if let Ok(store) = promptly(context.get_object_store(NAME)).await? {
            return Ok(Programs(store));
        }
        let (bucket, storage) = (NAME.into(), StorageType::File);
        let config =
            object_store::Config { bucket, storage, num_replicas: copies, ..Default::default() };
        context
            .create_object_store(config)
            .await
            .map(Programs)
            .map_err(Error::during("make the store of programs"))
    }

    /// Gives the name of the new object.
    pub async fn put(&self, deployment: &Deployment) -> Result<String, Error> {
        let name = format!("{}/{}", word(&deployment.name), random_word());
        let bytes = deployment.to_bytes();
        let stored =
            tokio::time::timeout(PATIENCE, self.0.put(name.as_str(), &mut &bytes[..])).await;
        stored.map_err(|_| Error::Silent)?.map_err(Error::during("store the program"))?;
        Ok(name)
    }

    /// `None` if it is missing or damaged.
    pub async fn get(&self, name: &str) -> Result<Option<Vec<u8>>, Error> {
        let mut object = match promptly(self.0.get(name)).await? {
            Err(error)
                if matches!(error.kind(), GetErrorKind::NotFound | GetErrorKind::InvalidName) =>
            {
                return Ok(None);
            }
            found => found.map_err(Error::during("find a program"))?,
        };
        let mut bytes = Vec::new();
        loop {
            match promptly(object.read_buf(&mut bytes)).await? {
                Ok(0) => return Ok(Some(bytes)),
                Ok(_) => {}
                Err(error) if error.kind() == io::ErrorKind::InvalidData => return Ok(None),
                Err(error) => return Err(Error::during("read a program")(error)),
            }
        }
    }

    /// One that is left behind only takes room.
    pub async fn discard(&self, name: &str) {
        if !matches!(promptly(self.0.delete(name)).await, Ok(Ok(()))) {
            tracing::warn!(object = %name, "cannot delete a program that is no longer used");
        }
    }
}
