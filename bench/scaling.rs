//! Whether cost is linear in the shapes that tend to make it quadratic.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::json;

use crate::{IRON, Outcome, RUNS, Table};

/// What there are many of, how many, the arguments of `iron`, and the files that it needs.
/// The first file is also its input.
type Shape = (&'static str, usize, &'static str, fn(usize) -> Files);
type Files = Vec<(String, String)>;

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn one(name: &str, text: String) -> Files {
    vec![(name.into(), text)]
}

/// A file with a line for each of many others.
fn with_parts(
    (name, rest): (&str, &str),
    count: usize,
    part: impl Fn(usize) -> [String; 3],
) -> Files {
    let main = each(count, |n| part(n)[0].clone()) + rest;
    let parts = (0..count).map(part).map(|[_, name, text]| (name, text));
    one(name, main).into_iter().chain(parts).collect()
}

fn includes(count: usize) -> Files {
    with_parts(("a.iasm", "end\n"), count, |n| {
        [format!(".include \"{n}.inc\"\n"), format!("{n}.inc"), format!("l{n}: mov 1 eax\n")]
    })
}

fn cix_main(declarations: String, statements: String) -> Files {
    one("a.cix", format!("#include <std.cix>\n{declarations}void main() {{\n{statements}}}\n"))
}

/// What an editor sends to open a text and ask about all of it.
fn editing(name: &str, text: String) -> Files {
    let uri = format!("file:///scaling/{name}");
    let whole = json!({ "textDocument": { "uri": uri } });
    let opened = json!({ "uri": uri, "languageId": "", "version": 1, "text": text });
    let messages = [
        json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "initialized", "params": {} }),
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": opened } }),
        json!({ "id": 2, "method": "textDocument/documentSymbol", "params": whole }),
        json!({ "id": 3, "method": "textDocument/semanticTokens/full", "params": whole }),
        json!({ "id": 4, "method": "shutdown" }),
        json!({ "method": "exit" }),
    ];
    let framed = |body: String| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    one("messages", messages.map(|message| framed(message.to_string())).concat())
}

const ASSEMBLY: &[Shape] = &[
    ("IronArc labels", 20_000, "build a.iasm", |count| {
        one("a.iasm", each(count, |n| format!("l{n}: cmpl eax 1\njne l{}\n", count - 1 - n)))
    }),
    ("IronArc strings, disassembled", 10_000, "disasm a.iasm", |count| {
        one("a.iasm", each(count, |n| format!("l{n}: push \"{n}\"\ncall l{n}\n")))
    }),
    ("IronArc mistakes, each like a label", 10_000, "build wrong.iasm", |count| {
        one("wrong.iasm", each(count, |n| format!("label{n}: cmpl eax 1\njne lable{n}\n")))
    }),
    ("Iridium statements on one line, listed", 10_000, "build a.iasm --emit listing", |count| {
        one("a.iasm", each(count, |n| format!("l{n}: load $1 #1 ljmp @l{n} ")))
    }),
    ("Iridium mistakes on one line", 10_000, "build wrong.iasm", |count| {
        one("wrong.iasm", each(count, |n| format!("l{n}: load $1 #1 ljmp @m{n} ")))
    }),
    ("B32 labels", 20_000, "build a.asm", |count| {
        one("a.asm", each(count, |n| format!("L{n}:\n")) + " LDA #1\n END L0\n")
    }),
    ("Toy defines and labels", 10_000, "build a.toy", |count| {
        one("a.toy", each(count, |n| format!(".define D{n} 0d1\nl{n}:\n@:\n")) + "_START: BRK\n")
    }),
    ("Included files, listed", 500, "build a.iasm --emit listing", includes),
    ("Macros and constants, listed", 3_000, "build a.iasm --emit listing", |count| {
        let part = |n| {
            format!(".const C{n} = {n}\n.macro m{n} to\nagain: mov C{n} to\n.endmacro\nm{n} eax\n")
        };
        one("a.iasm", each(count, part))
    }),
    ("Uses of a macro with a mistake", 5_000, "build wrong.iasm", |count| {
        let uses = each(count, |n| format!("m {n}\n"));
        one("wrong.iasm", format!(".macro m to\nmov eax to\npusj eax\n.endmacro\n{uses}"))
    }),
];

