//! The flags with which `iron serve` joins a cluster.

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use smalliron_cluster::Cluster;
use smalliron_vm::assembler::parse_seconds;

#[derive(clap::Args)]
#[command(next_help_heading = "Cluster")]
pub struct ClusterFlags {
    /// Join the cluster on this NATS server, or on several with commas between them. A login comes
    /// from the URL, from NATS_USER and NATS_PASSWORD, or from NATS_TOKEN
    #[arg(long, value_name = "URL", requires = "name")]
    nats: Option<String>,
    /// A .creds file, or one with an NKey seed
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_creds: Option<PathBuf>,
    /// Use TLS, and trust these certificates in place of the system's
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_ca: Option<PathBuf>,
    /// This node's certificate, for a server that asks for one
    #[arg(long, value_name = "FILE", requires_all = ["nats", "nats_key"])]
    nats_cert: Option<PathBuf>,
    /// That certificate's key
    #[arg(long, value_name = "FILE", requires = "nats_cert")]
    nats_key: Option<PathBuf>,
    /// How many NATS servers keep a copy of a new cluster's data [default: 1]
    #[arg(long, value_name = "N", requires = "nats", value_parser = clap::value_parser!(u8).range(1..=5))]
    nats_copies: Option<u8>,
    /// How long this node may be silent before the others take its replicas over [default: 5]
    #[arg(long, value_name = "SECONDS", requires = "nats", value_parser = parse_seconds)]
    lease: Option<Duration>,
}

impl ClusterFlags {
    pub fn cluster(&self) -> Option<Cluster> {
        let mut cluster = Cluster::at(self.nats.as_ref()?);
        cluster.lease = self.lease.unwrap_or(cluster.lease);
        cluster.copies = self.nats_copies.map_or(cluster.copies, usize::from);
        let (access, secret) = (&mut cluster.access, |name| env::var(name).ok().map(Into::into));
        access.login = env::var("NATS_USER").ok().zip(secret("NATS_PASSWORD"));
        access.token = secret("NATS_TOKEN");
        access.credentials.clone_from(&self.nats_creds);
        access.authority.clone_from(&self.nats_ca);
        access.identity = self.nats_cert.clone().zip(self.nats_key.clone());
        Some(cluster)
    }

    /// The files that users must not reach, each with its flag.
    pub fn secret_files(&self) -> impl Iterator<Item = (&PathBuf, &'static str)> {
        let files = [(&self.nats_creds, "--nats-creds"), (&self.nats_key, "--nats-key")];
        files.into_iter().filter_map(|(path, flag)| Some((path.as_ref()?, flag)))
    }
}
