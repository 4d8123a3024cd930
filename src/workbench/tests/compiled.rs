//! Programs in compiled languages.

use std::fs;

use insta::assert_snapshot;
use ratatui::style::Modifier;

use super::{LARGE, SMALL, User};

impl User {
    fn edit(&mut self, name: &str, change: impl FnOnce(String) -> String) -> &mut User {
        let path = self.folder.path().join(name);
        fs::write(&path, change(fs::read_to_string(&path).unwrap())).unwrap();
        self.bench.look_at_files();
        self.draw();
        self
    }

    fn underlined(&self) -> String {
        let cells = self.terminal.backend().buffer().content.iter();
        cells
            .filter(|it| it.modifier.contains(Modifier::UNDERLINED))
            .map(|it| it.symbol())
            .collect()
    }
}

#[test]
fn cix_at_both_sizes() {
    for size in [SMALL, LARGE] {
        let mut user = User::with_cix(size);
        let screens = ["", "/:18\nhn", "bsss"].map(|keys| user.press(keys).screen());
        assert_snapshot!(format!("cix_{}x{}", size.0, size.1), screens.join("\n"));
    }
}

#[test]
fn palladium_has_its_lines_calls_and_variables() {
    let mut user = User::opening(&["tests/fixtures/shop.pd".into()], SMALL);
    let screen = user.press("/:16\nhnnss").screen();
    // The timeline is left out, since any change in the compiler would move its steps.
    assert_snapshot!(screen.split(" step ").next().unwrap().trim_end());
    user.press("uu4").sees("float result = 3.0").press("=items[0].name\n").sees("= 'jam' (str)");
}

#[test]
fn the_source_follows_statements_and_calls_through_files() {
    let mut user = User::with_cix(SMALL);
    user.press("/:19\nh");
    assert_eq!(user.underlined(), "print_int(length(first));");
    user.press("s").sees("nodes.cix ━").sees("▶ 4 int length");
    user.press("5↓").sees("list.cix ─").sees("›19");
    user.press("1Pn");
    assert_eq!(user.underlined(), "newline();");
    // The library has no source.
    user.press("2ss1").sees("▷19").press("z").sees("list.cix · in newline").press("z");
    let step = user.machine().vm().steps();
    assert_eq!(user.press("2u").machine().vm().steps(), step - 1);
    user.press("1m").sees("struct Point").press("/list.cix:1\n").sees("› 1 #include");
}

#[test]
fn breakpoints_and_errors_are_found_in_an_included_file() {
    let mut user = User::with_cix(SMALL);
    user.press("/nodes.cix:6\nb8").sees("● 1 nodes.cix:6");
    user.edit("nodes.cix", |text| format!("/* two\nlines */\n{text}int f() {{ return q; }}\n"));
    user.sees("nodes.cix has changed on disk").press("L");
    user.sees("nodes.cix has an error").sees("›10 int f()");
    user.edit("list.cix", |text| text.replace("total = 0", "total = zero"));
    user.press("L").sees("the program has 2 errors");
    let screens = [user.screen(), user.press("E").screen()].concat();
    assert!(screens.contains("`q`") && screens.contains("`zero`"), "{screens}");
    user.edit("list.cix", |text| text.replace("zero", "0"));
    user.edit("nodes.cix", |text| text.replace("return q", "return 1"));
    user.press("Lc").sees("● 1 nodes.cix:8").sees("●▶ 8");
}

#[test]
fn a_variable_is_changed_watched_and_traced_from_its_pane() {
    let mut user = User::with_cix(SMALL);
    user.press("/:9\nh4↓↓e100\n").sees("total 0 → 100");
    user.press("w\nc").sees("int total = 103").press("l").sees("int total = 100");
    user.press("=values[2]\n").sees("= 4 (int)");
}
