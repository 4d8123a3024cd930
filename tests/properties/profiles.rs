//! A profile has every step in the right place, and changes nothing.

use std::collections::BTreeMap;

use fastrand::Rng;
use smalliron_profiler::Profile;
use smalliron_vm::{Console, Stop};

use crate::generators::Generator;
use crate::harness::{INPUT, memory_of, seeds};

const STEPS: u64 = 4000;

pub fn counts_what_stepping_does(generate: Generator) {
    let goes_on = |stop: Stop| !matches!(stop, Stop::Halted | Stop::Faulted(_));
    for seed in seeds().step_by(3) {
        let rng = &mut Rng::with_seed(seed);
        let program = generate(rng).build(seed);
        let start = || (program.start().unwrap(), Console::with_input(INPUT));

        let ((mut stepped, mut console), mut expected) = (start(), BTreeMap::new());
        let mut is_running = true;
        while is_running && stepped.steps() < STEPS {
            let (before, mut offset) = (stepped.steps(), None);
            is_running =
                goes_on(stepped.step(&mut console, |it| offset = it.image_offset(it.pc())));
            let place = offset.and_then(|offset| program.debug_info().place(offset));
            if let Some(place) = place.filter(|_| stepped.steps() > before) {
                let line = place.file.line_and_column(place.span).0;
                *expected.entry((place.file.name().to_owned(), line)).or_insert(0) += 1;
            }
        }

        let ((mut vm, mut its_console), mut profile) = (start(), Profile::new(&program));
        while let left @ 1.. = STEPS - vm.steps()
            && goes_on(profile.run(&mut vm, &mut its_console, rng.u64(..=left.min(300))))
        {}
        let lines = profile.lines().into_iter().filter(|line| line.steps > 0);
        let lines = lines.map(|line| ((line.file.name().to_owned(), line.number), line.steps));
        assert_eq!(lines.collect::<BTreeMap<_, _>>(), expected, "seed {seed}");
        assert_eq!(
            (vm.steps(), vm.registers()),
            (stepped.steps(), stepped.registers()),
            "seed {seed}"
        );
        assert!(memory_of(&vm) == memory_of(&stepped), "seed {seed}");
        assert_eq!(its_console.take_text(), console.take_text(), "seed {seed}");

        let routines = profile.routines();
        assert_eq!(routines.iter().map(|it| it.own).sum::<u64>(), vm.steps(), "seed {seed}");
        assert!(routines.iter().all(|it| (it.own..=vm.steps()).contains(&it.total)), "seed {seed}");
    }
}
