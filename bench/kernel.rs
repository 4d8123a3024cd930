//! The programs that are timed. In each, `@REPS@` stands for how often it repeats its work.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use smalliron_vm::assembler::parse_number;
use smalliron_vm::{LANGUAGES, MACHINES};

use crate::{IRON, Outcome, in_repository, timed};

/// As often as every machine can count.
pub const MOST_REPEATS: u32 = 32767;
/// The folder of programs that have no twins, because only a guest could do what they do.
const UNUSUAL: &str = "unusual";

pub struct Kernel {
    pub folder: &'static str,
    pub name: String,
    text: String,
    /// Where it is written to be run.
    pub path: PathBuf,
}

impl Kernel {
    pub fn all(scratch: &Path) -> Outcome<Vec<Kernel>> {
        let machines = MACHINES.iter().map(|machine| machine.about().name);
        let mut kernels = Vec::new();
        for folder in machines.chain(LANGUAGES.iter().map(|it| it.name())).chain([UNUSUAL]) {
            let entries = fs::read_dir(in_repository("bench").join(folder))?;
            let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
            paths.sort();
            for path in paths {
                let file = scratch.join(path.file_name().ok_or("a kernel has a name")?);
                kernels.push(Kernel::new(folder, file, fs::read_to_string(path)?));
            }
        }
        // The first runs only once; the second is as large, and is evenly warm.
        let large = straight_code(50_000);
        kernels.push(Kernel::new(UNUSUAL, scratch.join("once.iasm"), large.clone() + "end"));
        let looped = format!("mov @REPS@ ehx\ntop:\n{large}decl ehx ehx\ncmpl ehx 0\njne top\nend");
        kernels.push(Kernel::new(UNUSUAL, scratch.join("large.iasm"), looped));
        Ok(kernels)
    }

    fn new(folder: &'static str, path: PathBuf, text: String) -> Kernel {
        let name = path.file_stem().unwrap_or_default().display().to_string();
        Kernel { folder, name, text, path }
    }

    pub fn title(&self) -> String {
        format!("{}/{}", self.folder, self.name)
    }

    pub fn is_unusual(&self) -> bool {
        self.folder == UNUSUAL
    }

    /// Writes it with enough repeats for `command` to take that many seconds.
    pub fn calibrate(&self, seconds: f64, command: impl Fn(u32) -> Command) -> Outcome<u32> {
        let mut repeats = 1;
        loop {
            self.write(repeats)?;
            let is_final = repeats == MOST_REPEATS || !self.text.contains("@REPS@");
            if is_final || timed(&mut command(repeats))?.0 >= seconds {
                return Ok(repeats);
            }
            repeats = (repeats * 2).min(MOST_REPEATS);
        }
    }

    pub fn write(&self, repeats: u32) -> Outcome<()> {
        Ok(fs::write(&self.path, self.text.replace("@REPS@", &repeats.to_string()))?)
    }

    /// The command that runs it, as it was last written.
    pub fn command(&self, engine: &str) -> Command {
        let mut iron = Command::new(IRON);
        iron.arg(&self.path).args(["--engine", engine]).args(self.noted("flags:"));
        iron
    }

    /// What it prints, or else the register that it names as holding its result; and its steps.
    pub fn result(&self) -> Outcome<(String, f64)> {
        let file = self.path.with_extension("json");
        let (_, output) = timed(self.command("auto").arg("--state").arg(&file))?;
        let state: serde_json::Value = serde_json::from_slice(&fs::read(file)?)?;
        let result = match self.noted("result:").next() {
            Some(name) => {
                let hex = state["registers"][name].as_str().ok_or("no such register")?;
                format!("{}\n", parse_number(hex)? as u32)
            }
            None => output,
        };
        Ok((result, state["steps"].as_f64().ok_or("the state has no steps")?))
    }

    /// The words after `key` in a comment.
    pub fn noted(&self, key: &str) -> impl Iterator<Item = &str> {
        let rest = self.text.lines().find_map(|line| Some(line.split_once(key)?.1));
        rest.unwrap_or_default().split_whitespace()
    }
}

/// IronArc assembly with that many lines, of which every eighth is a branch forward.
pub fn straight_code(lines: usize) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), String::new());
    for line in 0..lines {
        let [a, b, c] = [(); 3].map(|()| ["eax", "ebx", "ecx", "edx"][rng.usize(..4)]);
        let _ = match line % 8 {
            3 => writeln!(text, "cmpl DWORD {a} {b}"),
            4 => writeln!(text, "jlt skip{}", line / 8),
            7 => writeln!(text, "skip{}: addl DWORD {a} {} {c}", line / 8, rng.u32(..)),
            _ => writeln!(text, "{} DWORD {a} {b} {c}", ["addl", "subl", "bwxorl"][rng.usize(..3)]),
        };
    }
    text
}
