//! The interpreter against the JIT.

use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;
use smalliron_vm::{Engine, Memory, Program, Stop, Vm};

use super::guest::{Guest, progress_of};
use crate::generators::one_of;
use crate::input::Input;
use crate::targets::{Machine, Progress};

/// The steps for `jit`, which compiles at once, and for `auto`, which compiles by what it has seen.
const ROUNDS: [(Engine, u64); 2] = [(Engine::Jit, 20_000), (Engine::Auto, 150_000)];
/// A program that jumps all over its memory would spend minutes in the compiler.
const MOST_REGIONS: u64 = 24;

/// The input is a source if it names its file, and otherwise a binary.
pub fn engines(machine: Machine, bytes: &[u8]) -> Progress {
    let input = Input::parse(bytes);
    let binary = match input.file().map(|name| input.build(machine, name)) {
        Some(Ok(program)) => program.binary().to_vec(),
        Some(Err(_)) => return Progress::Refused,
        None => input.body.to_vec(),
    };
    // Each machine has a program of its own, so that they share no code.
    let open = || input.loader(machine).binary("main", binary.clone()).ok();
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    let (mut rng, mut progress) = (Rng::with_seed(hasher.finish()), Progress::Refused);
    for (engine, steps) in ROUNDS {
        let (Some(ours), Some(theirs)) = (open(), open()) else { break };
        let Some(vm) = compare(&ours, &theirs, engine, steps, &mut rng) else {
            return Progress::Accepted;
        };
        progress = progress.max(progress_of(&vm));
        if vm.runner().end().is_some() && vm.steps() < 2000 {
            break;
        }
    }
    progress
}

/// Runs two machines side by side, stopping both at random, and returns the one that compiles.
fn compare(
    ours: &Program,
    theirs: &Program,
    engine: Engine,
    steps: u64,
    rng: &mut Rng,
) -> Option<Vm> {
    let mut subject = Guest::start(ours, engine)?;
    let mut reference = Guest::start(theirs, Engine::Interpreter)?;
    for _ in 0..100 {
        // Fuel grows with the run, so that too many regions are noticed in time.
        let stretch = (200 + 2 * subject.vm.steps()).min(steps / 3);
        let most = one_of(rng, &[4, 100, stretch, stretch, stretch]);
        let fuel = rng.u64(..most);
        let (got, wanted) = (subject.run(fuel), reference.run(fuel));
        if got == Stop::Paused || wanted == Stop::Paused {
            break;
        }
        let context = format!("{engine:?} against the interpreter, step {}", reference.vm.steps());
        assert_eq!(got, wanted, "the stop; {context}");
        check_same(&subject, &reference, &context);
        let so_far = subject.vm.statistics();
        let is_over = matches!(got, Stop::Halted | Stop::Faulted(_) | Stop::Limit(_));
        if is_over || so_far.steps >= steps || so_far.regions_compiled > MOST_REGIONS {
            // These are too large to compare at every stop.
            let [got, wanted] = [&subject, &reference].map(|it| it.vm.inspect().screens());
            assert!(got == wanted, "the screens; {context}");
            break;
        }
    }
    Some(subject.vm)
}

fn check_same(subject: &Guest, reference: &Guest, context: &str) {
    let (got, wanted) = (subject.vm.inspect(), reference.vm.inspect());
    assert_eq!(subject.vm.steps(), reference.vm.steps(), "the steps; {context}");
    assert_eq!(got.registers(), wanted.registers(), "the registers; {context}");
    assert_eq!(got.stack_depth(), wanted.stack_depth(), "the stack's depth; {context}");
    assert_eq!(got.stack(16), wanted.stack(16), "the stack; {context}");
    assert_eq!(subject.output(), reference.output(), "the output; {context}");
    assert_eq!(got.memory().size(), wanted.memory().size(), "the memory's size; {context}");
    assert_eq!(first_difference(got.memory(), wanted.memory()), None, "the memory; {context}");
}

fn first_difference(ours: &Memory, theirs: &Memory) -> Option<usize> {
    // Beyond its buffer, a memory holds zeros.
    let length = (ours.buffer().len().max(theirs.buffer().len()) as u64).min(ours.size());
    let [ours, theirs] = [ours, theirs].map(|memory| memory.read(0, length).unwrap());
    (ours != theirs).then(|| ours.iter().zip(&*theirs).take_while(|(a, b)| a == b).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compares two programs in place of two engines. They differ in the number at `N`.
    fn compare_variants(source: &str) {
        let build = |number| Program::from_source("a.iasm", &source.replace('N', number)).unwrap();
        compare(&build("1"), &build("2"), Engine::Jit, 1000, &mut Rng::with_seed(0));
    }

    #[test]
    #[should_panic(expected = "the registers")]
    fn a_register_that_differs_is_noticed() {
        compare_variants("load $1 #N\nhlt");
    }

    #[test]
    #[should_panic(expected = "the output")]
    fn output_that_differs_is_noticed() {
        compare_variants("text: .asciiz 'N'\nprts @text\nhlt");
    }

    #[test]
    fn memory_is_compared_beyond_the_shorter_buffer() {
        let (mut ours, theirs) = (Memory::new(1 << 20), Memory::new(1 << 20));
        ours.write(900_000, &[0]).unwrap();
        assert_eq!(first_difference(&ours, &theirs), None);
        ours.write(900_001, &[1]).unwrap();
        assert_eq!(first_difference(&theirs, &ours), Some(900_001));
    }
}
