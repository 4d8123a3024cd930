use std::net::{SocketAddr, TcpListener};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fs, io};

use signal_hook::consts::{SIGINT, SIGTERM};
use smalliron_node::{Node, Settings};
use smalliron_vm::assembler::parse_size;
use tracing::Level;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::cluster_flags::ClusterFlags;
use crate::failure::{Exit, Failure};
use crate::ssh::{self, HostKeyError, Service};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to listen for SSH. Port 0 takes any that is free
    #[arg(long, value_name = "ADDR:PORT", default_value = "127.0.0.1:2244")]
    listen: SocketAddr,
    /// Where the host key and the deployed applications are kept
    #[arg(long, value_name = "DIR", default_value = "iron-data")]
    data: PathBuf,
    /// The public keys that may log in [default: authorized_keys in the data folder]
    #[arg(long, value_name = "FILE")]
    authorized_keys: Option<PathBuf>,
    /// What the node is called; in a cluster, no two alike [default: local]
    #[arg(long)]
    name: Option<String>,
    /// The only folder whose files users may read and write [default: none]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
    /// How many threads run processes [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    threads: Option<NonZero<u8>>,
    /// The most memory that one process may have
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    #[arg(default_value = format!("{}M", Settings::default().process_memory >> 20))]
    process_memory: u64,
    /// The most processes at once
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value = Settings::default().most_processes.to_string())]
    max_processes: NonZero<usize>,
    #[command(flatten)]
    cluster: ClusterFlags,
}

/// Why a node could not be started.
#[derive(Debug, thiserror::Error)]
pub enum ServeError {
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("cannot use {} as the --folder: {cause}", folder.display())]
    Folder { folder: PathBuf, cause: io::Error },
    #[error("cannot use {}: {cause}", folder.display())]
    Data { folder: PathBuf, cause: io::Error },
    #[error("{} is inside the --folder, where users could reach its keys; move it with {flag}", path.display())]
    Exposed { path: PathBuf, flag: &'static str },
    #[error(transparent)]
    HostKey(#[from] HostKeyError),
    #[error(transparent)]
    Node(#[from] smalliron_node::Error),
    #[error("cannot join the cluster: {0}")]
    Cluster(#[from] smalliron_cluster::Error),
    #[error("cannot start the server: {0}")]
    System(#[from] io::Error),
}

pub fn serve(arguments: &Arguments) -> Result<Exit, Failure> {
    let log = tracing_subscriber::fmt().with_writer(io::stderr).with_target(false);
    // A log that cannot be written is no reason to stop serving.
    let log = log.log_internal_errors(false).finish();
    // The NATS client's own lines repeat ours, and nobody has checked them for secrets.
    log.with(Targets::new().with_default(Level::INFO).with_target("async_nats", LevelFilter::OFF))
        .init();
    run_node(arguments)?;
    Ok(Exit::Success)
}

fn run_node(arguments: &Arguments) -> Result<(), ServeError> {
    let Arguments { listen, data, .. } = arguments;
    let authorized_keys =
        arguments.authorized_keys.clone().unwrap_or_else(|| data.join("authorized_keys"));
    let folder = arguments.folder.as_deref().map(resolve_folder).transpose()?;
    let keys = [(data, "--data"), (&authorized_keys, "--authorized-keys")];
    for (path, flag) in keys.into_iter().chain(arguments.cluster.secret_files()) {
        if folder.as_ref().is_some_and(|folder| lies_in(path, folder)) {
            return Err(ServeError::Exposed { path: path.clone(), flag });
        }
    }
    let stop = catch_signals()?;
    let listener = TcpListener::bind(listen)
        .map_err(|cause| ServeError::Listen { address: *listen, cause })?;

    let node = match arguments.cluster.cluster() {
        Some(cluster) => {
            fs::create_dir_all(data)
                .map_err(|cause| ServeError::Data { folder: data.clone(), cause })?;
            if data.join("apps").read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
                tracing::warn!(
                    "the applications in the data folder are not run in a cluster; deploy them again"
                );
            }
            cluster.join(arguments.settings())?
        }
        None => Node::start(arguments.settings())?,
    };
    let service = Service { node: node.clone(), folder, authorized_keys };
    let served = ssh::host_key(data)
        .map_err(ServeError::from)
        .and_then(|host_key| Ok(ssh::serve(listener, host_key, service, &stop)?));
    node.shut_down();
    served.inspect(|()| tracing::info!("stopped"))
}

impl Arguments {
    fn settings(&self) -> Settings {
        let usual = Settings::default();
        Settings {
            name: self.name.clone().unwrap_or(usual.name),
            threads: self.threads.map_or(usual.threads, |count| count.get().into()),
            process_memory: self.process_memory,
            most_processes: self.max_processes.get(),
            data: Some(self.data.clone()),
            ..usual
        }
    }
}

fn resolve_folder(folder: &Path) -> Result<PathBuf, ServeError> {
    let resolved = folder.read_dir().and_then(|_| folder.canonicalize());
    resolved.map_err(|cause| ServeError::Folder { folder: folder.into(), cause })
}

/// Whether `path` is in the folder, or will be once it is made.
fn lies_in(path: &Path, folder: &Path) -> bool {
    let path = Path::new(".").join(path);
    let nearest = path.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
    nearest.is_some_and(|nearest| nearest.starts_with(folder))
}

/// The first signal sets the flag. A second ends the process at once.
fn catch_signals() -> io::Result<Arc<AtomicBool>> {
    let stop = Arc::default();
    for signal in [SIGINT, SIGTERM] {
        let status = Exit::Interrupted as i32;
        signal_hook::flag::register_conditional_shutdown(signal, status, Arc::clone(&stop))?;
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    Ok(stop)
}
