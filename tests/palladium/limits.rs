//! Each limit from both sides, and that no one step is long.

use smalliron_vm::{Console, Engine, Limit, Limits, Loader, Stop};

use crate::page::limit;
use crate::{build, output, refusal, run};

fn error_of(loader: Loader, source: &str) -> (Option<String>, String) {
    let program = build(loader, source);
    let (stop, text, steps) = run(&program, Engine::Auto, "");
    assert_eq!(run(&program, Engine::Interpreter, ""), (stop.clone(), text.clone(), steps));
    (if let Stop::Faulted(fault) = stop { Some(fault.name.into()) } else { None }, text)
}

#[test]
fn nesting() {
    for (open, close, value) in [("(", ")", "1"), ("-", "", "1"), ("not ", "", "True")] {
        let nested = |n| format!("x = 1\nprint({}x{})", open.repeat(n), close.repeat(n));
        assert_eq!(output(&nested(limit("Palladium: Nesting") / 4)).trim(), value, "{open}");
        assert!(refusal(&nested(limit("Palladium: Nesting") * 50)).contains("TooDeep"), "{open}");
    }
    let chain = |links| format!("x = 1\nprint(x{})", " + x".repeat(links));
    let height = limit("Palladium: Height of an expression");
    assert_eq!(output(&chain(height - 10)), format!("{}\n", height - 9));
    assert!(refusal(&chain(height + 1)).contains("TooDeep"));
}

#[test]
fn the_registers_of_a_function() {
    let function = |count| {
        let assignments: String = (0..count).map(|n| format!("    v{n} = {n}\n")).collect();
        format!("def main():\n{assignments}    print(v0 + v{})", count - 1)
    };
    assert_eq!(output(&function(1000)), "999\n");
    let calls = |depth| format!("f = abs\nprint({}-1{})", "f(".repeat(depth), ")".repeat(depth));
    assert_eq!(output(&calls(70)), "1\n");
    assert!(refusal(&calls(100)).contains("more than 255 registers"));
}

#[test]
fn displays_and_modules_may_be_long() {
    let globals: String = (0..1000).map(|n| format!("v{n} = {n}\n")).collect();
    let elements: String = (0..1000).map(|n| format!("v{n}, ")).collect();
    let pairs: String = (0..1000).map(|n| format!("{n}: v{n}, ")).collect();
    let source = format!("{globals}print(sum([{elements}]), len(({elements})), len({{{pairs}}}))");
    assert_eq!(output(&source), "499500 1000 1000\n");
}

#[test]
fn recursion() {
    let source = |limit, depth| {
        format!(
            "import sys\nsys.setrecursionlimit({limit})
def down(n):\n    return n and 1 + down(n - 1)\nprint(down({depth}))"
        )
    };
    for (limit, depth) in [(1000, 990), (100_000, 99_990)] {
        assert_eq!(error_of(Loader::new(), &source(limit, depth)), (None, format!("{depth}\n")));
        let (error, _) = error_of(Loader::new(), &source(limit, depth + 20));
        assert_eq!(error.as_deref(), Some("RecursionError"));
    }
}

#[test]
fn deep_data_never_overflows_the_host() {
    let deep = "a, b, t = [], [], ()\nfor i in range(200000):\n    a, b, t = [a], [b], (t,)\n";
    for use_of_it in ["a == b", "a < b", "repr(a)", "{t: 1}", "a in [b]"] {
        let (error, _) = error_of(Loader::new(), &format!("{deep}{use_of_it}"));
        assert_eq!(error.as_deref(), Some("RecursionError"), "{use_of_it}");
    }
}

#[test]
fn memory() {
    let sixteen_mebibytes = "rows = [[n] * 1024 for n in range(2048)]
for i in range(20000):\n    waste = [i] * 1000\nprint(rows[-1][-1])";
    assert_eq!(error_of(Loader::new(), sixteen_mebibytes), (None, "2047\n".into()));

    let small = || Loader::new().option("memory", "1M");
    let cycles = "for i in range(100000):\n    ring = [i]\n    ring.append(ring)\nprint(ring[0])";
    assert_eq!(error_of(small(), cycles), (None, "99999\n".into()));
    for growth in ["x.append([1])", "x += x", "x = [x, x]", "s += s", "d[len(d)] = 0"] {
        let source = format!(
            "x, s, d = [0], 'ab', {{}}\ntry:\n    while True:\n        {growth}
except MemoryError:\n    x = s = d = None\nprint([1] * 2)"
        );
        assert_eq!(error_of(small(), &source), (None, "[1, 1]\n".into()), "{growth}");
    }
    let (error, _) = error_of(Loader::new(), "x = [0] * 2000000000");
    assert_eq!(error.as_deref(), Some("MemoryError"));
}

#[test]
fn long_work_takes_many_steps() {
    let steps = |work: &str, size: usize| {
        let source = format!("n = {size}\nxs, s = [0] * n, 'abcdefg ' * n\n{work}");
        let [without, with] = [source.replace(work, ""), source]
            .map(|source| run(&build(Loader::new(), &source), Engine::Auto, "").2);
        with - without
    };
    for work in [
        "xs * 2",
        "xs + xs",
        "xs[::2]",
        "xs.insert(0, 1)",
        "1 in xs",
        "s + s",
        "s.upper()",
        "s.find('z')",
        "s.replace('a', 'bb')",
        "s.split()",
        "print(s)",
    ] {
        assert!(steps(work, 400_000) > steps(work, 10) + 20, "{work}");
    }
}

#[test]
fn a_limit_of_steps_can_be_raised_in_mid_operation() {
    let program = build(Loader::new(), "print(len(('ab ' * 300000).upper().split()))");
    let (_, wanted, steps) = run(&program, Engine::Auto, "");
    let (mut vm, mut console) = (program.start().unwrap(), Console::new());
    for limit in (0..steps).step_by(7) {
        vm.set_limits(Limits { steps: Some(limit), ..Limits::default() });
        assert_eq!((vm.run(&mut console), vm.steps()), (Stop::Limit(Limit::Steps), limit));
    }
    vm.set_limits(Limits::default());
    assert_eq!(
        (vm.run(&mut console), console.take_text(), vm.steps()),
        (Stop::Halted, wanted, steps)
    );
}

#[test]
fn many_classes_with_names_of_their_own_take_linear_room() {
    let class = |n| {
        format!("class C{n}:\n    def m{n}(self):\n        self.a{n} = {n}\nc = C{n}()\nc.m{n}()\n")
    };
    let classes: String = (0..1000).map(class).collect();
    let source = format!("{classes}print(sum([c.a999 for n in range(1000)]))");
    assert_eq!(error_of(Loader::new().option("memory", "4M"), &source), (None, "999000\n".into()));
}

#[test]
fn emptied_lists_and_dropped_subclasses_give_their_memory_back() {
    let lists = "keep = []
for n in range(100):
    a = [0] * 20000
    a.clear()
    b = [0] * 20000
    del b[3:]
    keep.append((a, b))
print(len(keep), keep[-1])";
    let classes = "class Base: pass
def make():
    class Derived(Base):
        table = [0] * 10000
    return Derived()
kept = [made for made in map(lambda n: make() if n % 100 == 0 else make() and 0, range(300)) if made]
print([hasattr(it, 'late') for it in kept])
Base.late = 1
print([it.late for it in kept])";
    let small = || Loader::new().option("memory", "2M");
    assert_eq!(error_of(small(), lists), (None, "100 ([], [0, 0, 0])\n".into()));
    assert_eq!(error_of(small(), classes), (None, "[False, False, False]\n[1, 1, 1]\n".into()));
}
