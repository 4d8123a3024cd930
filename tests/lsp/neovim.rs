//! A real editor, set up with the lines from the manual.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::outside;

#[test]
fn neovim_edits_with_the_manuals_set_up() {
    if !outside::needs("Neovim", Command::new("nvim").arg("--version").output().is_ok()) {
        return;
    }
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual = fs::read_to_string(repository.join("docs/editors.md")).unwrap();
    let set_up = manual.split("```lua\n").nth(1).unwrap().split("```").next().unwrap();
    let folder = tempfile::Builder::new().prefix("my café ").tempdir().unwrap();
    fs::write(folder.path().join("init.lua"), set_up).unwrap();

    let programs = Path::new(env!("CARGO_BIN_EXE_iron")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut neovim = Command::new("nvim");
    neovim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S"]);
    neovim.arg(repository.join("tests/lsp/neovim.lua")).current_dir(folder.path());
    neovim.env(
        "PATH",
        std::env::join_paths([programs].into_iter().chain(std::env::split_paths(&path))).unwrap(),
    );
    for home in ["CONFIG", "DATA", "STATE", "CACHE"] {
        neovim.env(format!("XDG_{home}_HOME"), folder.path());
    }
    let outcome = neovim.stdin(Stdio::null()).output().unwrap();
    assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
    let renamed = fs::read_to_string(folder.path().join("partie é.iasm")).unwrap();
    assert_eq!(renamed, "finish: end\r\n");
}
