//! The debugger, the shell and the profiler.

use smalliron_debugger::HistoryLimits;

use crate::{Outcome, Sandbox, both_sides, each, iron, keeps, limit, script, with_file};

fn shell(lines: String) -> Outcome {
    script(&Sandbox::with("a.iasm", ".format raw\nmov 1 eax"), "a.iasm --memory 1G", &lines)
}

/// What the commands print once the program has run.
fn after(name: &str, source: String, commands: &str) -> String {
    script(&Sandbox::with(name, source), name, &format!("!continue\n{commands}")).text().into()
}

/// The unit tests of the debugger's `history.rs` try both sides.
#[test]
fn snapshots() {
    let HistoryLimits { bytes, count, .. } = HistoryLimits::default();
    let stated = [limit("Debugger: Memory for snapshots"), limit("Debugger: Snapshots")];
    assert_eq!([bytes as usize, count], stated);
}

#[test]
fn what_a_command_takes() {
    both_sides("Debugger: A watched range", "error", |bytes| shell(format!("!watch 0:{bytes}")));
    both_sides("Debugger: Operands in an expression", "at most", |count| {
        shell(format!("!print 1{}", "+1".repeat(count - 1)))
    });
    both_sides("Shell: A line, or a statement", "at most", |bytes| shell("#".repeat(bytes)));
    both_sides("Shell: Bytes of one `!memory`", "error", |it| shell(format!("!memory 0 {it}")));
    for command in ["!disasm 0", "!stack"] {
        let row = "Shell: Rows of one `!disasm` or `!stack`";
        both_sides(row, "error", |rows| shell(format!("{command} {rows}")));
    }
}

#[test]
fn typed_code() {
    both_sides("Shell: Code typed into IronArc", "no room", |bytes| {
        let lines = vec![0; bytes]
            .chunks(4096)
            .map(|it| format!(".bytes{}\n", " 00".repeat(it.len())))
            .collect();
        shell(lines)
    });
}

#[test]
fn memory_in_a_state() {
    both_sides("Debugger: Memory in one state", "at most", |bytes| {
        let flags = format!("--memory 1G --state - --dump 0:1 --dump 1:{}", bytes - 1);
        with_file(&format!("run a.iasm {flags}"), "mov 1 eax\nend")
    });
}

#[test]
fn what_is_kept_and_shown() {
    keeps("Shell: Lines of `!history`", |count| {
        shell("#\n".repeat(count - 1) + "!history").text().lines().count()
    });
    keeps("Debugger: Parts shown of one value", |count| {
        let source = format!("byte a[{count}] = {{ {} }}; void main() {{}}", "255,".repeat(count));
        after("a.cix", source, "!print a").matches("255").count()
    });
    keeps("Debugger: Bytes shown as text", |count| {
        let source = format!("byte* p = \"{}\"; void main() {{}}", "~".repeat(count));
        after("a.cix", source, "!print p").matches('~').count()
    });
    keeps("Shell: Rows of `!ps`", |count| {
        let lines = "!spawn idle.iasm\n".repeat(count) + "!ps";
        let outcome = script(&Sandbox::with("idle.iasm", "hwcall \"Terminal::Read\""), "", &lines);
        outcome.text().lines().filter(|line| line.contains("idle.iasm")).count()
    });
}

#[test]
fn the_latest_output() {
    let least = limit("Debugger: Output kept for each step");
    let kept = |bytes: usize| {
        let source = format!("for n in range({}):\n    print('~' * 64, end='')", bytes / 64);
        after("a.pd", source, "!output").matches('~').count() - bytes
    };
    assert_eq!(kept(least), least);
    assert!((least..=2 * least).contains(&kept(10 * least)));
}

/// The lines of the flame graph's text, whose steps must be all that the run took.
fn chains(source: String) -> Vec<String> {
    let sandbox = Sandbox::with("a.iasm", source);
    let outcome = iron(&sandbox, "run a.iasm --memory 16M --profile a.folded --state state");
    assert_eq!(outcome.exit, Some(0), "{}", outcome.stderr);
    let text = String::from_utf8(sandbox.read("a.folded")).unwrap();
    let steps = text.lines().map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap());
    assert_eq!(sandbox.json("state")["steps"], steps.sum::<u64>());
    text.lines().map(String::from).collect()
}

#[test]
fn the_profilers_chains() {
    keeps("Profiler: Chains of calls in a flame graph", |count| {
        let calls = each(count - 1, |n| format!("call r{n}\n"));
        chains(calls + "end\n" + &each(count - 1, |n| format!("r{n}: ret\n"))).len()
    });
    keeps("Profiler: Routines in one chain", |count| {
        let links = each(count - 1, |n| format!("call r{n}\nend\nr{n}: "));
        let chains = chains(links + "mov 1 eax\nend");
        chains.iter().map(|chain| chain.split(';').count()).max().unwrap()
    });
}
