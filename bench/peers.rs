//! Each kernel against the same program in another language.

use std::process::Command;

use crate::{Kernel, Outcome, Table, in_repository, least_times, timed};

/// The guests have no vector instructions and no tail calls, so the twins in C get none either.
const C_FLAGS: [&str; 3] = ["-O2", "-fno-tree-vectorize", "-fno-optimize-sibling-calls"];

#[derive(Clone, Copy, PartialEq)]
pub enum Peer {
    C,
    LuaJit,
    Python,
    /// The only one that races the interpreter.
    Lua,
}

const PEERS: [Peer; 4] = [Peer::C, Peer::LuaJit, Peer::Python, Peer::Lua];

/// A kernel's time over that of each peer that it has.
pub struct Race {
    pub folder: &'static str,
    pub title: String,
    ratios: [Option<f64>; PEERS.len()],
}

impl Race {
    pub fn against(&self, peer: Peer) -> Option<f64> {
        self.ratios[peer as usize]
    }
}

pub fn table(kernels: &[Kernel]) -> Outcome<(Table, Vec<Race>)> {
    let heads = ["Kernel", "C", "LuaJIT", "CPython", "Interpreter against Lua 5.4"];
    let (mut table, mut races) = (Table::new("peers", &heads), Vec::new());
    let cells = |title: String, ratios: [Option<f64>; 4], mark: &str| -> Vec<String> {
        let ratios =
            ratios.map(|it| it.map_or(String::new(), |it| format!("{mark}{it:.2}x{mark}")));
        [format!("{mark}{title}{mark}")].into_iter().chain(ratios).collect()
    };
    for folder in kernels.chunk_by(|a, b| a.folder == b.folder).filter(|it| !it[0].is_unusual()) {
        let first = races.len();
        for kernel in folder {
            let mut ratios = [None; PEERS.len()];
            for peer in PEERS {
                ratios[peer as usize] = race(kernel, peer)?;
            }
            table.row(&cells(kernel.title(), ratios, ""));
            races.push(Race { folder: kernel.folder, title: kernel.title(), ratios });
        }
        if folder.len() > 1 {
            let means = PEERS.map(|peer| geometric_mean(&races[first..], peer));
            table.row(&cells(format!("{}, geometric mean", folder[0].folder), means, "**"));
        }
    }
    Ok((table, races))
}

fn geometric_mean(races: &[Race], peer: Peer) -> Option<f64> {
    let logs: Vec<f64> = races.iter().filter_map(|it| it.against(peer)).map(f64::ln).collect();
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

fn race(kernel: &Kernel, peer: Peer) -> Outcome<Option<f64>> {
    let (folder, is_compiled) = (kernel.folder, matches!(kernel.folder, "cix" | "palladium"));
    let twin = |suffix: &str| {
        Some(in_repository(&format!("bench/{suffix}/{}.{suffix}", kernel.name)))
            .filter(|path| path.exists())
    };
    let native = kernel.path.with_extension("twin");
    let (program, script, seconds) = match (peer, twin("c"), twin("lua")) {
        (Peer::C, Some(source), _) => {
            timed(Command::new("gcc").args(C_FLAGS).arg(source).arg("-o").arg(&native))?;
            (native, None, 0.2)
        }
        (Peer::LuaJit, _, script @ Some(_)) => ("luajit".into(), script, 0.4),
        (Peer::Lua, _, script @ Some(_)) if !is_compiled => ("lua5.4".into(), script, 0.2),
        (Peer::Python, ..) if folder == "palladium" => {
            ("python3".into(), Some(kernel.path.clone()), 1.0)
        }
        _ => return Ok(None),
    };
    let theirs = |repeats: u32| {
        let mut command = Command::new(&program);
        command.args(&script).arg(repeats.to_string());
        command
    };
    let repeats = kernel.calibrate(seconds, theirs)?;
    if !agree(&kernel.result()?.0, &timed(&mut theirs(repeats))?.1) {
        return Err(format!("{} and {} disagree", kernel.title(), program.display()).into());
    }
    let ours = kernel.command(if peer == Peer::Lua { "interp" } else { "auto" });
    let times = least_times(&mut [ours, theirs(repeats)])?;
    Ok(Some(times[0] / times[1]))
}

/// Totals wrap at 32 bits on the machines, but not in Lua.
fn agree(ours: &str, theirs: &str) -> bool {
    let total = |text: &str| text.trim().parse::<i64>().ok().map(|it| it as u32);
    ours == theirs || total(ours).is_some_and(|ours| total(theirs) == Some(ours))
}
