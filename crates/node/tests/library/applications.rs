//! What is kept on disk. Supervision is tested with the cluster's, in `tests/node/cluster/contract.rs`.

use std::fs;
use std::path::Path;

use smalliron_node::{Deployment, Error, Node, Restart, Settings};

use crate::{ECHO, eventually, log, program};

fn deployment(name: &str, source: &str, restart: Restart) -> Deployment {
    let mut deployment = Deployment::new(name, program(source));
    (deployment.restart, deployment.most_restarts) = (restart, 2);
    deployment
}

fn in_folder(data: &Path) -> Result<Node, Error> {
    Node::start(Settings { data: Some(data.into()), ..Settings::default() })
}

fn names(node: &Node) -> Vec<String> {
    node.applications().unwrap().into_iter().map(|it| it.name).collect()
}

#[test]
fn deployments_come_back_and_bad_files_are_left_alone() {
    let data = tempfile::tempdir().unwrap();
    let (node, apps) = (in_folder(data.path()).unwrap(), data.path().join("apps"));
    assert!(matches!(in_folder(data.path()), Err(Error::DataInUse(_))));
    for name in ["Echo", "echo", "gone", "hurt"] {
        let mut deployment = deployment(name, ECHO, Restart::Always);
        deployment.replicas = 1 + u32::from(name == "echo");
        node.deploy(deployment).unwrap();
    }
    assert!(node.deploy(deployment("../out", ECHO, Restart::Always)).is_err());
    node.undeploy("gone").unwrap();
    node.shut_down();
    assert!(matches!(node.deploy(deployment("late", ECHO, Restart::Always)), Err(Error::ShutDown)));

    let mut hurt = fs::read(apps.join("hurt.app")).unwrap();
    hurt[40] ^= 1;
    fs::write(apps.join("hurt.app"), &hurt).unwrap();
    let node = in_folder(data.path()).unwrap();
    assert_eq!(names(&node), ["Echo", "echo", "echo"]);
    assert_eq!(fs::read(apps.join("hurt.app")).unwrap(), hurt);
}

#[test]
fn a_deployment_that_cannot_be_stored_leaves_the_old_one() {
    let data = tempfile::tempdir().unwrap();
    let node = in_folder(data.path()).unwrap();
    node.deploy(deployment("echo", ECHO, Restart::Always)).unwrap();
    let old = node.find("echo").unwrap();
    fs::remove_dir_all(data.path().join("apps")).unwrap();
    let refusal = node.deploy(deployment("echo", "print(1)", Restart::Always));
    assert!(matches!(refusal, Err(Error::Data { .. })) && node.find("echo").unwrap() == old);
}

/// The file is never to be made again: it stands for those that people have kept.
#[test]
fn a_deployment_of_version_1_still_starts() {
    let data = tempfile::tempdir().unwrap();
    fs::create_dir(data.path().join("apps")).unwrap();
    fs::write(data.path().join("apps/echo.app"), include_bytes!("version-1.app")).unwrap();
    let node = in_folder(data.path()).unwrap();
    let id = node.find("echo").unwrap();
    node.send(id, b"again".into()).unwrap();
    eventually(|| log(&node, id) == "again\n");
}
