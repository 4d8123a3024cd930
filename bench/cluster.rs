//! Messages between two nodes, through a NATS server on the same computer.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use smalliron_cluster::Cluster;
use smalliron_node::{Deployment, Node, Settings};
use smalliron_vm::Program;

use crate::{Outcome, RUNS, Table, in_repository};

pub fn table(scratch: &Path) -> Outcome<Table> {
    let mut command = Command::new("nats-server");
    command.args(["-js", "-a", "127.0.0.1", "-p", "-1", "-sd"]).arg(scratch.join("nats"));
    let mut server = command
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|it| format!("cannot run {command:?}: {it}"))?;
    let mut log =
        BufReader::new(server.stderr.take().ok_or("no pipe")?).lines().map_while(Result::ok);
    let address =
        log.find_map(|line| Some(line.split_once("client connections on ")?.1.to_owned()));
    let table = measure(&address.unwrap_or_default());
    server.kill().and_then(|()| server.wait())?;
    table
}

fn measure(address: &str) -> Outcome<Table> {
    let join = |name: &str| {
        Cluster::at(address).join(Settings { name: name.into(), ..Settings::default() })
    };
    let nodes = [join("a")?, join("b")?];
    let program = Program::from_file(in_repository("bench/node/partner.pd"))?;
    let mut table =
        Table::new("cluster", &["", "Between processes from `!spawn`", "Between replicas"]);

    let spawned = [nodes[0].spawn(&program)?, nodes[1].spawn(&program)?];
    for name in ["first", "second"] {
        nodes[0].deploy(Deployment::new(name, program.clone()))?;
    }
    let replicas = [nodes[0].find("first")?, nodes[0].find("second")?];
    let seconds_each = |job: &str, count: u32| -> Outcome<Vec<f64>> {
        let least = |&[own, other]: &[u32; 2]| {
            let times =
                (0..RUNS).map(|_| seconds(&nodes[0], own, format!("{job} {other} {count}")));
            Ok(times.collect::<Outcome<Vec<_>>>()?.into_iter().fold(f64::MAX, f64::min)
                / f64::from(count))
        };
        [spawned, replicas].iter().map(least).collect()
    };
    let rates = seconds_each("stream", 1_000_000)?
        .into_iter()
        .map(|it| format!("{:.2} million", 1e-6 / it));
    table.row(
        &["Small messages a second, one way".into()].into_iter().chain(rates).collect::<Vec<_>>(),
    );
    let trips = seconds_each("rally", 3000)?.into_iter().map(|it| format!("{:.2} ms", it * 1e3));
    table.row(&["A message and its answer".into()].into_iter().chain(trips).collect::<Vec<_>>());
    Ok(table)
}

fn seconds(node: &Node, process: u32, order: String) -> Outcome<f64> {
    let (before, start) = (node.log(process)?.len(), Instant::now());
    node.send(process, order.into())?;
    while node.log(process)?.len() == before {
        sleep(Duration::from_millis(1));
    }
    let log = String::from_utf8(node.log(process)?)?;
    if log[before..].starts_with("done") {
        Ok(start.elapsed().as_secs_f64())
    } else {
        Err(log.into())
    }
}
