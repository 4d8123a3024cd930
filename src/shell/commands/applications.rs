//! The node's supervised applications.

use serde_json::json;
use smalliron_node::{Deployment, Member, ReplicaInfo, ReplicaStatus, Restart};

use crate::shell::launch::Launch;
use crate::shell::{Done, Mistake, NODE, Shell, arguments};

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
    let (wants_json, replicas) =
        (arguments::flag(flag, "--json")?, shell.setup.node.applications()?);
    if wants_json {
        let entry = |ReplicaInfo { name, status, node, restarts, .. }: &ReplicaInfo| json!({"name": name, "status": status.to_string(), "node": node, "restarts": restarts});
        return shell.say(json!(replicas.iter().map(entry).collect::<Vec<_>>()).to_string());
    }
    let row = |ReplicaInfo { name, node, status, restarts, last_end }| {
        let process =
            if let ReplicaStatus::Running(id) = status { Some(id.to_string()) } else { None };
        let [node, process, last_end] =
            [node, process, last_end].map(|it| it.unwrap_or("-".into()));
        [name, status.to_string(), node, process, restarts.to_string(), last_end]
    };
    let heads = ["NAME", "STATUS", NODE, "PROCESS", "RESTARTS", "LAST END"];
    shell.tabulate(heads, replicas.into_iter().map(row).collect(), "nothing is deployed")
}

pub fn nodes(shell: &mut Shell, flag: &str) -> Done {
    let (wants_json, members) = (arguments::flag(flag, "--json")?, shell.setup.node.members()?);
    let status = |member: &Member| if member.is_draining { "draining" } else { "up" };
    if wants_json {
        let entry = |it: &Member| json!({"name": it.name, "status": status(it), "processes": it.processes, "replicas": it.replicas});
        return shell.say(json!(members.iter().map(entry).collect::<Vec<_>>()).to_string());
    }
    let row = |it: &Member| {
        [it.name.clone(), status(it).into(), it.processes.to_string(), it.replicas.to_string()]
    };
    shell.tabulate(
        ["NAME", "STATUS", "PROCESSES", "REPLICAS"],
        members.iter().map(row).collect(),
        "no node is a member",
    )
}

pub fn drain(shell: &mut Shell, node: &str) -> Done {
    let node = set_draining(shell, node, true)?;
    shell.say(format!("drained {node}"))
}

pub fn undrain(shell: &mut Shell, node: &str) -> Done {
    let node = set_draining(shell, node, false)?;
    shell.say(format!("{node} takes replicas again"))
}

/// Gives the node's name.
fn set_draining(shell: &Shell, node: &str, is_draining: bool) -> Result<String, Mistake> {
    let node = if node.is_empty() { shell.setup.node.name() } else { node.into() };
    shell.setup.node.set_draining(&node, is_draining)?;
    Ok(node)
}
