//! Rounding to decimal places, ties to even.

/// Rounding to more places than this changes no float.
const MOST_PLACES: usize = 323;

/// `round(x, digits)`, or `None` if that is too large for a float.
pub fn round_float(x: f64, digits: i32) -> Option<f64> {
    if !x.is_finite() {
        return Some(x);
    }
    let decimal = match usize::try_from(digits) {
        Ok(0) => return Some(x.round_ties_even()),
        Ok(places) if places > MOST_PLACES => return Some(x),
        Ok(places) => format!("{x:.places$}"),
        Err(_) => without_last_digits(x.abs(), digits.unsigned_abs() as usize),
    };
    let rounded: f64 = decimal.parse().ok()?;
    rounded.is_finite().then_some(rounded.copysign(x))
}

/// The multiple of ten to the power `dropped` that is nearest to `x`, in decimal.
fn without_last_digits(x: f64, dropped: usize) -> String {
    let whole = format!("{:.0}", x.trunc());
    match whole.len().checked_sub(dropped) {
        Some(kept @ 1..) => format!("{x:.*e}", kept - 1),
        Some(0) if is_above_half(&whole, x.fract()) => format!("1e{dropped}"),
        _ => "0".to_owned(),
    }
}

/// Whether a number is more than half way to the next power of ten.
fn is_above_half(whole: &str, fraction: f64) -> bool {
    (whole.trim_end_matches('0'), fraction) > ("5", 0.0)
}

/// `round(n, digits)`, which may not fit 32 bits.
pub fn round_int(n: i32, digits: i32) -> i64 {
    // Every int rounds to zero at ten digits, and so at any more.
    let unit = 10_i64.pow(digits.clamp(-10, 0).unsigned_abs());
    let (below, excess) = (i64::from(n).div_euclid(unit), i64::from(n).rem_euclid(unit));
    let up = 2 * excess > unit || (2 * excess == unit && below % 2 != 0);
    (below + i64::from(up)) * unit
}
