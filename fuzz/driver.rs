//! Joins a target to libFuzzer.

use std::fs;
use std::path::Path;
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use fastrand::Rng;
use libfuzzer_sys::Corpus;

use crate::seeds::Seeds;
use crate::targets::{Progress, Tally, Target};

const REPORT_EVERY: Duration = Duration::from_secs(2);

/// Makes this binary the target that has its name.
#[macro_export]
macro_rules! target {
    () => {
        static DRIVER: $crate::driver::Lazy =
            $crate::driver::Lazy::new(|| $crate::driver::Driver::new(env!("CARGO_BIN_NAME")));

        libfuzzer_sys::fuzz_target!(init: DRIVER.sow(), |bytes: &[u8]| -> libfuzzer_sys::Corpus {
            DRIVER.check(bytes)
        });
        libfuzzer_sys::fuzz_mutator!(|room: &mut [u8], size: usize, most: usize, seed: u32| {
            DRIVER.mutate(room, size, most, seed)
        });
    };
}

pub type Lazy = LazyLock<Driver>;

pub struct Driver {
    name: &'static str,
    target: Target,
    seeds: Seeds,
    /// And when it was last reported.
    tally: Mutex<(Tally, Instant)>,
}

impl Driver {
    pub fn new(name: &'static str) -> Driver {
        let target = Target::named(name);
        // Each input of the corpus is run at every start, and compiling is slow.
        let most = if matches!(target, Target::Engines(_)) { 100 } else { 400 };
        let seeds = Seeds::of(target, &folder().join(".."), most, &mut Rng::with_seed(0));
        Driver { name, target, seeds, tally: Mutex::new((Tally::default(), Instant::now())) }
    }

    /// Writes the starting corpus, unless there is one.
    pub fn sow(&self) {
        let corpus = folder().join("corpus").join(self.name);
        fs::create_dir_all(&corpus).unwrap();
        if fs::read_dir(&corpus).unwrap().next().is_none() {
            for (index, input) in self.seeds.inputs.iter().enumerate() {
                fs::write(corpus.join(format!("seed-{index}")), input).unwrap();
            }
        }
    }

    /// Says whether the input may join the corpus.
    pub fn check(&self, bytes: &[u8]) -> Corpus {
        let progress = self.target.check(bytes);
        let (tally, reported) = &mut *self.tally.lock().unwrap();
        tally.add(progress);
        if reported.elapsed() > REPORT_EVERY {
            eprintln!("{}: {tally}", self.name);
            *reported = Instant::now();
        }
        // There are so many ways to be refused that those inputs would crowd out all others.
        let is_spared = !matches!(self.target, Target::Engines(_)) && bytes.len().is_multiple_of(8);
        if progress > Progress::Refused || is_spared { Corpus::Keep } else { Corpus::Reject }
    }

    /// Changes the `size` bytes at the start of `room`, in our way or in libFuzzer's.
    pub fn mutate(&self, room: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
        let rng = &mut Rng::with_seed(seed.into());
        // libFuzzer's own changes seldom leave a program that can be run.
        if rng.u32(..4) == 0 {
            return libfuzzer_sys::fuzzer_mutate(room, size, most);
        }
        let mut input = room[..size].to_vec();
        self.seeds.vary(&mut input, rng);
        input.truncate(most);
        room[..input.len()].copy_from_slice(&input);
        input.len()
    }
}

fn folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}
