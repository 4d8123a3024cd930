//! Conversions and printing of floats, which are done bit by bit, against the host's.

use smalliron_vm::{Loader, Stop};

use crate::run_with;

/// Bits of doubles and of longs that lie on or beside the places where rounding changes.
fn samples() -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sample = |round: u32| {
        let sparse = (rng.u64(..) << rng.u32(..64)).wrapping_add(rng.u64(..3)).wrapping_sub(1);
        match round % 4 {
            0 => rng.u64(..),
            1 => sparse >> rng.u32(..12),
            2 => sparse >> 12 | rng.u64(1023 - 160..1023 + 135) << 52 | rng.u64(..2) << 63,
            _ => sparse >> 12 | rng.u64(1020..1090) << 52 | rng.u64(..2) << 63,
        }
    };
    let edges = [0.0, -0.0, 0.5, 2.5, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, f64::MAX, 5e-324];
    (0..3000).map(&mut sample).chain(edges.map(f64::to_bits)).collect()
}

fn check(body: &str, expected: impl Fn(u64) -> String) {
    let source = format!(
        "#include <std.cix>
        void u(ulong n) {{ print_uint(n); print_char(' '); }}
        void f(float x) {{ u(x == x ? *(uint*)&x : 1); }}
        void d(double x) {{ u(x == x ? *(ulong*)&x : 1); }}
        void main() {{
            for (int count = read_int(); count--; newline()) {{
                ulong n = read_int(); double x = *(double*)&n; float y = *(float*)&n;
                {body}
            }}
        }}"
    );
    let samples = samples();
    let input: String = samples.iter().map(|bits| format!(" {bits}")).collect();
    let (stop, text) = run_with(Loader::new(), &source, &format!("{}{input}", samples.len()));
    assert_eq!((stop, text.lines().count()), (Stop::Halted, samples.len()));
    for (line, bits) in text.lines().zip(samples) {
        assert_eq!(line.trim_end(), expected(bits), "{bits:#x}");
    }
}

#[test]
fn conversions() {
    let f = |x: f32| if x.is_nan() { 1 } else { x.to_bits().into() };
    let d = |x: f64| if x.is_nan() { 1 } else { x.to_bits() };
    let body = "f(x); d(y); f(n); f((long)n); f((int)n); d(n); d((long)n); d((int)n); d((uint)n);
        u(x); u((long)x); u((int)x); u((uint)x); u((sbyte)x); u((long)y);";
    check(body, |n| {
        let (x, y, signed) = (f64::from_bits(n), f32::from_bits(n as u32), n as i64);
        let floats = [f(x as f32), d(y.into()), f(n as f32), f(signed as f32), f(n as i32 as f32)];
        let doubles = [n as f64, signed as f64, (n as i32).into(), (n as u32).into()].map(d);
        let integers = [
            x as u64 as i64,
            x as i64,
            (x as i32).into(),
            (x as u32).into(),
            (x as i8).into(),
            y as i64,
        ];
        let all = floats.into_iter().chain(doubles).chain(integers.map(i64::cast_unsigned));
        all.map(|it| it.to_string()).collect::<Vec<_>>().join(" ")
    });
}

#[test]
fn printing() {
    check("print_double(x, n % 41);", |n| {
        format!("{:.*}", (n % 41) as usize, f64::from_bits(n)).to_lowercase()
    });
}
