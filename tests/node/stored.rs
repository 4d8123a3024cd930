//! A data folder that an earlier release has left must keep serving.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::sandbox::{in_repository, listing};
use crate::site::{Site, eventually};

/// The folder is never to be made again: it stands for those that people have kept.
fn with_old_data() -> Option<Site> {
    let (site, old) = (Site::new()?, in_repository("tests/fixtures/release-0.1/data"));
    for file in [listing(&old), listing(&old.join("apps"))].concat() {
        if let Ok(bytes) = fs::read(&file) {
            site.files
                .write(&format!("data/{}", file.strip_prefix(&old).unwrap().display()), bytes);
        }
    }
    // Git does not keep this.
    fs::set_permissions(site.files.path("data/host_key"), Permissions::from_mode(0o600)).unwrap();
    let keys = [site.files.read("data/authorized_keys"), site.files.read("ada.pub")].concat();
    site.files.write("data/authorized_keys", keys);
    site.files.write("known_hosts", fs::read(old.with_file_name("known_hosts")).unwrap());
    Some(site)
}

fn wait_for_output(site: &Site, name: &str, text: &str) {
    eventually(text, || site.ask(&format!("!logs {name}"), "").contains(text).then_some(()));
}

#[test]
fn the_data_of_release_0_1_has_its_key_applications_and_settings() {
    let Some(mut site) = with_old_data() else { return };
    site.start("");
    assert_eq!(site.ssh_with("-i ada -o StrictHostKeyChecking=yes", "!ps", "").exit, Some(0));
    assert!(!site.log().contains("WARN"), "{}", site.log());

    assert_eq!(site.apps().iter().filter(|app| app["name"] == "Echo").count(), 2);
    site.ask("!send Echo again", "");
    wait_for_output(&site, "Echo", "again\n");
    site.wait_for_app("hello", "finished");
    wait_for_output(&site, "hello", "Hello");
    assert_eq!(site.wait_for_app("shaky", "failed")["restarts"], 1);
    wait_for_output(&site, "shaky", "status 3");
}

#[test]
fn a_deployment_that_meets_a_full_disk_leaves_the_old_one() {
    let Some(mut site) = Site::new() else { return };
    // In blocks of 512 or 1,024 bytes, which leaves room for the log.
    site.caps = &["-f 200"];
    site.start("");
    site.ask("!deploy app - --language palladium", "print('old')");
    let stored = site.files.read("data/apps/app.app");
    let refused = site.ssh("!deploy app - --language palladium", "#".repeat(1 << 20) + "\nprint()");
    assert_eq!((refused.exit, refused.stderr.lines().count()), (Some(2), 1));
    assert!(refused.stderr.contains("app.app") && refused.stderr.contains("too large"));
    assert_eq!(listing(&site.files.path("data/apps")).len(), 1);
    assert!(site.files.read("data/apps/app.app") == stored);
    wait_for_output(&site, "app", "old");
}
