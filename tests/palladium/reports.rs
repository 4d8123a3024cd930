//! What is said of mistakes, when compiling and when running.

use smalliron_vm::{Console, Loader};

use crate::{build, refusal};

fn report(source: &str) -> String {
    let mut vm = build(Loader::new(), source).start().unwrap();
    let stop = vm.run(&mut Console::new());
    vm.report(&stop).to_string()
}

#[test]
fn what_is_left_out() {
    let sources = [
        "print({1, 2})",
        "with x as y:\n    pass",
        "import random",
        "import sys\nsys.stdout = None",
        "import math\nprint(math.tau, open('f'), 'a'.rsplit())\nprint(1, file=None)",
        "class Both(int, str):\n    def __iter__(self):\n        pass\nBoth()",
        "if True:\n  print(1)",
        "def helper():\n    pass",
    ];
    insta::assert_snapshot!(sources.map(refusal).join("\n"));
}

fn lines_refused(source: &str) -> Vec<usize> {
    let report = refusal(source);
    let places = report.split("a.pd:").skip(1);
    places.map(|place| place.split(':').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn the_earliest_fault_comes_first_though_a_later_line_does_not_parse() {
    let faults = [
        "import random",
        "print(set())",
        "'a'.rsplit()",
        "print(1, file=None)",
        "def f(): nonlocal nowhere",
        "class A(int): pass",
    ];
    for fault in faults {
        for broken in ["x = (", "x = = 1", "x = {1, 2}", "  x = 1", "while x", "x = 'é"] {
            assert_eq!(lines_refused(&format!("pass\n{fault}\n{broken}\n")), [2, 3], "{broken}");
            assert_eq!(lines_refused(&format!("pass\n{broken}\n{fault}\n"))[0], 2, "{fault}");
        }
    }
    assert_eq!(lines_refused("def f():\n    a = set()\n    b = 1 +\n"), [2, 3]);
}

#[test]
fn what_a_broken_line_may_have_meant_is_no_fault() {
    let sources = [
        "def f():\n    return id\nid = 5 +\n",
        "def f(a):\n    return a.rsplit()\ndef rsplit(:\n    pass\n",
        "def f():\n    def g(): nonlocal x\n    x = 1 +\n",
        "def f():\n    return hash\nx = 1 +\nhash = 1\n",
        "def f():\n    pass\ndef main()\n    pass\n",
    ];
    assert_eq!(sources.map(lines_refused), [[3]; 5]);
}

#[test]
fn tracebacks() {
    let through_the_prelude = "class Empty(Exception):
    pass

def weight(word):
    raise Empty('no letters in ' + repr(word))

def main():
    print(sorted(['', 'a'], key=weight))
";
    let runaway = "def down(n):\n    return down(n + 1)\n\ndown(0)\n";
    insta::assert_snapshot!([through_the_prelude, runaway].map(report).join("\n"));
}
