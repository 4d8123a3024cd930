//! Processes and messages, beside Erlang's.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use smalliron_node::{Node, Settings};
use smalliron_vm::Program;
use smalliron_vm::core::{PostReply, PostRequest, Recipient};

use crate::{IRON, Outcome, Table, in_repository, kilobytes, least_times, timed};

const ROUND_TRIPS: usize = 1_000_000;
const IDLE_PROCESSES: usize = 100_000;
const QUESTIONS: usize = 1000;

pub fn table(scratch: &Path) -> Outcome<Table> {
    let twins = in_repository("bench/node/twins.erl");
    timed(Command::new("erlc").arg("-o").arg(scratch).arg(twins))?;
    let iron = |name: &str, count: usize| -> Outcome<Command> {
        let text = fs::read_to_string(in_repository(&format!("bench/node/{name}.pd")))?;
        let (path, mut iron) = (scratch.join(format!("{name}{count}.pd")), Command::new(IRON));
        fs::write(&path, text.replace("@REPS@", &count.to_string()))?;
        iron.arg(path);
        Ok(iron)
    };
    let beam = |name: &str, count: usize| {
        let mut erl = Command::new("erl");
        erl.args(["-noshell", "-pa"]).arg(scratch).args([
            "-run",
            "twins",
            name,
            &count.to_string(),
        ]);
        erl
    };
    let mut table = Table::new("node", &["", "Small Iron", "BEAM"]);

    // What a run of no rounds takes is taken off.
    let (name, many) = ("round_trip", ROUND_TRIPS);
    let times =
        least_times(&mut [iron(name, many)?, iron(name, 0)?, beam(name, many), beam(name, 0)])?;
    let each =
        |index: usize| format!("{:.2} µs", (times[index] - times[index + 1]) * 1e6 / many as f64);
    table.row(&["A message and its answer".into(), each(0), each(2)]);

    let (name, many) = ("idle", IDLE_PROCESSES);
    let each = |with, without| -> Outcome<String> {
        Ok(format!("{:.1} KB", (resident(with)? - resident(without)?) / many as f64))
    };
    let sizes = [each(iron(name, many)?, iron(name, 0)?)?, each(beam(name, many), beam(name, 0))?];
    table.row(&[&format!("Each of {many} waiting processes"), &sizes[0], &sizes[1]]);

    let (_, printed) = timed(&mut beam("crowd", QUESTIONS))?;
    let theirs = printed.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [ours, theirs] = [answer_times()?, theirs].map(|mut microseconds: Vec<u128>| {
        microseconds.sort_unstable();
        format!("{:.2} ms", microseconds[microseconds.len() * 99 / 100] as f64 / 1e3)
    });
    table.row(&["An answer among 100 busy processes, 99th percentile", &ours, &theirs]);
    Ok(table)
}

/// The kilobytes that a program takes once it has said that it is ready.
fn resident(mut command: Command) -> Outcome<f64> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().ok_or("no pipe")?).read_line(&mut line)?;
    let size = kilobytes(&child.id().to_string(), "VmRSS:");
    child.stdin.as_mut().ok_or("no pipe")?.write_all(b"\n")?;
    if child.wait()?.success() && line == "ready\n" {
        size
    } else {
        Err(format!("{command:?} failed").into())
    }
}

/// The questions come from outside the node's threads, as a shell's do.
fn answer_times() -> Outcome<Vec<u128>> {
    let (node, program) = (
        Node::start(Settings::default())?,
        Program::from_file(in_repository("bench/node/crowd.pd"))?,
    );
    let (server, client) = (Recipient::Id(node.spawn(&program)?), node.admit(&program));
    let ask = || {
        sleep(Duration::from_millis(1));
        let start = Instant::now();
        if client.post(PostRequest::Send(server.clone(), b"?".into())) != PostReply::Done {
            return Err("the server has gone".into());
        }
        while client.post(PostRequest::Receive(Some(0))) == PostReply::Nothing {
            sleep(Duration::from_micros(50));
        }
        Ok(start.elapsed().as_micros())
    };
    ask()?;
    (0..QUESTIONS).map(|_| ask()).collect()
}
