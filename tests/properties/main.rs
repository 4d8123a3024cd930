//! Seeded properties that every machine must have, checked on generated programs.
//!
//! `IRON_SEEDS=5000..9000 cargo test --test properties` tries other seeds.

mod edges;
mod generators;
mod harness;
mod profiles;
mod rebuild;
mod time_travel;

macro_rules! properties_of {
    ($($machine:ident),+) => {
        mod engines_agree {
            $(#[test] fn $machine() { crate::harness::engines_agree(crate::generators::$machine::generate) })+
        }
        mod engines_agree_on_damaged_binaries {
            $(#[test] fn $machine() { crate::harness::damage_is_contained(crate::generators::$machine::generate) })+
        }
        mod any_route_gives_the_same_state {
            $(#[test] fn $machine() { crate::time_travel::any_route_gives_the_same_state(crate::generators::$machine::generate) })+
        }
        mod edits_and_recordings_replay {
            $(#[test] fn $machine() { crate::time_travel::edits_and_recordings_replay(crate::generators::$machine::generate) })+
        }
        mod a_profile_counts_what_stepping_does {
            $(#[test] fn $machine() { crate::profiles::counts_what_stepping_does(crate::generators::$machine::generate) })+
        }
        mod disassembly_rebuilds {
            $(#[test] fn $machine() { crate::harness::disassembly_rebuilds(crate::generators::$machine::generate) })+
        }
    };
}

properties_of!(ironarc, iridium, b32, toy, palladium);
