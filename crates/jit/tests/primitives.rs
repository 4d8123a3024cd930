//! Every primitive operation, compiled, against what the core says it computes. No real machine
//! uses them all, so these run on one that has a single instruction.

use smalliron_core::IntOp::*;
use smalliron_core::native::GuestCode;
use smalliron_core::record::{Input, Operation, Recording};
use smalliron_core::{
    Compiler, Errand, FloatOp, FloatUnary, Location, Precision, Reg, Space, State, Width,
};
use smalliron_jit::Cranelift;

const A: Input = Input::Result(0);
const B: Input = Input::Result(1);
const RESULT: Reg = Reg::new(2);

const INTEGERS: [u64; 13] = [
    0,
    1,
    3,
    8,
    33,
    0x80,
    0xFF,
    0x8000,
    0x8000_0000,
    0xFFFF_FFFF,
    0x1_0000_0100,
    1 << 63,
    u64::MAX,
];
const FLOATS: [f64; 8] = [0.0, -0.0, 1.5, -7.0, 1e-40, 3e38, f64::INFINITY, f64::NAN];

struct OneInstruction(Vec<Operation>);

impl GuestCode for OneInstruction {
    fn record(&mut self, pc: u64) -> Option<Recording> {
        (pc == 0).then(|| Recording { at: Location { pc, next: 1 }, operations: self.0.clone() })
    }

    fn heat(&self, _: u64) -> u32 {
        0
    }

    fn targets_seen(&self, _: u64) -> Vec<u64> {
        Vec::new()
    }

    fn is_entry(&self, _: u64) -> bool {
        false
    }

    fn has_long_runs(&self) -> bool {
        true
    }

    fn modes(&self) -> &[(Reg, u64)] {
        &[]
    }

    fn has_window(&self, _: Space) -> bool {
        false
    }

    fn is_guarded(&self, _: Space) -> bool {
        false
    }
}

/// Compiles operations on [`A`] and [`B`]. The function gives the last result, unless it bails.
fn compiled(operations: &[Operation]) -> impl Fn(u64, u64) -> Option<u64> + use<> {
    let inputs = [0, 1].map(|number| Operation::Get(Reg::new(number)));
    let output = Operation::Set(RESULT, Input::Result(operations.len() + 1));
    let mut code = OneInstruction([&inputs, operations, &[output]].concat());
    let region = Cranelift.compile(&mut code, 0, true).expect("Cranelift works here");
    move |a, b| {
        let mut state = State::default();
        state.registers[..2].copy_from_slice(&[a, b]);
        (region.code.enter(0, &mut state, 1, &mut |_, _, _| smalliron_core::Help::Refused).steps
            == 1)
            .then_some(state[RESULT])
    }
}

#[test]
fn integers() {
    let divisions = [Div, Rem, SignedDiv, SignedRem];
    let others = [Add, Sub, Mul, MulOverflows, And, Or, Xor, Shl, Shr, SignedShr];
    for op in [&divisions[..], &others, &[Eq, Ne, Lt, Le, SignedLt, SignedLe]].concat() {
        for width in Width::ALL {
            let by_register = compiled(&[Operation::Int(op, width, A, B)]);
            for b in INTEGERS {
                let by_constant = compiled(&[Operation::Int(op, width, A, b.into())]);
                for a in INTEGERS {
                    let (signed_a, signed_b) = (width.sign_extend(a), width.sign_extend(b));
                    let overflows = signed_b == -1 && signed_a == -1 << (width.bits() - 1);
                    let may_bail = divisions.contains(&op) && (signed_b == 0 || overflows);
                    for got in [by_register(a, b), by_constant(a, b)] {
                        let right = got.map_or(may_bail, |got| got == op.apply(width, a, b));
                        assert!(right, "{op:?} {width:?} {a:#x} {b:#x} gave {got:x?}");
                    }
                }
            }
        }
    }
}

fn check_floats(precision: Precision, operations: &[Operation], wanted: impl Fn(u64, u64) -> u64) {
    let function = compiled(operations);
    let floats = FLOATS.map(|float| match precision {
        Precision::Single => (float as f32).to_bits().into(),
        Precision::Double => float.to_bits(),
    });
    for (a, b) in floats.into_iter().flat_map(|a| floats.map(|b| (a, b))) {
        assert_eq!(function(a, b), Some(wanted(a, b)), "{operations:?} of {a:#x} and {b:#x}");
    }
}

#[test]
fn float_arithmetic() {
    for precision in [Precision::Single, Precision::Double] {
        let tidy = Operation::FloatUnary(FloatUnary::Canonical, precision, Input::Result(2));
        let tidied = |bits| FloatUnary::Canonical.apply(precision, bits);
        for op in [FloatOp::Add, FloatOp::Sub, FloatOp::Mul, FloatOp::Div, FloatOp::Rem] {
            let operations = [Operation::Float(op, precision, A, B), tidy];
            check_floats(precision, &operations, |a, b| tidied(op.apply(precision, a, b)));
        }
        for op in [FloatUnary::Sqrt, FloatUnary::Abs] {
            let operations = [Operation::FloatUnary(op, precision, A), tidy];
            check_floats(precision, &operations, |a, _| tidied(op.apply(precision, a)));
        }
    }
}

#[test]
fn every_function_of_a_float_comparison() {
    for precision in [Precision::Single, Precision::Double] {
        for table in 0..16 {
            let [less, equal, greater, unordered] = [0, 1, 2, 3].map(|bit| table >> bit & 1);
            let operations = [
                Operation::Float(FloatOp::Lt, precision, A, B),
                Operation::Float(FloatOp::Eq, precision, A, B),
                Operation::Float(FloatOp::Le, precision, B, A),
                Operation::Select(Input::Result(4), greater.into(), unordered.into()),
                Operation::Select(Input::Result(3), equal.into(), Input::Result(5)),
                Operation::Select(Input::Result(2), less.into(), Input::Result(6)),
            ];
            check_floats(precision, &operations, |a, b| {
                let at_most = |a, b| FloatOp::Le.apply(precision, a, b) as usize;
                [[unordered, greater], [less, equal]][at_most(a, b)][at_most(b, a)]
            });
        }
    }
}

#[test]
fn an_errands_panic_reaches_the_caller() {
    let mut code = OneInstruction(vec![Operation::Errand(Errand(0, 0))]);
    let compiled = Cranelift.compile(&mut code, 0, true).unwrap();
    let enter =
        || compiled.code.enter(0, &mut State::default(), 10, &mut |_, _, _| panic!("a bug"));
    let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(enter)).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"a bug"));
}

#[test]
#[cfg(target_os = "linux")]
fn no_memory_is_writable_and_executable_at_once() {
    let permissions_of_code = || -> Vec<String> {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let rows = maps.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
        // Only a row without a file's name can be ours.
        rows.filter(|row| row.len() == 5 && row[1].contains('x')).map(|row| row[1].into()).collect()
    };
    let compile =
        |_| Cranelift.compile(&mut OneInstruction(vec![Operation::Set(RESULT, 1.into())]), 0, true);
    std::thread::scope(|scope| {
        let compiler = scope.spawn(|| (0..200).map(compile).collect::<Vec<_>>());
        let mut seen = Vec::new();
        while !compiler.is_finished() {
            seen.extend(permissions_of_code());
        }
        seen.extend(permissions_of_code());
        assert!(!seen.is_empty() && seen.iter().all(|it| it == "r-xp"), "{seen:?}");
    });
}
