//! How to reach NATS. Secrets are taken out of the URLs, which can then be shown.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use async_nats::{ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;
use url::Url;

use crate::Error;

/// Text that is never shown.
#[derive(Clone, Default)]
pub struct Secret(String);

impl From<String> for Secret {
    fn from(text: String) -> Secret {
        Secret(text)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(secret)")
    }
}

/// The servers, and what they may ask for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Access {
    /// With commas between them. One may hold `USER:PASSWORD@` or `TOKEN@`.
    pub urls: Secret,
    /// A user and a password, unless a URL has them.
    pub login: Option<(String, Secret)>,
    /// A token, unless a URL has one.
    pub token: Option<Secret>,
    /// A `.creds` file, or one with an NKey seed.
    pub credentials: Option<PathBuf>,
    /// The certificates to trust in place of the system's, in PEM.
    pub authority: Option<PathBuf>,
    /// This node's certificate and its key, in PEM.
    pub identity: Option<(PathBuf, PathBuf)>,
}

impl Access {
    pub(crate) fn prepare(&self) -> Result<(Vec<ServerAddr>, ConnectOptions), Error> {
        let (mut login, mut token, mut servers) = (self.login.clone(), self.token.clone(), vec![]);
        for text in self.urls.0.split(',').map(str::trim) {
            let mut url = parse(text).ok_or(Error::Address)?;
            let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
            match (decode(url.username()), url.password().map(decode)) {
                (user, Some(password)) => (login, token) = (Some((user, password.into())), None),
                (word, None) if !word.is_empty() => (login, token) = (None, Some(word.into())),
                _ => {}
            }
            url.set_username("").and(url.set_password(None)).map_err(|()| Error::Address)?;
            servers.push(ServerAddr::from_url(url).map_err(|_| Error::Address)?);
        }
        let mut options = ConnectOptions::new();
        if let Some((user, Secret(password))) = login {
            options = options.user_and_password(user, password);
        }
        if let Some(Secret(token)) = token {
            options = options.token(token);
        }
        if let Some(path) = &self.credentials {
            let text = String::from_utf8_lossy(&read(path)?).replace('\r', "");
            options = match text.trim_start_matches('\u{FEFF}').trim() {
                seed if seed.starts_with("SU") && !seed.contains('\n') => options.nkey(seed.into()),
                text => options
                    .credentials(&format!("{text}\n"))
                    .map_err(|_| Error::Credentials(path.clone()))?,
            };
        }
        if let Some(path) = &self.authority {
            options = read(path).map(|_| options.add_root_certificates(path.clone()))?;
        }
        if let Some((certificate, key)) = self.identity.clone() {
            read(&certificate).and(read(&key))?;
            options = options.add_client_certificate(certificate, key);
        }
        Ok((servers, options))
    }
}

fn parse(text: &str) -> Option<Url> {
    let scheme = if text.contains("://") { "" } else { "nats://" };
    let url = Url::parse(&format!("{scheme}{text}")).ok()?;
    // A `/`, `?` or `#` in a password would leave part of it in what is taken for the address.
    let is_bare = ["", "/"].contains(&url.path()) && url.query().or(url.fragment()).is_none();
    (is_bare && url.has_host() && ["nats", "tls"].contains(&url.scheme())).then_some(url)
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|cause| Error::File { path: path.into(), cause })
}

#[cfg(test)]
mod tests {
    use crate::Cluster;

    #[test]
    fn no_secret_is_left_in_what_could_be_shown() {
        for (urls, servers) in [
            ("nats://user:hush@127.0.0.1:1", 1),
            ("hush@localhost, tls://u:hush%2F@[::1]:2", 2),
            ("nats://user:12/hush@localhost", 0),
            ("nats://user:12#hush@localhost", 0),
            ("nats://user:hush", 0),
            ("http://hush@localhost", 0),
            ("", 0),
        ] {
            let cluster = Cluster::at(urls);
            let prepared = cluster.access.prepare().map(|(servers, _)| servers);
            assert_eq!(prepared.as_ref().map_or(0, Vec::len), servers, "{urls}");
            assert!(!format!("{cluster:?} {prepared:?}").contains("hush"), "{urls}");
        }
    }
}
