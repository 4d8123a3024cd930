//! Seeded properties that every machine must have, checked on generated programs.
//!
//! `IRON_SEEDS=5000..9000 cargo test --test properties` tries other seeds.

mod b32;
mod edges;
mod harness;
mod iridium;
mod ironarc;
mod palladium;
mod profiles;
mod time_travel;
mod toy;

use fastrand::Rng;

/// A generated program.
struct Sample {
    machine: &'static str,
    file: &'static str,
    source: String,
    options: Vec<(&'static str, String)>,
}

type Generator = fn(&mut Rng) -> Sample;

/// Picks one of some choices.
fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn percent(rng: &mut Rng, chance: u32) -> bool {
    rng.u32(..100) < chance
}

macro_rules! properties_of {
    ($($machine:ident),+) => {
        mod engines_agree {
            $(#[test] fn $machine() { crate::harness::engines_agree(crate::$machine::generate) })+
        }
        mod engines_agree_on_damaged_binaries {
            $(#[test] fn $machine() { crate::harness::damage_is_contained(crate::$machine::generate) })+
        }
        mod any_route_gives_the_same_state {
            $(#[test] fn $machine() { crate::time_travel::any_route_gives_the_same_state(crate::$machine::generate) })+
        }
        mod edits_and_recordings_replay {
            $(#[test] fn $machine() { crate::time_travel::edits_and_recordings_replay(crate::$machine::generate) })+
        }
        mod a_profile_counts_what_stepping_does {
            $(#[test] fn $machine() { crate::profiles::counts_what_stepping_does(crate::$machine::generate) })+
        }
        mod disassembly_rebuilds {
            $(#[test] fn $machine() { crate::harness::disassembly_rebuilds(crate::$machine::generate) })+
        }
    };
}

properties_of!(ironarc, iridium, b32, toy, palladium);
