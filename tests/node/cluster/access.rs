//! Getting in, and being told why not.

use std::process::Command;

use super::nats::Nats;
use crate::outside::needs;
use crate::site::{Site, eventually};

const SECRET: &str = "hush/hush";

fn joins(site: &mut Site, flags: &str) {
    site.start(&format!("--name a {flags}"));
    assert!(site.ask("!nodes --json", "").contains(r#""name":"a""#));
    site.signal("TERM");
    assert_eq!(site.wait_for_exit(), Some(0));
    assert!(!site.log().contains("hush"), "{}", site.log());
}

fn is_refused(site: &Site, flags: &str, cause: &str) {
    let refusal = site.refusal(&format!("--name a {flags}"));
    assert!(refusal.contains(cause) && !refusal.contains("hush"), "{refusal}");
}

#[test]
fn passwords_and_tokens_work_and_are_never_shown() {
    let Some((mut nats, mut site)) = Nats::new().zip(Site::new()) else { return };
    nats.start(&format!("-js --user iron --pass {SECRET}"));
    let port = nats.port;
    let at = |login: &str| format!("--nats nats://{login}@127.0.0.1:{port}");
    joins(&mut site, &at("iron:hush%2Fhush"));
    is_refused(&site, &at("iron:hush"), "authorization violation");
    is_refused(&site, &at("iron:hush/hush"), "should look like");
    is_refused(&site, &format!("{}, nats://iron:hush@localhost", at("iron:hush")), "unexpected");

    nats.kill();
    nats.start(&format!("-js --auth {SECRET}"));
    joins(&mut site, &at("hush%2Fhush"));
    site.environment = vec![("NATS_TOKEN", SECRET)];
    joins(&mut site, &format!("--nats {}", nats.url()));
    site.files.write("bad.creds", SECRET);
    is_refused(
        &site,
        &format!("--nats {} --nats-creds bad.creds", nats.url()),
        "bad.creds holds neither",
    );
    is_refused(&site, &format!("--nats {} --nats-creds none", nats.url()), "cannot read none");
}

#[test]
fn an_nkey_works_but_not_from_within_users_reach() {
    let Some((mut nats, mut site)) = Nats::new().zip(Site::new()) else { return };
    let key = nkeys::KeyPair::new_user();
    nats.files
        .write("conf", format!("authorization {{ users: [{{ nkey: {} }}] }}", key.public_key()));
    nats.start("-js -c conf");
    site.files.write("open/seed", format!("{}\r\n", key.seed().unwrap()));
    let flags = format!("--nats {} --nats-creds open/seed", nats.url());
    joins(&mut site, &flags);
    assert!(!site.log().contains(&key.seed().unwrap()));
    is_refused(&site, &format!("{flags} --folder open"), "inside the --folder");
}

#[test]
fn tls_checks_both_ends() {
    let Some((mut nats, mut site)) = Nats::new().zip(Site::new()) else { return };
    if !needs("`openssl`", Command::new("openssl").arg("version").output().is_ok()) {
        return;
    }
    let certify = |name: &str, flags: &str| {
        let line = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} \
             -keyout {name}.key -out {name}.pem {flags}"
        );
        let output = Command::new("openssl")
            .args(line.split_whitespace())
            .current_dir(nats.files.path(""))
            .output();
        assert!(output.as_ref().unwrap().status.success(), "{output:?}");
        for file in [format!("{name}.key"), format!("{name}.pem")] {
            site.files.write(&file, nats.files.read(&file));
        }
    };
    let leaf = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    for (name, flags) in [("ca", ""), ("stranger", ""), ("server", leaf), ("node", leaf)] {
        certify(name, flags);
    }
    nats.start("-js --tlsverify --tlscert server.pem --tlskey server.key --tlscacert ca.pem");
    let (url, identity) = (
        format!("--nats tls://127.0.0.1:{}", nats.port),
        "--nats-cert node.pem --nats-key node.key",
    );
    joins(&mut site, &format!("{url} --nats-ca ca.pem {identity}"));
    is_refused(&site, &format!("{url} --nats-ca stranger.pem {identity}"), "certificate");
    is_refused(&site, &format!("{url} --nats-ca ca.pem"), "ertificate");
}

#[test]
fn a_node_waits_for_a_server_that_is_away_but_not_for_one_that_is_wrong() {
    let Some((mut nats, mut site)) = Nats::new().zip(Site::new()) else { return };
    nats.start("");
    let flags = format!("--nats {}", nats.url());
    is_refused(&site, &flags, "start it with `-js`");
    is_refused(&site, &format!("{flags} --lease 0.5"), "a lease lasts from 1");
    assert!(site.refusal(&flags).contains("--name"));

    nats.kill();
    nats.start("-js");
    is_refused(&site, &format!("{flags} --nats-copies 3"), "non-clustered");

    nats.kill();
    site.start(&format!("{flags} --name a"));
    assert!(site.ssh("!apps", "").stderr.contains("cannot connect to NATS"));
    let refusal = site.ssh("!spawn - --language palladium", "print(1)").stderr;
    assert!(refusal.contains("has not joined"), "{refusal}");
    nats.start("-js");
    eventually("it to join", || (site.ssh("!apps", "").exit == Some(0)).then_some(()));
}
