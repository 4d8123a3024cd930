//! A file that cannot be read or written gets one line, and nothing that was there is lost.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::capped::{GUARDS, capped, iron_path};
use crate::sandbox::{Sandbox, listing};

const NOBODY: u32 = 65534;

/// Every way to write a file, which is `@`. What follows a `<` is the shell's input.
const WRITERS: [&str; 18] = [
    "build a.asm -o @",
    "build a.asm --emit listing -o @",
    "disasm a.asm -o @",
    "run a.asm --state @",
    "run a.asm --record @",
    "run a.asm --profile @",
    "run a.asm --profile @.svg",
    "run a.asm --screenshot @",
    "test suite.toml --json @",
    "test suite.toml --csv @",
    "test suite.toml --junit @",
    "test suite.toml --gradescope @",
    "shell a.asm < !save @",
    "shell a.asm < !screenshot @",
    // These make folders, and files in them.
    "test suite.toml --gradescope @/",
    "test suite.toml --save-failures @/",
    "new toy @/",
    "serve --listen 127.0.0.1:0 --data @/",
];

const READERS: [&str; 14] = [
    "@",
    "run @",
    "build @",
    "disasm @",
    "shell @",
    "shell --input @",
    "shell < !load @",
    "shell < !spawn @",
    "shell < !deploy name @",
    "test @",
    "test suite.toml --program @",
    "run b.iasm --device storage=@",
    "run b.iasm --device folder=@",
    "serve --listen 127.0.0.1:0 --folder @",
];

/// A folder with programs and a suite, used by someone whom permissions bind.
struct Desk {
    files: Sandbox,
    /// Where root has put `iron` for that someone to reach.
    copy: Option<Sandbox>,
}

impl Desk {
    fn new() -> Desk {
        let files = Sandbox::with("a.asm", "Start:\n    LDA #1\n    END Start\n");
        files.write("b.iasm", "mov 1 eax\nend\n");
        files.write("suite.toml", "[[case]]\nname = 'a'\nprogram = 'a.asm'\nregisters.a = 2");
        let copy = (fs::metadata(files.path("")).unwrap().uid() == 0).then(|| {
            let copy = Sandbox::new();
            let iron = copy.path("iron");
            let linked = fs::hard_link(iron_path(), &iron);
            linked.or_else(|_| fs::copy(iron_path(), &iron).map(drop)).unwrap();
            set_mode(&copy.path(""), 0o755);
            copy
        });
        let desk = Desk { files, copy };
        desk.open_to_all("");
        desk
    }

    fn open_to_all(&self, folder: &str) {
        fs::create_dir_all(self.files.path(folder)).unwrap();
        set_mode(&self.files.path(folder), 0o777);
        listing(&self.files.path(folder)).iter().for_each(|path| set_mode(path, 0o777));
    }

    fn command(&self, line: &str, caps: &[&str]) -> Command {
        let iron = self.copy.as_ref().map_or(iron_path().into(), |copy| copy.path("iron"));
        let mut command = capped(&self.files, &iron, &[&GUARDS, caps].concat());
        let (arguments, input) = line.split_once(" < ").unwrap_or((line, ""));
        let (stdin, mut feed) = io::pipe().unwrap();
        feed.write_all(input.as_bytes()).unwrap();
        command.args(arguments.split(' ')).stdin(stdin);
        if self.copy.is_some() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }

    /// Checks that a command is refused in one line with these words, and changes no file.
    #[track_caller]
    fn refuses(&self, line: &str, caps: &[&str], words: [&str; 2]) -> String {
        let before = contents(&self.files.path(""));
        let output = self.command(line, caps).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        let is_clear = stderr.lines().count() == 1 && words.iter().all(|it| stderr.contains(it));
        assert!(is_clear, "{line}: {stderr}");
        // A script goes on after a line that is refused.
        assert_eq!(output.status.code(), Some(if line.contains('<') { 0 } else { 2 }), "{line}");
        assert_eq!(contents(&self.files.path("")), before, "{line}");
        String::from_utf8(output.stdout).unwrap()
    }
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Every file in and below a folder, but for a node's lock.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let files = |path: PathBuf| match path.is_dir() {
        true => contents(&path),
        false => [(path.clone(), fs::read(path).ok())].into(),
    };
    entries.filter(|path| !path.ends_with("lock")).flat_map(files).collect()
}

fn writers_of_one_file() -> impl Iterator<Item = &'static str> {
    WRITERS.into_iter().filter(|line| !line.ends_with('/'))
}

