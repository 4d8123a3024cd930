//! Who gets in, and how the node proves who it is.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::site::{NO_CONNECTION, Site};

pub fn is_admitted(site: &Site, flags: &str) -> bool {
    let outcome = site.ssh_with(flags, "!apps --json", "");
    if outcome.exit != Some(0) {
        assert_eq!(outcome.exit, NO_CONNECTION);
        assert!(outcome.stderr.contains("Permission denied (publickey)"), "{}", outcome.stderr);
    }
    outcome.exit == Some(0)
}

#[test]
fn only_a_listed_key_gets_in() {
    let Some(site) = Site::serving("") else { return };
    site.make_key("eve", "-t ed25519");
    assert!(is_admitted(&site, "-i ada"));
    assert!(!is_admitted(&site, "-i eve"));
    assert!(!is_admitted(&site, "-o IdentityFile=none"));
    assert!(is_admitted(&site, "-i eve -i ada"));
    let log = site.log();
    assert!(log.contains(r#"name="tester" key="ada"}: command line="!apps --json""#), "{log}");
    assert!(log.contains(r#"refused a key user="tester" key=SHA256:"#), "{log}");
}

#[test]
fn without_keys_it_says_how_to_add_one_and_needs_no_restart() {
    let Some(site) = Site::serving("--authorized-keys keys") else { return };
    assert!(site.log().contains("cat ~/.ssh/id_ed25519.pub >> keys"));
    let refused = site.ssh_with("-i ada", "!ps", "");
    assert_eq!(refused.exit, NO_CONNECTION);
    assert!(refused.stderr.contains("must add your public key"), "{}", refused.stderr);

    site.files.write("keys", site.files.read("ada.pub"));
    assert!(is_admitted(&site, "-i ada"));
    fs::set_permissions(site.files.path("keys"), Permissions::from_mode(0o666)).unwrap();
    assert!(!is_admitted(&site, "-i ada"));
    assert!(site.log().contains("anyone may write to it"));
}

#[test]
fn weak_keys_and_unenforced_options_admit_nobody() {
    let Some(site) = Site::serving("") else { return };
    let lines = [
        site.make_key("rsa", "-t rsa -b 2048"),
        site.make_key("short", "-t rsa -b 1024"),
        format!("command=\"!ps\" {}", site.make_key("bound", "-t ed25519")),
    ];
    site.files.write("data/authorized_keys", lines.concat());
    assert!(is_admitted(&site, "-i rsa"));
    for flags in ["-i short", "-i bound", "-i ada", "-i rsa -o PubkeyAcceptedKeyTypes=ssh-rsa"] {
        assert!(!is_admitted(&site, flags), "{flags}");
    }
    assert!(site.log().contains("line 3 is ignored: the option"));
}

#[test]
fn the_host_key_is_private_and_lasts() {
    let Some(mut site) = Site::serving("") else { return };
    let file = site.files.path("data/host_key");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
    assert!(is_admitted(&site, "-i ada"));
    site.signal("KILL");
    site.wait_for_exit();

    fs::set_permissions(&file, Permissions::from_mode(0o644)).unwrap();
    assert!(site.refusal("").contains("chmod 600"));
    fs::set_permissions(&file, Permissions::from_mode(0o600)).unwrap();
    site.start("");
    assert!(is_admitted(&site, "-i ada -o StrictHostKeyChecking=yes"));
}
