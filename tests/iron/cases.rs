//! The conformance cases in `tests/cases`.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs;

use serde::Deserialize;
use serde_json::Value;
use smalliron_vm::assembler::parse_number;
use smalliron_vm::{LANGUAGES, machine_named};

use crate::sandbox::{ENGINES, Sandbox, in_repository, listing};

#[test]
fn b32() {
    check_folder("b32");
}

#[test]
fn cix() {
    check_folder("cix");
}

#[test]
fn ironarc() {
    check_folder("ironarc");
}

#[test]
fn iridium() {
    check_folder("iridium");
}

#[test]
fn palladium() {
    check_folder("palladium");
}

#[test]
fn toy() {
    check_folder("toy");
}

#[derive(Deserialize)]
pub struct Suite {
    pub case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,
    about: String,
    machine: String,
    language: Option<String>,
    oracle: String,
    pub source: Option<String>,
    files: BTreeMap<String, String>,
    pub binary: Option<String>,
    build_args: Vec<String>,
    run_args: Vec<String>,
    stdin: String,
    stdout: Option<String>,
    pub exit: i32,
    error: Option<String>,
    line: Option<usize>,
    registers: BTreeMap<String, String>,
    memory: BTreeMap<String, String>,
}

pub const REFUSED: i32 = 2;

pub fn suites(folder: &str) -> Vec<Suite> {
    let read = |file| toml::from_str(&fs::read_to_string(file).unwrap()).unwrap();
    listing(&in_repository("tests/cases").join(folder)).into_iter().map(read).collect()
}

fn check_folder(folder: &str) {
    let (mut count, mut failures) = (0, Vec::new());
    for suite in suites(folder) {
        count += suite.case.len();
        for case in suite.case {
            if let Err(why) = case.check() {
                failures
                    .push(format!("{} ({} Oracle: {}): {why}", case.name, case.about, case.oracle));
            }
        }
    }
    assert!(count > 0, "there are no cases for {folder}");
    assert!(failures.is_empty(), "{} of {count} failed:\n{}", failures.len(), failures.join("\n"));
}

fn expect<T: PartialEq + Debug>(what: &str, got: T, wanted: T) -> Result<(), String> {
    if got == wanted { Ok(()) } else { Err(format!("{what}: got {got:?}, wanted {wanted:?}")) }
}

pub fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

fn without_assembler_version(mut binary: Vec<u8>) -> Vec<u8> {
    if let [b'I', b'E', b'X', b'E', _, _, _, _, rest @ ..] = &mut binary[..] {
        rest.iter_mut().take(4).for_each(|byte| *byte = 0);
    }
    binary
}

impl Case {
    fn check(&self) -> Result<(), String> {
        let sandbox = Sandbox::new();
        match &self.source {
            Some(source) if !self.build(&sandbox, source)? => return Ok(()),
            Some(_) => {}
            None => sandbox.write("program.bin", bytes(self.binary.as_ref().unwrap())),
        }
        if self.exit != REFUSED {
            self.rebuild(&sandbox)?;
        }
        let reference = self.run(&sandbox, &["--engine", ENGINES[0]])?;
        for engine in &ENGINES[1..] {
            expect(engine, &self.run(&sandbox, &["--engine", engine])?, &reference)?;
        }
        if self.language.as_deref() == Some("palladium") {
            self.run(&sandbox, &["--stress"])?;
        }
        Ok(())
    }

    fn source_name(&self) -> String {
        match LANGUAGES.iter().find(|it| Some(it.name()) == self.language.as_deref()) {
            Some(language) => format!("program.{}", language.suffix()),
            None => self.assembly_name(),
        }
    }

    fn assembly_name(&self) -> String {
        format!("program.{}", machine_named(&self.machine).unwrap().about().source_suffixes[0])
    }

    /// Returns false if the source is rightly refused.
    fn build(&self, sandbox: &Sandbox, source: &str) -> Result<bool, String> {
        let name = self.source_name();
        sandbox.write(&name, source);
        self.files.iter().for_each(|(path, text)| sandbox.write(path, text));
        let arguments = ["build", "--machine", &self.machine, &name, "-o", "program.bin"];
        let built = sandbox.feed(arguments.into_iter().chain(words(&self.build_args)), b"");
        if self.exit == REFUSED && (self.line.is_some() || built.exit != Some(0)) {
            expect("the build's exit", built.exit, Some(REFUSED))?;
            let place = self.line.map(|line| format!("{name}:{line}:")).unwrap_or_default();
            return expect(&built.stderr, built.stderr.contains(&place), true).map(|()| false);
        }
        expect(&built.stderr, built.exit, Some(0))?;
        if let Some(binary) = &self.binary {
            let [got, wanted] =
                [sandbox.read("program.bin"), bytes(binary)].map(without_assembler_version);
            expect("the binary", got, wanted)?;
        }
        if self.language.is_some() {
            let (machine, assembly) = (&self.machine, self.assembly_name());
            sandbox.iron(&format!("build {name} --emit asm -o {assembly}"));
            let rebuilt = sandbox.iron(&format!("build --machine {machine} {assembly} -o -"));
            expect("the assembly, built", rebuilt.stdout, sandbox.read("program.bin"))?;
        }
        Ok(true)
    }

    fn rebuild(&self, sandbox: &Sandbox) -> Result<(), String> {
        let (machine, name) = (&self.machine, self.assembly_name());
        sandbox.iron(&format!("disasm --machine {machine} program.bin -o again-{name}"));
        let rebuilt = sandbox.iron(&format!("build --machine {machine} again-{name} -o -"));
        let [got, wanted] =
            [rebuilt.stdout, sandbox.read("program.bin")].map(without_assembler_version);
        expect(&format!("the rebuilt disassembly {}", rebuilt.stderr), got, wanted)
    }

    /// Returns what all engines must agree on.
    fn run(&self, sandbox: &Sandbox, flags: &[&str]) -> Result<(Value, Vec<u8>), String> {
        let dumps: Vec<String> = self
            .memory
            .iter()
            .map(|(at, hex)| format!("--dump={at}:{}", bytes(hex).len()))
            .collect();
        let arguments = ["run", "--machine", &self.machine, "--state=state"];
        let arguments = arguments
            .into_iter()
            .chain(flags.iter().copied())
            .chain(words(&dumps))
            .chain(words(&self.run_args));
        let ran = sandbox.feed(arguments.chain(["program.bin"]), self.stdin.as_bytes());
        expect(&format!("{flags:?}: exit, after {}", ran.stderr), ran.exit, Some(self.exit))?;
        if self.exit == REFUSED {
            return Ok((Value::Null, ran.stdout));
        }
        let state = sandbox.json("state");
        if let Some(stdout) = &self.stdout {
            expect("stdout", &*String::from_utf8_lossy(&ran.stdout), stdout)?;
        }
        if let Some(error) = &self.error {
            expect("the error", state["error"]["name"].as_str(), Some(error))?;
        }
        let canonical = |number: &str| format!("{:#x}", parse_number(number).unwrap());
        for (name, value) in &self.registers {
            expect(name, state["registers"][name].as_str(), Some(&canonical(value)))?;
        }
        for (address, hex) in &self.memory {
            expect(
                address,
                state["memory"][canonical(address)].as_str().map(bytes),
                Some(bytes(hex)),
            )?;
        }
        Ok((state, ran.stdout))
    }
}

fn words(arguments: &[String]) -> impl Iterator<Item = &str> {
    arguments.iter().map(String::as_str)
}
