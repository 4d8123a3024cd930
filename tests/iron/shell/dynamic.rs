//! Debugging Palladium by its statements and variables.

use insta::assert_snapshot;

use super::{fixture, shell, states, transcript};
use crate::sandbox::{ENGINES, Sandbox};

/// Makes garbage enough for several collections, which move `kept` and what it holds.
const CHURN: &str = "\
def churn():
    junk = [0] * 999
    kept = {'rows': []}
    for i in range(3000):
        junk = [i] * 100
        if i % 1000 == 500:
            kept['rows'].append(str(i))
    return kept
churn()
";

fn shop() -> Sandbox {
    Sandbox::with("shop.pd", fixture("shop.pd"))
}

/// A transcript without steps and addresses, which any change in the compiler would move.
fn by_lines(sandbox: &Sandbox, file: &str, script: &str) -> String {
    let shorten = |line: &str| match line.split_once(" in ") {
        Some((at, place)) if at.starts_with("step ") || at.starts_with("0x") => {
            format!("in {}\n", place.split_once(" #").map_or(place, |(before, _)| before))
        }
        _ => format!("{line}\n"),
    };
    transcript(sandbox, file, "", script).lines().map(shorten).collect()
}

#[test]
fn statements_go_both_ways_and_pass_over_the_prelude() {
    let script = "
        !variables
        !until :20
        !next 4
        !variables
        !line 6
        !backtrace
        !variables
        !finish
        !back-line
        !print item
        !until :15
        !next 3
        !print result
        !previous 2
        !print result
        !previous 5
        !continue
        !variables
        !previous
    ";
    assert_snapshot!(by_lines(&shop(), "shop.pd", script));
}

#[test]
fn conditions_and_changes_name_variables_and_their_parts() {
    let script = r#"
        !break :16 if reslt > 0
        !break :16 if item.name == "tea" and not result < 2.5 and items[-1] != None
        !continue
        !print result * 2
        !print stock['jam']
        !print stock['oil']
        !print items[2]
        !print items + 1
        !print rate
        !set items[1].price = 10
        !set result = True
        !set stock["tea"] = item
        !set result = 1 << 40
        !set result = "new"
        !variables
        !continue
    "#;
    assert_snapshot!(by_lines(&shop(), "shop.pd", script));
}

#[test]
fn values_are_bounded_and_run_no_code() {
    let source = "\
class Loud:
    def __repr__(self):
        print('ran')
ring = [1]
ring.append(ring)
deep = [[[[[1]]]]]
one = (None,)
loud = Loud()
loud.me = loud
error = KeyError('k', 2.0)
pairs = {1: \"it's\"}.items()
long = list(range(100000))
text = 'é' * 100000
";
    let outcome = shell(&Sandbox::with("a.pd", source), "a.pd", "!continue\n!variables");
    let shown = outcome.text();
    for row in [
        "list ring = [1, [...]]\n",
        "list deep = [[[[[...]]]]]\n",
        "tuple one = (None,)\n",
        "Loud loud = Loud(me=Loud(...))\n",
        "error = KeyError('k', 2.0)\n",
        "pairs = dict_items([(1, \"it's\")])\n",
        ", ...]\n",
        "éé'...\n",
    ] {
        assert!(shown.contains(row), "no {row} in {shown}");
    }
    assert!(shown.len() < 1500 && !shown.contains("ran\n"), "{shown}");
}

#[test]
fn a_watched_value_is_followed_through_collections() {
    let script = "
        !until :4
        !watch kept['rows']
        !continue
        !continue
        !print i
        !reverse-continue
        !delete
        !until :8
        !who kept
        !print i
        !who kept
        !print i
    ";
    assert_snapshot!(by_lines(&Sandbox::with("a.pd", CHURN), "a.pd", script));
}

#[test]
fn a_search_finds_a_change_wherever_its_stretches_are_cut() {
    let source = "xs = [0]\nxs[0] = len([1 for i in range(5)])\nwhile True:\n    n = 1\n";
    // The first stretch is 4,096 steps long.
    let tries = (4080..4130).map(|steps| format!("!step {steps}\n!who xs\n"));
    let script = format!("!until :2\n{}", tries.collect::<String>());
    let outcome = shell(&Sandbox::with("a.pd", source), "a.pd", script);
    assert_eq!(outcome.text().matches("at a.pd:2: xs[0]").count(), 51, "{}", outcome.text());
}

#[test]
fn finishing_a_call_that_raises_stops_at_the_handler() {
    let source = "def f(n):\n    return 1 // n\ncount = 0\ntry:\n    f(count)\n\
                  except ZeroDivisionError:\n    count = 7\nf(count - 7)\n";
    let script =
        "!until :2\n!who n\n!finish\n!watch count\n!continue\n!continue\n!variables\n!who count";
    assert_snapshot!(by_lines(&Sandbox::with("a.pd", source), "a.pd", script));
}

#[test]
fn going_back_across_collections_gives_the_same_state() {
    let look = "!variables\n!state 0:65536\n";
    let script = format!(
        "!break :5 if i == 1700\n!continue\n{look}!delete\n!continue\n\
         !break :5 if i == 1700\n!reverse-continue\n{look}!reset\n!continue\n{look}"
    );
    let sandbox = Sandbox::with("a.pd", CHURN);
    let mut all = Vec::new();
    for engine in ENGINES {
        let outcome = shell(&sandbox, &format!("a.pd --engine {engine}"), &script);
        let kept = "dict kept = {'rows': ['500', '1500']}";
        assert_eq!(outcome.text().matches(kept).count(), 3, "{}", outcome.stderr);
        all.extend(states(&outcome));
    }
    assert!(all.len() == 3 * ENGINES.len() && all.iter().all(|state| *state == all[0]));
    let heap_size = all[0]["registers"]["heap_size"].as_str().unwrap();
    let made = 1700 * 100 * 8;
    assert!(u64::from_str_radix(&heap_size[2..], 16).unwrap() < made / 2, "nothing was collected");
}

#[test]
fn a_recording_has_its_modules_input_and_variables() {
    let home = Sandbox::with("a.pd", "import words\nprint(words.twice(input()))\n");
    home.write("words.pd", "gap = '-'\ndef twice(word):\n    return word + gap + word\n");
    assert_eq!(home.feed("a.pd --record bug --state s".split(' '), b"ab\n").text(), "ab-ab\n");
    let away = Sandbox::with("bug", home.read("bug"));
    let outcome = shell(&away, "bug", "!goto end\n!state\n!break words.pd:3\n!rc\n!variables");
    assert_eq!(states(&outcome), [home.json("s")]);
    assert!(outcome.text().ends_with("str word = 'ab'\nstr gap = '-'\n"), "{}", outcome.text());
}