const CIX: &[Shape] = &[
    ("Cix locals in one function", 3_000, "build a.cix", |count| {
        let local = |n| format!("int v{} = v{n} + v0;\n", n + 1);
        cix_main(String::new(), "int v0;\n".to_owned() + &each(count, local))
    }),
    ("Cix blocks on one line", 2_000, "build a.cix", |count| {
        cix_main(
            String::new(),
            each(count, |n| format!("for (int i; i < {n};) {{ int j = i++; }} ")),
        )
    }),
    ("Cix globals, macros and strings", 3_000, "build a.cix", |count| {
        let global = |n| format!("#define M{n} \"{n}\"\nbyte* g{n} = M{n};\n");
        cix_main(each(count, global), String::new())
    }),
    ("Cix structs and members", 3_000, "build a.cix", |count| {
        let structs = each(count, |n| format!("struct S{n} {{ int a; }}\n"));
        let members = each(count, |n| format!("S{n} m{n};\n"));
        let uses = each(count, |n| format!("all.m{n}.a = 1;\n"));
        cix_main(format!("{structs}struct All {{\n{members}}}\nAll all;\n"), uses)
    }),
    ("Cix cases of a `switch`", 3_000, "build a.cix", |count| {
        let cases = each(count, |n| format!("case {n}: x++; break;\n"));
        cix_main(String::new(), format!("int x;\nswitch (x) {{\n{cases}}}\n"))
    }),
    ("Cix included files", 500, "build a.cix", |count| {
        with_parts(("a.cix", "void main() {}\n"), count, |n| {
            [format!("#include \"{n}.cix\"\n"), format!("{n}.cix"), format!("void f{n}() {{}}\n")]
        })
    }),
    ("Cix mistakes", 5_000, "build wrong.cix", |count| {
        let statements = each(count, |n| format!("int value{n} = valeu{n};\n"));
        one("wrong.cix", format!("void main() {{\n{statements}}}"))
    }),
];

const PALLADIUM: &[Shape] = &[
    ("Palladium locals in one function", 3_000, "run a.pd", |count| {
        let local = |n| format!("    v{} = v{n} + 1\n", n + 1);
        one("a.pd", "def main():\n    v0 = 0\n".to_owned() + &each(count, local))
    }),
    ("Palladium globals and strings", 3_000, "run a.pd", |count| {
        one("a.pd", each(count, |n| format!("v{n} = '{n}'\n")))
    }),
    ("Palladium classes and attributes", 500, "run a.pd", |count| {
        let class =
            |n| format!("class C{n}:\n    def m{n}(self):\n        self.a{n} = 1\nC{n}().m{n}()\n");
        one("a.pd", each(count, class))
    }),
    ("Palladium `try` and `elif`", 1_000, "run a.pd", |count| {
        let arm =
            |n| format!("elif x == {n}:\n    try:\n        x = 1\n    finally:\n        x = 2\n");
        one("a.pd", "x = -1\nif x > 0:\n    pass\n".to_owned() + &each(count, arm))
    }),
    ("Palladium dict entries on one line", 3_000, "run a.pd", |count| {
        one("a.pd", format!("x = {{{}}}", each(count, |n| format!("'{n}': lambda: {n}, "))))
    }),
    ("Palladium modules", 500, "run a.pd", |count| {
        with_parts(("a.pd", "x = 1\n"), count, |n| {
            [format!("import m{n}\n"), format!("m{n}.pd"), "x = 1\n".into()]
        })
    }),
];

