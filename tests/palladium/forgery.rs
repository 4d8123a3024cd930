//! Bytecode that no compiler would write must end in an exception or a fault, alike on both engines.

use fastrand::Rng;
use smalliron_vm::iridium::isa::{EXTENSIONS, Field};
use smalliron_vm::palladium::SERVICES;
use smalliron_vm::{Console, Engine, Loader, Program, Stop};

use crate::seeds;

const STEPS: u64 = 200_000;
/// The registers that forged instructions use.
const REGISTERS: u8 = 24;
/// It has a value of every kind in a register when it gets to `MARK`.
const HOST: &str = "
class Thing(Exception):
    def __len__(self):
        return 2
def main():
    a, b, c, d, e, f = 0, -2147483648, 3, 1.5, None, True
    g, h, i, j, k = 'x', 'héllo wörld', (1, 'two'), [3, [4], 5.0], {'k': 1, 2: j if f is e else 0}
    l, m, n, o, p, q, r = range(9), k.items(), iter(j), Thing, Thing(1), j.append, lambda z=1: a
    for turn in range(3):
        mark = 123456789
        print(len(j), k, [str(turn)] * 30)
";
const MARK: &str = "#123456789";

fn forged_instruction(rng: &mut Rng, labels: &[&str]) -> String {
    let register = |rng: &mut Rng| format!("${}", rng.u8(..REGISTERS));
    if rng.bool() {
        let (number, first) = (rng.usize(..SERVICES.len()), REGISTERS);
        let count =
            SERVICES[number].arguments.len() as u8 + u8::from(rng.u8(..8) == 0) * rng.u8(..5);
        let moves: String =
            (first..first + count).map(|to| format!("vmove ${to} {} ", register(rng))).collect();
        return format!(
            "{moves} vsys ${first} #{count} @service{number} vmove {} ${first}",
            register(rng)
        );
    }
    let form = &EXTENSIONS[rng.usize(..EXTENSIONS.len())];
    let operands = form.fields.iter().map(|field| match field {
        Field::Byte => format!("#{}", rng.u8(..) >> rng.u8(..8)),
        Field::Word => format!("#{}", rng.u32(..) >> rng.choice([0, 24, 27, 30]).unwrap()),
        Field::Double => "#0.5".into(),
        Field::FarText => format!("@service{}", rng.usize(..SERVICES.len())),
        Field::FarCode => format!("@{}", rng.choice(labels).unwrap()),
        _ => register(rng),
    });
    operands.fold(form.mnemonic.to_owned(), |text, operand| text + " " + &operand)
}

/// Overwrites half a word of some object, or of the table of classes.
fn scribble(rng: &mut Rng) -> String {
    let value =
        rng.choice([0, 1, 7, u32::MAX, rng.clone().u32(..) >> rng.clone().u8(..32)]).unwrap();
    let below_top = format!("load $1 #{} sub $3 $1 $1", 4 * rng.u32(..600));
    let address = if rng.bool() { below_top } else { format!("load $1 #{}", 4 * rng.u32(..3000)) };
    format!("{address} load $2 #{value} setm $1 $2")
}

fn forge(assembly: &str, heap_top: u64, rng: &mut Rng) -> String {
    let line_end = assembly.rfind(MARK).unwrap() + MARK.len();
    let (before, after) = assembly.split_at(line_end);
    let mut forged = format!("{before}\nload $3 #{heap_top}\n");
    for number in 0..rng.u32(5..40) {
        let label = format!("forged{number}");
        let code = match rng.u8(..6) {
            0 => scribble(rng),
            _ => forged_instruction(rng, &[&label, &label, &label, "forged0"]),
        };
        forged += &format!("vtry $30 @{label}\n{code}\nvendtry\n{label}: nop\n");
    }
    let names = SERVICES.iter().enumerate();
    let data: String =
        names.map(|(n, it)| format!("service{n}: .asciiz '{}'\n", it.name)).collect();
    forged + after + &data
}

fn run(program: &Program, engine: Engine) -> (Stop, u64, Vec<u8>) {
    let (mut vm, mut console) = (program.start().unwrap(), Console::with_input("line\n"));
    vm.set_engine(engine);
    (vm.run_for(&mut console, STEPS), vm.steps(), console.output().to_vec())
}

#[test]
fn is_contained() {
    let host = crate::build(Loader::new(), HOST);
    let mut vm = host.start().unwrap();
    assert_eq!(vm.run(&mut Console::new()), Stop::Halted);
    let (assembly, heap_top) = (host.to_assembly(), vm.register("heap_size").unwrap());
    let (seeds, mut halted, mut faulted) = (seeds(0..300), 0, 0);
    for seed in seeds.clone() {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let loader = Loader::new().option("memory", "1M");
        let loader = if rng.u8(..4) == 0 { loader.option("stress", "") } else { loader };
        let source = forge(&assembly, heap_top, rng);
        let program = loader.source("a.iasm", &source).unwrap_or_else(|error| panic!("{error}"));
        let interpreted = run(&program, Engine::Interpreter);
        // Compiling everything is slow.
        let engine = if seed % 8 == 0 { Engine::Jit } else { Engine::Auto };
        assert_eq!(run(&program, engine), interpreted);
        halted += usize::from(interpreted.0 == Stop::Halted);
        faulted += usize::from(matches!(interpreted.0, Stop::Faulted(_)));
    }
    let all = seeds.count();
    assert!(halted * 50 > all && faulted * 5 > all, "{halted} halted and {faulted} faulted");
}
