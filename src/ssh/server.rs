//! Accepting connections, and ending them all when the node stops.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use russh::keys::{HashAlg, PrivateKey};
use russh::server::{Config, start_stream};
use russh::{Disconnect, MethodKind, SshId};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot, watch};
use tokio::time::{sleep, timeout};
use tracing::{Instrument, info, info_span, warn};

use super::authorized_keys::AuthorizedKeys;
use super::connection::Connection;
use super::{Service, limits};

/// How long a wait for a connection lasts, before the signal to stop gets another look.
const PATIENCE: Duration = Duration::from_millis(100);
/// How long clients and shells get to end by themselves.
const FAREWELL_TIME: Duration = Duration::from_secs(3);

struct Server {
    config: Arc<Config>,
    service: Arc<Service>,
    connections: Arc<Semaphore>,
    logins: Arc<Semaphore>,
    shells: Arc<Semaphore>,
    /// Each connection has a receiver for as long as it lasts.
    stopping: watch::Sender<()>,
}

/// Serves until `stop` is set.
pub fn serve(
    listener: std::net::TcpListener,
    host_key: PrivateKey,
    service: Service,
    stop: &AtomicBool,
) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let address = listener.local_addr()?;
    listener.set_nonblocking(true)?;
    info!("the host key is {}", host_key.fingerprint(HashAlg::Sha256));
    AuthorizedKeys::read(&service.authorized_keys).log_problems(&service.authorized_keys);
    let server = Server {
        config: Arc::new(config(host_key)),
        service: Arc::new(service),
        connections: Arc::new(Semaphore::new(limits::MOST_CONNECTIONS)),
        logins: Arc::new(Semaphore::new(limits::MOST_LOGINS)),
        shells: Arc::new(Semaphore::new(limits::MOST_SHELLS as usize)),
        stopping: watch::Sender::new(()),
    };
    runtime.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        info!("listening on {address}");
        server.accept(listener, stop).await;
        server.shut_down().await;
        Ok(())
    })
}

fn config(host_key: PrivateKey) -> Config {
    Config {
        server_id: SshId::Standard("SSH-2.0-SmallIron".into()),
        keys: vec![host_key],
        methods: [MethodKind::PublicKey][..].into(),
        auth_rejection_time: limits::REFUSAL_DELAY,
        // Every client begins by asking which methods there are, and russh counts that too.
        max_auth_attempts: limits::LOGIN_ATTEMPTS + 1,
        auth_rejection_time_initial: Some(Duration::ZERO),
        keepalive_interval: Some(limits::KEEPALIVE_INTERVAL),
        keepalive_max: limits::MOST_MISSED_KEEPALIVES,
        ..Config::default()
    }
}

impl Server {
    async fn accept(&self, listener: TcpListener, stop: &AtomicBool) {
        while !stop.load(Ordering::Relaxed) {
            match timeout(PATIENCE, listener.accept()).await {
                Ok(Ok((socket, from))) => info_span!("ssh", %from).in_scope(|| self.admit(socket)),
                // Such as a lack of file descriptors, which passes.
                Ok(Err(error)) => {
                    warn!("cannot accept a connection: {error}");
                    sleep(PATIENCE).await;
                }
                Err(_elapsed) => {}
            }
        }
    }

    fn admit(&self, socket: TcpStream) {
        let Ok(place) = Arc::clone(&self.connections).try_acquire_owned() else {
            return warn!("turned away: there are {} connections", limits::MOST_CONNECTIONS);
        };
        let Ok(login) = Arc::clone(&self.logins).try_acquire_owned() else {
            return warn!("turned away: {} others are logging in", limits::MOST_LOGINS);
        };
        // Without it, the echo of typing is only slower.
        let _ = socket.set_nodelay(true);
        let (on_login, logged_in) = oneshot::channel();
        let connection = Connection::new(self.service.clone(), self.shells.clone(), on_login);
        let talk = converse(self.config.clone(), socket, connection, self.stopping.subscribe());
        let watched = async move {
            tokio::select! {
                ending = talk => match ending {
                    Ok(()) => info!("disconnected"),
                    Err(russh::Error::IO(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                        info!("hung up");
                    }
                    Err(error) => info!(why = ?error.to_string(), "disconnected"),
                },
                () = login_deadline(logged_in, login) => warn!("took too long to log in"),
            }
            drop(place);
        };
        tokio::spawn(watched.in_current_span());
    }

    async fn shut_down(&self) {
        info!("shutting down");
        self.stopping.send_replace(());
        let _ = timeout(FAREWELL_TIME, async {
            self.stopping.closed().await;
            self.shells.acquire_many(limits::MOST_SHELLS).await
        })
        .await;
    }
}

async fn converse(
    config: Arc<Config>,
    socket: TcpStream,
    connection: Connection,
    mut stopping: watch::Receiver<()>,
) -> Result<(), russh::Error> {
    let (handle, session) = tokio::select! {
        started = start_stream(config, socket, connection) => started?,
        _ = stopping.changed() => return Ok(()),
    };
    let farewell = async {
        let _ = stopping.changed().await;
        let reason = "the node is shutting down".into();
        let _ = handle.disconnect(Disconnect::ByApplication, reason, "en".into()).await;
        std::future::pending().await
    };
    tokio::select! {
        ending = session => ending,
        never = farewell => never,
    }
}

/// Ends only if the client fails to log in in time, and holds its place until then.
async fn login_deadline(logged_in: oneshot::Receiver<()>, place: OwnedSemaphorePermit) {
    if timeout(limits::LOGIN_TIME, logged_in).await.is_ok() {
        drop(place);
        std::future::pending().await
    }
}
