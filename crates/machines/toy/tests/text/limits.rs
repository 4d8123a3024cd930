use smalliron_assembler::Refusal;

use crate::build;

/// `text(most)` builds, and `text(most + 1)` has exactly one error, of that name.
fn check(most: usize, code: &str, text: impl Fn(usize) -> String) {
    assert_eq!(build(&text(most), &[]).err().map(|why| why.to_string()), None);
    assert_eq!(errors(&text(most + 1)), [code]);
}

fn errors(text: &str) -> Vec<String> {
    match build(text, &[]) {
        Err(Refusal::Source(all)) => {
            all.iter().filter_map(|it| it.code.as_deref()).map(String::from).collect()
        }
        _ => Vec::new(),
    }
}

fn chain(length: usize, link: impl Fn(usize, usize) -> String) -> String {
    (0..length).map(|index| link(index, index + 1)).collect()
}

#[test]
fn depth() {
    check(64, "ExpansionTooDeep", |depth| {
        let defines = chain(depth, |this, next| format!(".define N{this} N{next}\n"));
        format!("{defines}_START: JMP N0\nN{depth}: BRK")
    });
    check(64, "ExpansionTooDeep", |depth| {
        let macros = chain(depth, |this, next| format!(".macro N{this}\nN{next}\n.endmacro\n"));
        format!("{macros}_START: JMP N0\nN{depth}: BRK")
    });
    check(64, "ExpansionTooDeep", nested_repeats);
    assert_eq!(errors(&nested_repeats(100_000)), ["ExpansionTooDeep"]);
    assert_eq!(errors(".define N N\n.repeat N\n.endrepeat"), ["ExpansionTooDeep"]);
}

fn nested_repeats(depth: usize) -> String {
    format!("_START:\n{}BRK\n{}", ".repeat 0x1\n".repeat(depth), ".endrepeat\n".repeat(depth))
}

#[test]
fn size_of_the_expansion() {
    let repeat = |body| move |rounds| format!(".repeat 0d{rounds}\n{body}.endrepeat\n_START: BRK");
    check(1_000_000, "ExpansionTooLarge", repeat(""));
    check(333_333, "ExpansionTooLarge", repeat("@:\n"));
    let doubling = chain(60, |this, next| format!(".macro M{this}\nM{next} M{next}\n.endmacro\n"));
    assert_eq!(errors(&(doubling + "M0")), ["ExpansionTooLarge"]);
}

#[test]
fn size_of_the_rom() {
    let filled = |tail| move |count| format!("_START: BRK\n.db '{}'\n{tail}", "a".repeat(count));
    check(65_519, "RomTooLarge", filled(""));
    check(65_516, "RomTooLarge", filled("JMP _START"));
    check(65_518, "RomTooLarge", filled("last: .db"));
}

#[test]
fn size_of_the_stack() {
    let takes = |size| build("_START: BRK", &[("stack-size", size)]).is_ok();
    assert_eq!(["0", "65535", "65536", "-1"].map(takes), [true, true, false, false]);
}
