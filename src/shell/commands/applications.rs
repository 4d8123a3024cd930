//! The node's supervised applications.

use serde_json::json;
use smalliron_node::{Deployment, ReplicaInfo, ReplicaStatus, Restart, Status};

use crate::shell::launch::Launch;
use crate::shell::{Done, Shell, arguments};

pub fn deploy(shell: &mut Shell, words: &str) -> Done {
    let (name, rest) = arguments::first_word(words);
    let launch = Launch::parse(rest, &["restart", "max-restarts", "replicas"])?;
    let restart = launch.setting("restart", "always, on-failure or never", |word| match word {
        "always" => Some(Restart::Always),
        "on-failure" => Some(Restart::OnFailure),
        "never" => Some(Restart::Never),
        _ => None,
    })?;
    let count = |flag| launch.setting(flag, "a number", |word| word.parse().ok());
    let (most_restarts, replicas) = (count("max-restarts")?, count("replicas")?);
    let mut deployment = Deployment::new(name, shell.build(&launch, name)?);
    deployment.restart = restart.unwrap_or(deployment.restart);
    deployment.most_restarts = most_restarts.unwrap_or(deployment.most_restarts);
    deployment.replicas = replicas.unwrap_or(deployment.replicas);
    shell.setup.node.deploy(deployment)?;
    shell.say(format!("deployed {name}"))
}

pub fn undeploy(shell: &mut Shell, name: &str) -> Done {
    shell.setup.node.undeploy(name)?;
    shell.say(format!("undeployed {name}"))
}

pub fn list(shell: &mut Shell, flag: &str) -> Done {
    let (replicas, node) = (shell.setup.node.applications(), shell.setup.node.name());
    if arguments::flag(flag, "--json")? {
        let entry = |ReplicaInfo { name, status, restarts, .. }: &ReplicaInfo| json!({"name": name, "status": status.to_string(), "node": node, "restarts": restarts});
        return shell.say(json!(replicas.iter().map(entry).collect::<Vec<_>>()).to_string());
    }
    let row = |ReplicaInfo { name, status, restarts, last_end, .. }| {
        let process =
            if let ReplicaStatus::Running(id) = status { id.to_string() } else { "-".into() };
        [name, status.to_string(), process, restarts.to_string(), last_end.unwrap_or("-".into())]
    };
    let heads = ["NAME", "STATUS", "PROCESS", "RESTARTS", "LAST END"];
    shell.tabulate(heads, replicas.into_iter().map(row).collect(), "nothing is deployed")
}

pub fn nodes(shell: &mut Shell, flag: &str) -> Done {
    let (name, processes) = (shell.setup.node.name(), shell.setup.node.processes());
    let alive = processes.iter().filter(|it| !matches!(it.status, Status::Ended(_))).count();
    match arguments::flag(flag, "--json")? {
        true => shell.say(json!([{"name": name, "processes": alive}]).to_string()),
        false => shell.tabulate(["NAME", "PROCESSES"], vec![[name, alive.to_string()]], ""),
    }
}
