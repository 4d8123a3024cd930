//! What one client may ask for: to log in with a key, and then shells and commands.
//!
//! Ports, sockets and agents are never forwarded, because russh refuses what is not handled here.

use std::collections::HashMap;
use std::sync::Arc;

use russh::keys::{Algorithm, HashAlg, PublicKey};
use russh::server::{
    Auth, ChannelOpenHandle, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey,
};
use russh::{ChannelId, ChannelOpenFailure, Error, Pty};
use tokio::sync::{Semaphore, oneshot};
use tracing::{Span, info, info_span, warn};

use super::authorized_keys::AuthorizedKeys;
use super::channel::Channel;
use super::{Service, excerpt, limits};

/// Anyone can see this, so it names no path.
const NO_KEYS: &str = "Nobody can log in to this node yet. Its operator must add your public key, \
    such as\r\n~/.ssh/id_ed25519.pub, to its authorized_keys file. The node's log says where that is.\r\n";

pub struct Connection {
    service: Arc<Service>,
    shells: Arc<Semaphore>,
    keys: AuthorizedKeys,
    has_been_refused: bool,
    on_login: Option<oneshot::Sender<()>>,
    /// Names the user in all that is logged on their behalf.
    user: Span,
    channels: HashMap<ChannelId, Channel>,
}

impl Connection {
    pub fn new(
        service: Arc<Service>,
        shells: Arc<Semaphore>,
        on_login: oneshot::Sender<()>,
    ) -> Connection {
        Connection {
            keys: AuthorizedKeys::read(&service.authorized_keys),
            service,
            shells,
            has_been_refused: false,
            on_login: Some(on_login),
            user: Span::none(),
            channels: HashMap::new(),
        }
    }

    fn listed(&self, key: &PublicKey, signed_with: &Algorithm) -> Option<&PublicKey> {
        let uses_sha1 = *signed_with == Algorithm::Rsa { hash: None };
        self.keys.find(key).filter(|_| !uses_sha1)
    }

    fn refuse(&mut self, user: &str, key: &PublicKey) -> Auth {
        warn!(user = ?excerpt(user), key = %key.fingerprint(HashAlg::Sha256), "refused a key");
        if !std::mem::replace(&mut self.has_been_refused, true) {
            self.keys.log_problems(&self.service.authorized_keys);
        }
        Auth::reject()
    }

    fn start(
        &mut self,
        id: ChannelId,
        command: Option<&[u8]>,
        session: &mut Session,
    ) -> Result<(), Error> {
        let _user = self.user.enter();
        let channel = self.channels.get_mut(&id);
        answer(channel.is_some_and(|it| it.start(&self.service, command)), id, session)
    }
}

fn answer(is_granted: bool, id: ChannelId, session: &mut Session) -> Result<(), Error> {
    if is_granted { session.channel_success(id) } else { session.channel_failure(id) }
}

impl Handler for Connection {
    type Error = Error;

    async fn authentication_banner(&mut self) -> Result<Option<String>, Error> {
        Ok(self.keys.is_empty().then(|| NO_KEYS.into()))
    }

    async fn auth_publickey_offered(
        &mut self,
        user: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Error> {
        Ok(match self.listed(offer.public_key, offer.algorithm) {
            Some(_) => Auth::Accept,
            None => self.refuse(user, offer.public_key),
        })
    }

    async fn auth_publickey(
        &mut self,
        user: &str,
        proof: VerifiedPublicKey<'_>,
    ) -> Result<Auth, Error> {
        let Some(key) = self.listed(proof.public_key, proof.algorithm) else {
            return Ok(self.refuse(user, proof.public_key));
        };
        // The client chooses the name freely. It is the key that says who this is.
        let user = info_span!("user", name = ?excerpt(user), key = ?key.comment().as_str_lossy());
        info!(parent: &user, fingerprint = %key.fingerprint(HashAlg::Sha256), "logged in");
        self.user = user;
        Ok(Auth::Accept)
    }

    async fn auth_succeeded(&mut self, _: &mut Session) -> Result<(), Error> {
        self.on_login.take().map(|on_login| on_login.send(()));
        Ok(())
    }

    async fn channel_open_session(
        &mut self,
        channel: russh::Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Error> {
        // russh does not tell of a close that only answers our own.
        self.channels.retain(|_, channel| !channel.is_over());
        let has_room = self.channels.len() < limits::MOST_SHELLS_PER_CONNECTION;
        match Arc::clone(&self.shells).try_acquire_owned() {
            Ok(place) if has_room => {
                self.channels.insert(channel.id(), Channel::open(channel, place));
                reply.accept().await;
            }
            _ => {
                warn!(parent: &self.user, "refused a shell: there are too many");
                reply.reject(ChannelOpenFailure::ResourceShortage).await;
            }
        }
        Ok(())
    }

    async fn pty_request(
        &mut self,
        id: ChannelId,
        kind: &str,
        columns: u32,
        _rows: u32,
        _pixel_width: u32,
        _pixel_height: u32,
        _: &[(Pty, u32)],
        session: &mut Session,
    ) -> Result<(), Error> {
        let channel = self.channels.get_mut(&id);
        answer(channel.is_some_and(|it| it.use_terminal(kind, columns)), id, session)
    }

    async fn window_change_request(
        &mut self,
        id: ChannelId,
        columns: u32,
        _rows: u32,
        _pixel_width: u32,
        _pixel_height: u32,
        _: &mut Session,
    ) -> Result<(), Error> {
        self.channels.get(&id).inspect(|channel| channel.inbox.resize(columns));
        Ok(())
    }

    async fn shell_request(&mut self, id: ChannelId, session: &mut Session) -> Result<(), Error> {
        self.start(id, None, session)
    }

    async fn exec_request(
        &mut self,
        id: ChannelId,
        command: &[u8],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.start(id, Some(command), session)
    }

    async fn data(&mut self, id: ChannelId, bytes: &[u8], _: &mut Session) -> Result<(), Error> {
        self.channels.get(&id).inspect(|channel| channel.inbox.receive(bytes));
        Ok(())
    }

    async fn channel_eof(&mut self, id: ChannelId, _: &mut Session) -> Result<(), Error> {
        self.channels.get(&id).inspect(|channel| channel.inbox.finish());
        Ok(())
    }

    async fn channel_close(&mut self, id: ChannelId, _: &mut Session) -> Result<(), Error> {
        self.channels.remove(&id);
        Ok(())
    }

    // russh leaves these three unanswered, and the client would wait.

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        name: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        warn!(parent: &self.user, name = ?excerpt(name), "refused a subsystem");
        session.channel_failure(id)
    }

    async fn env_request(
        &mut self,
        id: ChannelId,
        _name: &str,
        _value: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        session.channel_failure(id)
    }

    async fn x11_request(
        &mut self,
        id: ChannelId,
        _is_single: bool,
        _protocol: &str,
        _cookie: &str,
        _screen: u32,
        session: &mut Session,
    ) -> Result<(), Error> {
        session.channel_failure(id)
    }
}
