//! Palladium programs: a hot loop whose variables keep their types until some late round, so that
//! compiled code meets what it was not compiled for.

use fastrand::Rng;

use super::{Sample, one_of, percent};

const DEFINITIONS: &str = "
class Point:
    scale = 2
    def __init__(self, x=1, y=2):
        self.x = x
        self.y = y
    def moved(self, by=1):
        return self.x + by

class Heavy(Point):
    def __len__(self):
        return 0
    def __add__(self, other):
        return other
    def moved(self, by=1):
        return by

def same(value, spare=None):
    return value

def main():
";

/// A variable's name, and the values that it usually has.
const VARIABLES: [(&str, &[&str]); 9] = [
    ("a", &["0", "-7", "2147483647", "-2147483648", "46341"]),
    ("b", &["1", "3", "-1", "31", "True"]),
    ("x", &["0.5", "-0.0", "1e308", "float('nan')", "-3.0"]),
    ("s", &["'a'", "''", "'word'", "'naïve'"]),
    ("xs", &["[1, 2, 3]", "[0.5] * 4", "['a', None, (1, 2)]"]),
    ("t", &["(1, 2)", "(0.5, 'b')", "range(2)", "range(9, 0, -5)"]),
    ("d", &["{}", "{1: 2, 'a': 3}"]),
    ("p", &["Point()", "Point(0.5)", "Heavy()"]),
    ("f", &["same", "Point", "Point().moved", "abs", "str", "lambda n: n and b"]),
];
const OPERATORS: [&str; 17] =
    ["+", "-", "*", "/", "//", "%", "&", "|", "^", ">>", "<", "<=", "==", "!=", "is", "and", "or"];
/// `N` stands for a number and `O` for an operator.
const STATEMENTS: [&str; 24] = [
    "r = N O N",
    "r = (N O N) O N",
    "a = (a O N) % 1000",
    "x = x O N",
    "r = -N if N O N else not N",
    "r = N << (i & 7)",
    "r = xs[i % 3]",
    "r = xs[N]",
    "xs[i % 3] = N",
    "xs.append(N); xs.pop()",
    "r = [N, s, t]",
    "u, v = t",
    "for r in t: count += 1",
    "for r in s: count += 1",
    "for r in range(i & 3): count += r",
    "r = s[0] == 'a'",
    "r = s + s[:1]",
    "r = len(xs) + len(s)",
    "d[i & 7] = N",
    "r = d.get(N), s in d",
    "p.x = p.y O p.scale",
    "r = p.moved(), p.moved(N)",
    "r = f(N)",
    "if p and s: count += 1",
];

pub fn generate(rng: &mut Rng) -> Sample {
    let mut lines = vec!["count = r = 0".to_owned()];
    lines.extend(VARIABLES.map(|(name, usual)| format!("{name} = {}", one_of(rng, usual))));
    let rounds = rng.u32(1500..3000);
    lines.push(format!("for i in range({rounds}):"));
    for _ in 0..rng.u32(1..4) {
        let ((name, _), (_, values)) = (one_of(rng, &VARIABLES), one_of(rng, &VARIABLES));
        let (round, value) = (rng.u32(1100..rounds), one_of(rng, values));
        lines.push(format!("    if i == {round}: {name} = {value}"));
    }
    for _ in 0..rng.u32(2..7) {
        let statement = statement(rng);
        lines.push(format!("    try:\n            {statement}"));
        lines.push("    except Exception:\n            count -= 1".into());
    }
    lines.push("print(count, r, a, x, xs, d)".into());
    if percent(rng, 30) {
        lines.push("raise ValueError(count)".into());
    }
    let source = lines.iter().fold(DEFINITIONS.to_owned(), |text, it| text + "    " + it + "\n");
    Sample { machine: "iridium", file: "sample.pd", source, options: Vec::new() }
}

fn statement(rng: &mut Rng) -> String {
    let pattern = one_of(rng, &STATEMENTS);
    let expand = |character| match character {
        'N' => one_of(rng, &["a", "b", "x", "i", "i", "2", "7", "1.5"]).to_owned(),
        'O' => one_of(rng, &OPERATORS).to_owned(),
        _ => String::from(character),
    };
    pattern.chars().map(expand).collect()
}