#[test]
fn a_full_disk_leaves_the_old_file() {
    let desk = Desk::new();
    ["kept", "kept.svg"].into_iter().for_each(|name| desk.files.write(name, "precious"));
    desk.open_to_all("");
    for line in WRITERS {
        let name = if line.ends_with('/') { "new" } else { "kept" };
        desk.refuses(&line.replace('@', name), &["-f 0"], [name, "too large"]);
    }
    desk.refuses("test suite.toml --program a.asm", &["-f 0"], ["temporary folder", "too large"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_reported() {
    let desk = Desk::new();
    for line in writers_of_one_file().filter(|line| line.ends_with('@')) {
        desk.refuses(&line.replace('@', "/dev/full"), &[], ["/dev/full", "No space"]);
    }
    for line in ["build a.asm -o -", "disasm a.asm", "run b.iasm --state -", "test suite.toml"]
        .into_iter()
        .chain(["test suite.toml --quiet --csv -", "shell < !registers"])
    {
        let full = fs::File::create("/dev/full").unwrap();
        let output = desk.command(line, &[]).stdout(full).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert_eq!(stderr.matches("cannot write the standard output").count(), 1, "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn one_result_that_cannot_be_kept_costs_no_other() {
    let desk = Desk::new();
    let run = "run a.asm --record /dev/full --state state --profile profile --screenshot picture";
    let test = "test suite.toml --json /dev/full --csv table --save-failures failures";
    let [run, test] = [run, test].map(|line| desk.command(line, &[]).output().unwrap());
    assert_eq!([run.status.code(), test.status.code()], [Some(2); 2]);
    assert!(String::from_utf8(test.stdout).unwrap().contains("0 passed, 1 failed"));
    for name in ["state", "profile", "picture", "table", "failures"] {
        assert!(desk.files.path(name).exists(), "{name}");
    }
}

#[test]
fn a_read_only_folder_is_noticed_before_the_run() {
    let desk = Desk::new();
    desk.open_to_all("kept");
    set_mode(&desk.files.path("kept"), 0o555);
    for line in WRITERS {
        let printed = desk.refuses(&line.replace('@', "kept/new"), &[], ["kept/new", "denied"]);
        assert!(printed.is_empty() || line.ends_with('/'), "{line}: {printed}");
    }
}

#[test]
fn a_read_only_file_stays() {
    let desk = Desk::new();
    for name in ["kept", "kept.svg"] {
        desk.files.write(name, "precious");
        set_mode(&desk.files.path(name), 0o444);
    }
    for line in writers_of_one_file() {
        desk.refuses(&line.replace('@', "kept"), &[], ["kept", "read-only"]);
    }
}

#[test]
fn a_path_that_leads_nowhere_is_not_written() {
    let desk = Desk::new();
    ["folder", "folder.svg"].into_iter().for_each(|name| desk.open_to_all(name));
    for line in writers_of_one_file() {
        desk.refuses(&line.replace('@', "none/new"), &[], ["none/new", "No such"]);
        if !line.contains("gradescope") {
            desk.refuses(&line.replace('@', "folder"), &[], ["folder", "a directory"]);
        }
    }
    for line in WRITERS {
        desk.refuses(&line.replace('@', "b.iasm/new"), &[], ["b.iasm/new", "Not a directory"]);
    }
}

#[test]
fn no_result_replaces_an_input_or_another_result() {
    let desk = Desk::new();
    for line in writers_of_one_file().filter(|line| line.ends_with('@')) {
        let input = if line.starts_with("test") { "./suite.toml" } else { "./a.asm" };
        desk.refuses(&line.replace('@', input), &[], [input, "overwrite"]);
    }
    for line in ["run a.asm --state out --record ./out", "test suite.toml --json out --csv out"] {
        desk.refuses(line, &[], ["out", "two results"]);
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_cause() {
    let desk = Desk::new();
    desk.open_to_all("folder.iasm");
    desk.files.write("private", "");
    set_mode(&desk.files.path("private"), 0);
    for line in READERS {
        desk.refuses(&line.replace('@', "none.iasm"), &[], ["none.iasm", "No such"]);
        if line.contains("folder") {
            desk.refuses(&line.replace('@', "a.asm"), &[], ["a.asm", "ot a "]);
        } else if !line.contains("--program") {
            desk.refuses(&line.replace('@', "private"), &[], ["private", "denied"]);
            desk.refuses(&line.replace('@', "folder.iasm"), &[], ["folder.iasm", ""]);
        }
    }
}

#[test]
fn an_included_file_that_cannot_be_read_is_named_where_it_is_included() {
    let desk = Desk::new();
    desk.open_to_all("folder.pd");
    desk.files.write("private.pd", "");
    for (name, text) in [
        ("main.iasm", ".include \"@.pd\"\nmov 1 eax\nend"),
        ("main.cix", "#include \"@.pd\"\nvoid main() {}"),
        ("main.pd", "import @"),
    ] {
        for (included, cause) in [("none", "No such"), ("folder", "regular"), ("private", "denied")]
        {
            desk.files.write(name, text.replace('@', included));
            desk.open_to_all("");
            set_mode(&desk.files.path("private.pd"), 0);
            let output = desk.command(name, &[]).output().unwrap();
            let stderr = String::from_utf8(output.stderr).unwrap();
            assert!(stderr.contains(cause) && stderr.contains(&format!("{name}:1:")), "{stderr}");
            assert_eq!(output.status.code(), Some(2));
        }
    }
}
