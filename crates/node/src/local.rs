//! The keeper of a node that is alone: every replica runs here, and is stored here if anywhere.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::store::Store;
use crate::{
    Answer, Deployment, Epoch, Error, Keeper, Member, NodeNumber, Question, Replica, ReplicaInfo,
    Site,
};

pub struct LocalKeeper {
    site: Site,
    /// Held throughout a deployment, so that what runs is what is stored.
    books: Mutex<Books>,
}

struct Books {
    store: Option<Store>,
    last_epoch: Epoch,
    is_closed: bool,
}

impl LocalKeeper {
    /// Starts the applications that are stored.
    pub fn open(site: Site) -> Result<LocalKeeper, Error> {
        let store = site.settings().data.as_deref().map(Store::open).transpose()?;
        let stored = store.as_ref().map(Store::load).transpose()?.unwrap_or_default();
        let books = Mutex::new(Books { store, last_epoch: 0, is_closed: false });
        let keeper = LocalKeeper { site, books };
        for deployment in stored {
            match deployment.and_then(|it| keeper.site.check(&it).map(|()| it)) {
                Ok(deployment) => keeper.start(deployment, &mut *keeper.books()?),
                Err(error) => tracing::error!(%error, "cannot start a stored application"),
            }
        }
        Ok(keeper)
    }

    fn books(&self) -> Result<MutexGuard<'_, Books>, Error> {
        let books = self.books.lock().unwrap_or_else(PoisonError::into_inner);
        if books.is_closed { Err(Error::ShutDown) } else { Ok(books) }
    }

    fn epochs_of(&self, name: &str) -> Vec<Epoch> {
        let its = self.site.replicas().into_iter().filter(|(_, replica)| replica.name == name);
        its.map(|(epoch, _)| epoch).collect()
    }

    fn start(&self, deployment: Deployment, books: &mut Books) {
        let (deployment, first) = (Arc::new(deployment), books.last_epoch + 1);
        let Deployment { name, replicas, .. } = &*deployment;
        books.last_epoch += Epoch::from(*replicas);
        let new = (first..=books.last_epoch).map(|epoch| Replica::new(epoch, &deployment));
        self.site.change_replicas(&self.epochs_of(name), new.collect());
        tracing::info!(application = %name, replicas, "started");
    }
}

impl Keeper for LocalKeeper {
    fn deploy(&self, deployment: Deployment) -> Result<(), Error> {
        let mut books = self.books()?;
        books.store.iter().try_for_each(|store| store.save(&deployment))?;
        self.start(deployment, &mut books);
        Ok(())
    }

    fn undeploy(&self, name: &str) -> Result<(), Error> {
        let books = self.books()?;
        let was_stored = books.store.as_ref().map_or(Ok(false), |store| store.remove(name))?;
        let running = self.epochs_of(name);
        self.site.change_replicas(&running, Vec::new());
        (was_stored || !running.is_empty()).then_some(()).ok_or(Error::NoApplication(name.into()))
    }

    fn replicas(&self) -> Result<Vec<ReplicaInfo>, Error> {
        Ok(self.site.replicas().into_iter().map(|(_, replica)| replica).collect())
    }

    fn members(&self) -> Result<Vec<Member>, Error> {
        let (name, processes) = (self.site.settings().name, self.site.process_count());
        let replicas = self.site.replicas().len();
        Ok(vec![Member { name, number: 0, processes, replicas, is_draining: false }])
    }

    fn set_draining(&self, node: &str, is_draining: bool) -> Result<(), Error> {
        match (node == self.site.settings().name, is_draining) {
            (false, _) => Err(Error::NoNode(node.into())),
            (true, true) => Err(Error::NoHeir(node.into())),
            (true, false) => Ok(()),
        }
    }

    fn ask(&self, nodes: &[NodeNumber], question: Question) -> Result<Vec<Option<Answer>>, Error> {
        Ok(nodes.iter().map(|_| Some(self.site.answer(question.clone()))).collect())
    }

    fn close(&self) {
        if let Ok(mut books) = self.books() {
            (books.store, books.is_closed) = (None, true);
        }
    }
}