const TOOLS: &[Shape] = &[
    ("Cases in a suite", 1_000, "test wrong.toml --json json --junit xml", |count| {
        let case = |n| format!("[[case]]\nname = '{n}'\nregisters.eax = {}\n", n % 2);
        let defaults = "[defaults]\nsource = \"mov 1 eax\\nend\"\n";
        one("wrong.toml", defaults.to_owned() + &each(count, case))
    }),
    ("Lines of wrong output in a case", 10_000, "test wrong.toml", |count| {
        let source =
            format!("source = 'for n in range({count}): print(n)'\nlanguage = 'palladium'");
        let lines = each(count, |n| format!("{}\n", n + n % 2));
        one("wrong.toml", format!("[[case]]\nname = 'a'\n{source}\nstdout = '''\n{lines}'''"))
    }),
    ("Routines in a profile", 3_000, "run a.iasm --profile p --profile p.lcov", |count| {
        let routines = each(count, |n| format!("r{n}: mov 1 eax\nret\n"));
        one("a.iasm", each(count, |n| format!("call r{n}\n")) + "end\n" + &routines)
    }),
    ("Included files, with coverage", 500, "run a.iasm --profile p.lcov --record r", includes),
    ("Labels in an editor", 3_000, "lsp", |count| {
        editing("a.iasm", each(count, |n| format!("l{n}: cmpl eax 1\njne l{n}\n")))
    }),
    ("Cix locals on one line in an editor", 2_000, "lsp", |count| {
        let locals = each(count, |n| format!("int v{n} = v0; "));
        editing("a.cix", format!("void main() {{ {locals}}}"))
    }),
    ("Iridium labels on one line in an editor", 2_000, "lsp", |count| {
        editing("a.iasm", each(count, |n| format!("l{n}: load $1 #1 ljmp @l{n} ")))
    }),
    ("Palladium functions in an editor", 1_000, "lsp", |count| {
        editing("a.pd", each(count, |n| format!("def f{n}(a):\n    return f0(a).b{n}\n")))
    }),
    ("Variables of one long `@funcptr` type", 8_000, "build a.cix", |count| {
        let (parameters, names) = (",int".repeat(count), each(count, |n| format!(", v{n}")));
        cix_main(format!("@funcptr<int{parameters}> v{names};\n"), String::new())
    }),
    ("Lines printed and read back", 20_000, "run a.iasm", |count| {
        let round = "push \"a line\"\nhwcall \"Terminal::WriteLine\"\nmov esp ebx\n\
                     push DWORD eax\nhwcall \"Terminal::GetLine\"\nmov ebx esp";
        one("a.iasm", format!("again: {round}\nincl eax eax\ncmpl eax {count}\njlt again\nend"))
    }),
    ("A key that comes and goes in a large dict", 20_000, "run a.pd", |count| {
        let churn = format!("for n in range({count}):\n    d[-1] = n\n    del d[-1]\n");
        one("a.pd", format!("d = {{n: n for n in range({count})}}\n{churn}"))
    }),
    ("Closures as keys", 20_000, "run a.pd", |count| {
        one("a.pd", format!("{{lambda: 0: n for n in range({count})}}"))
    }),
    ("Searches and indices in text beyond ASCII", 20_000, "run a.pd", |count| {
        let scan = "for n in range(len(s)):\n    s[n] == s[-1 - n] and s.find(',', n)\n";
        one("a.pd", format!("s = 'é,' * {count} + 'é'\n{scan}"))
    }),
    ("Statements typed in Palladium", 300, "shell", |count| {
        one("script", format!("!language palladium\n{}", each(count, |n| format!("x{n} = {n}\n"))))
    }),
    ("Lines typed into the shell", 1_000, "shell", |count| {
        one("script", each(count, |n| format!("load $1 #{n}\n!print r1\n")))
    }),
    ("Processes", 3_000, "run a.pd", |count| {
        let spawning = format!("for n in range({count}):\n    process.spawn(process.receive)\n");
        one("a.pd", format!("import process\n{spawning}"))
    }),
];

pub fn table(scratch: &Path) -> Outcome<Table> {
    let mut table = Table::new("scaling", &["Many", "Count", "Time", "Ten times as many", "Ratio"]);
    for &(what, count, arguments, files) in [ASSEMBLY, CIX, PALLADIUM, TOOLS].concat().iter() {
        let usual = least_time(scratch, arguments, &files(count))?;
        let large = least_time(scratch, arguments, &files(10 * count))?;
        let [usual_time, large_time] = [usual, large].map(|it| format!("{:.0} ms", it * 1e3));
        let ratio = format!("{:.1}", large / usual);
        table.row(&[what.into(), count.to_string(), usual_time, large_time, ratio]);
    }
    Ok(table)
}

/// The command must fail if its file is called wrong, and only then.
fn least_time(scratch: &Path, arguments: &str, files: &Files) -> Outcome<f64> {
    let folder = scratch.join("scaling");
    fs::create_dir(&folder)?;
    files.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
    let mut least = f64::MAX;
    for _ in 0..RUNS {
        let mut iron = Command::new(IRON);
        iron.args(arguments.split(' ')).current_dir(&folder).stdout(Stdio::null());
        iron.stdin(fs::File::open(folder.join(&files[0].0))?);
        let start = Instant::now();
        let output = iron.output()?;
        least = least.min(start.elapsed().as_secs_f64());
        let allowed = if arguments.contains("wrong") { 1..=2 } else { 0..=0 };
        if !output.status.code().is_some_and(|code| allowed.contains(&code)) {
            let stderr = String::from_utf8_lossy(&output.stderr);
            return Err(format!("`iron {arguments}`: {}: {stderr}", output.status).into());
        }
    }
    fs::remove_dir_all(folder)?;
    Ok(least)
}
