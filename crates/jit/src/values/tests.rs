use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use smalliron_core::IntOp::*;

use super::*;

const OPS: [IntOp; 20] = [
    Add,
    Sub,
    Mul,
    MulOverflows,
    Div,
    Rem,
    SignedDiv,
    SignedRem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    SignedShr,
    Eq,
    Ne,
    Lt,
    Le,
    SignedLt,
    SignedLe,
];

fn evaluate(values: &Values, value: Value, registers: &[u64]) -> u64 {
    let of = |value| evaluate(values, value, registers);
    match values[value] {
        Expr::Constant(number) => number,
        Expr::Incoming(register) => registers[register.index()],
        Expr::Truncate(width, a) => of(a) & width.mask(),
        Expr::Int(op, width, a, b) => op.apply(width, of(a), of(b)),
        Expr::Select(condition, yes, no) => of(if of(condition) != 0 { yes } else { no }),
        other => panic!("the test makes no {other:?}"),
    }
}

fn edgy_number() -> impl Strategy<Value = u64> {
    let edges = vec![0, 0, 1, 2, 7, 8, 31, 32, 63, 64, 0x80, 0xFF, 0xFFFF, 0xFFFF_FFFF, u64::MAX];
    prop_oneof![4 => select(edges), 1 => any::<u64>()]
}

proptest! {
    #![proptest_config(Config {
        cases: 30_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn simplifying_keeps_every_value(
        registers in [edgy_number(), edgy_number()],
        steps in prop::collection::vec(
            (0..26usize, select(Width::ALL.to_vec()), [0..3usize, 0..6], edgy_number()),
            1..8,
        ),
    ) {
        let mut values = Values::default();
        let mut made: Vec<_> =
            (0..2).map(|it| (values.incoming(Reg::new(it)), registers[usize::from(it)])).collect();
        for (choice, width, back, number) in steps {
            let constant = (values.constant(number), number);
            let [a, b] = back.map(|back| *made.iter().rev().nth(back).unwrap_or(&constant));
            let (value, expected) = match choice {
                20 => (values.select(a.0, b.0, constant.0), if a.1 != 0 { b.1 } else { number }),
                21.. => (values.truncate(width, a.0), a.1 & width.mask()),
                _ => (values.int(OPS[choice], width, a.0, b.0), OPS[choice].apply(width, a.1, b.1)),
            };
            prop_assert_eq!(evaluate(&values, value, &registers), expected);
            prop_assert_eq!(expected & !values.possible_bits(value), 0);
            let parts = values.alternatives(value);
            let any_holds = parts.iter().any(|&part| evaluate(&values, part, &registers) != 0);
            prop_assert_eq!(any_holds, expected != 0);
            made.push((value, expected));
        }
    }
}

#[test]
fn offsets_from_one_base_add_up() {
    let mut values = Values::default();
    let base = values.incoming(Reg::new(0));
    let pushed = values.int_with(Add, Width::W64, base, 8);
    let popped = values.int_with(Sub, Width::W64, pushed, 12);
    assert_eq!(values.address(popped), Address { base, offset: -4 });
    assert_eq!(values.int_with(Add, Width::W64, popped, 4), base);
}

#[test]
fn a_test_of_two_tags_comes_apart() {
    let mut values = Values::default();
    let [a, b] = [0, 1].map(|it| values.incoming(Reg::new(it)));
    let both = values.int(Or, Width::W64, a, b);
    let [of_a, of_b, of_both] = [a, b, both].map(|it| {
        let tag = values.int_with(Shr, Width::W64, it, 33);
        values.int_with(Ne, Width::W64, tag, 0)
    });
    assert_eq!(values.alternatives(of_both), [of_a, of_b]);
}

#[test]
fn flipped_signs_keep_their_values() {
    let edges = [0, 1, 0x7F, 0x80, 0x7FFF_FFFF, 0x8000_0000, 0x1_0000_0001, 1 << 63, u64::MAX];
    let pairs = || edges.into_iter().flat_map(|a| edges.map(|b| [a, b]));
    for (narrow, wide) in Width::ALL.into_iter().flat_map(|a| Width::ALL.map(|b| (a, b))) {
        let (mut values, sign) = (Values::default(), 1u64 << (narrow.bits() - 1));
        let mut inputs = [0, 1].map(|it| values.incoming(Reg::new(it))).to_vec();
        inputs.iter_mut().for_each(|it| *it = values.int_with(Xor, narrow, *it, sign));
        inputs.extend([sign, sign.wrapping_neg(), 1 << 32].map(|it| values.constant(it)));
        for (op, &other) in
            [Lt, Le, Add].into_iter().flat_map(|op| inputs.iter().map(move |it| (op, it)))
        {
            for (a, b) in [(inputs[0], other), (other, inputs[0])] {
                let made = values.int(op, wide, a, b);
                for registers in pairs() {
                    let [a, b, made] = [a, b, made].map(|it| evaluate(&values, it, &registers));
                    assert_eq!(
                        made,
                        op.apply(wide, a, b),
                        "{op:?} {narrow:?} {wide:?} {a:#x} {b:#x}"
                    );
                }
            }
        }
    }
}
