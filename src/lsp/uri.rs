//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// The path that a URI names, if it names one.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let path = uri.path().as_estr().decode().into_string_lossy();
    let host = uri.authority().map(|it| it.as_str()).filter(|it| !matches!(*it, "" | "localhost"));
    Some(match host {
        Some(host) => format!("//{host}{path}").into(),
        None if cfg!(windows) => path.trim_start_matches('/').into(),
        None => path.into_owned().into(),
    })
}

/// The URI of an absolute path.
pub fn of_path(path: &Path) -> Option<Uri> {
    let mut path = path.to_str().filter(|_| path.is_absolute())?.to_owned();
    if cfg!(windows) {
        path = after_scheme_on_windows(&path);
    }
    let escape = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    format!("file://{}", path.bytes().map(escape).collect::<String>()).parse().ok()
}

/// A share's server is the URI's host, and a drive has none.
fn after_scheme_on_windows(path: &str) -> String {
    let path = path.replace('\\', "/");
    match (path.strip_prefix("//?/"), path.strip_prefix("//")) {
        (Some(rest), _) => rest.strip_prefix("UNC/").map_or(format!("/{rest}"), Into::into),
        (None, share) => share.map_or(format!("/{path}"), Into::into),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn drives_and_shares() {
        let paths = [r"C:\a", r"\\?\C:\a", r"\\host\share\a", r"\\?\UNC\host\share\a"];
        let expected = ["/C:/a", "/C:/a", "host/share/a", "host/share/a"];
        assert_eq!(paths.map(super::after_scheme_on_windows), expected);
    }
}
