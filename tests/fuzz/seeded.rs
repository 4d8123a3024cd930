//! Each target on some of its starting inputs and on changes to them, without libFuzzer.
//!
//! `IRON_SEEDS=5..9 cargo test --test fuzz` tries other seeds.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;

use crate::seeds::Seeds;
use crate::targets::{Tally, Target};

const CHANGES_OF_EACH: usize = 4;

fn run(name: &str, starts: usize) -> Tally {
    let (target, mut tally) = (Target::named(name), Tally::default());
    for seed in crate::generators::seeds(0..1) {
        let rng = &mut Rng::with_seed(seed);
        let seeds = Seeds::of(target, Path::new(env!("CARGO_MANIFEST_DIR")), starts, rng);
        for mut input in seeds.inputs.clone() {
            for _ in 0..=CHANGES_OF_EACH {
                let progress = catch_unwind(AssertUnwindSafe(|| target.check(&input)));
                let failed = |_| panic!("{name} on b\"{}\"", input.escape_ascii());
                tally.add(progress.unwrap_or_else(failed));
                seeds.vary(&mut input, rng);
            }
        }
    }
    println!("{name}: {tally}");
    tally
}

/// Each target, with how many inputs it starts from, and the stage that a tenth of all must reach.
macro_rules! targets {
    ($($name:ident: $starts:literal, $stage:ident;)+) => {
        const NAMES: &[&str] = &[$(stringify!($name)),+];
        $(#[test]
        fn $name() {
            let tally = run(stringify!($name), $starts);
            assert!(tally.$stage * 10 > tally.inputs, "too few got far: {tally}");
        })+
    };
}

targets! {
    assembler_b32: 100, ran;
    assembler_iridium: 100, ran;
    assembler_ironarc: 100, ran;
    assembler_toy: 100, ran;
    binary_b32: 60, ran;
    binary_iridium: 60, ran;
    binary_ironarc: 60, ran;
    binary_toy: 60, ran;
    compiler_cix: 30, ran;
    compiler_palladium: 30, ran;
    engines_b32: 16, native;
    engines_iridium: 16, native;
    engines_ironarc: 16, native;
    engines_toy: 16, native;
    recording: 60, ran;
    shell: 30, ran;
    suite: 60, ran;
}

#[test]
fn every_machine_and_language_has_its_targets() {
    let of_machines = smalliron_vm::MACHINES.iter().flat_map(|machine| {
        ["assembler", "binary", "engines"].map(|kind| format!("{kind}_{}", machine.about().name))
    });
    let of_languages = smalliron_vm::LANGUAGES.iter().map(|it| format!("compiler_{}", it.name()));
    for name in of_machines.chain(of_languages) {
        assert!(NAMES.contains(&&*name), "there is no target {name}");
    }
}
