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
