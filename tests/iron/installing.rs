//! Man pages and shell completions.

use crate::sandbox::{Sandbox, listing};

#[test]
fn each_command_has_a_man_page_with_its_flags() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.iron("man-pages man/man1").exit, Some(0));
    let page = |name: &str| String::from_utf8(sandbox.read(&format!("man/man1/{name}.1"))).unwrap();

    let help = sandbox.iron("--help");
    let listed = help.text().lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = names.filter(|name| *name != "help").collect();
    assert_eq!(listing(&sandbox.path("man/man1")).len(), commands.len() + 1);
    for name in commands.iter().map(|command| format!("iron-{command}")) {
        let in_roff = name.replace('-', r"\-");
        assert!(page(&name).contains(&in_roff) && page("iron").contains(&in_roff), "{name}");
    }
    assert!(page("iron-run").contains(r"\-\-load\-address"), "a machine's own flags are there");
}

#[test]
fn a_file_in_place_of_the_folder_is_refused() {
    let sandbox = Sandbox::with("man", "mine");
    let ran = sandbox.iron("man-pages man");
    assert_eq!((ran.exit, ran.stderr.lines().count()), (Some(2), 1), "{}", ran.stderr);
    assert_eq!(sandbox.read("man"), b"mine");
}

#[test]
fn each_shell_can_complete_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let ran = Sandbox::new().iron(&format!("completions {shell}"));
        assert_eq!((ran.exit, &*ran.stderr), (Some(0), ""), "{shell}");
        for word in ["disasm", "max-steps", "load-address"] {
            assert!(ran.text().contains(word), "{shell} lacks {word}");
        }
    }
}
