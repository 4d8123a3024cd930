//! What a user who has logged in still cannot reach.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::sandbox::in_repository;
use crate::site::{NO_CONNECTION, Site};

const SECRET: &str = "swordfish";

#[test]
fn files_outside_the_folder_are_out_of_reach() {
    let Some(mut site) = Site::new() else { return };
    site.files.write("secret.pd", format!("print('{SECRET}')\n"));
    site.files.write("secret.cix", format!("{SECRET}\n"));
    site.files.write("shared/inside.pd", "print('welcome')\n");
    site.files.write("shared/includes.cix", "#include \"../secret.cix\"\nvoid main() {}\n");
    site.files.write("shared/imports.pd", "import link\n");
    symlink("../secret.pd", site.files.path("shared/link.pd")).unwrap();
    site.start("--folder shared");
    assert!(site.ask("", "!load inside.pd\n!continue\n").contains("welcome"));

    let absolute = site.files.path("secret.pd").display().to_string();
    let includes = format!("#include {:?}\nvoid main() {{}}\n", site.files.path("secret.cix"));
    let arc = fs::read_to_string(in_repository("examples/ironarc/hello.iasm")).unwrap();
    let mut attempts = vec![("!spawn - --language cix".to_owned(), &*includes)];
    for file in ["../secret.pd", &absolute, "link.pd", "includes.cix", "imports.pd"] {
        attempts.extend(["!load", "!spawn", "!deploy app"].map(|it| (format!("{it} {file}"), "")));
    }
    for device in ["storage=../secret.pd", "folder=..", "writable-folder=.."] {
        attempts.push((format!("!machine ironarc\n!plug {device}"), ""));
        attempts.push((format!("!spawn - --machine ironarc --device {device}"), &arc));
    }
    attempts.push(("!save ../written.ironrec".into(), ""));
    for (command, input) in attempts {
        let outcome = site.ssh(&command, input);
        assert_eq!(outcome.exit, Some(2), "{command}: {}", outcome.text());
        assert!(!outcome.stderr.contains(SECRET), "{command}: {}", outcome.stderr);
        let is_device = command.contains('=');
        assert!(!is_device || outcome.stderr.contains("the host's files"), "{}", outcome.stderr);
    }
    assert!(!site.files.path("written.ironrec").exists());
}

#[test]
fn saving_spares_what_is_loaded_and_keeps_permissions() {
    let Some(mut site) = Site::new() else { return };
    site.files.write("shared/program", "load $0 #1\nhlt\n");
    site.files.write("shared/private.ironrec", "");
    let private = site.files.path("shared/private.ironrec");
    fs::set_permissions(&private, fs::Permissions::from_mode(0o600)).unwrap();
    site.start("--folder shared");
    assert!(site.ssh("!load program\n!save ./program", "").stderr.contains("would overwrite"));
    site.ask("!load program\n!save private.ironrec", "");
    let saved = fs::metadata(&private).unwrap();
    assert!(saved.len() > 0 && saved.permissions().mode() & 0o777 == 0o600);
}

#[test]
fn without_a_folder_there_are_no_files() {
    let Some(site) = Site::serving("") else { return };
    site.files.write("here.pd", "print(1)\n");
    for command in ["!load here.pd", "!spawn here.pd", "!save here.ironrec"] {
        assert_eq!(site.ssh(command, "").exit, Some(2), "{command}");
    }
}

#[test]
fn the_folder_must_not_hold_the_keys() {
    let Some(site) = Site::new() else { return };
    site.files.write("shared/empty", "");
    assert!(site.refusal("--folder .").contains("move it with --data"));
    let refusal = site.refusal("--folder shared --authorized-keys shared/new/keys");
    assert!(refusal.contains("move it with --authorized-keys"));
    assert!(site.refusal("--folder missing").contains("cannot use missing"));
}

#[test]
fn nothing_is_forwarded() {
    let Some(site) = Site::serving("") else { return };
    let target = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = target.local_addr().unwrap();
    for (flags, command, refusal) in [
        (format!("-W {address}"), "", "administratively prohibited"),
        (format!("-o ExitOnForwardFailure=yes -R 0:{address}"), "!ps", "forwarding failed"),
        ("-s".into(), "sftp", "subsystem request failed"),
    ] {
        let outcome = site.ssh_with(&format!("-i ada {flags}"), command, "");
        assert_eq!(outcome.exit, NO_CONNECTION, "{flags}");
        assert!(outcome.stderr.contains(refusal), "{flags}: {}", outcome.stderr);
    }
    target.set_nonblocking(true).unwrap();
    assert!(target.accept().is_err());
}
