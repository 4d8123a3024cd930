//! What the pure primitive operations compute. The interpreter and constant folding both use this.

use crate::Width;

/// An operation on two integers.
///
/// It looks only at the low bits of its inputs, as many as its [`Width`] says. The result wraps
/// to that width and is zero-extended; a comparison gives 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    /// a + b
    Add,
    /// a - b
    Sub,
    /// a × b
    Mul,
    /// Whether a × b, unsigned, does not fit the width.
    MulOverflows,
    /// a / b, unsigned; 0 if b is 0.
    Div,
    /// a mod b, unsigned; 0 if b is 0.
    Rem,
    /// a / b, signed, rounded toward zero; 0 if b is 0.
    SignedDiv,
    /// What `SignedDiv` leaves over, with the sign of a; 0 if b is 0.
    SignedRem,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// a shifted left by b modulo the width's bits.
    Shl,
    /// a shifted right by b modulo the width's bits, bringing in zeros.
    Shr,
    /// a shifted right by b modulo the width's bits, copying the sign.
    SignedShr,
    /// a = b
    Eq,
    /// a ≠ b
    Ne,
    /// a < b, unsigned.
    Lt,
    /// a ≤ b, unsigned.
    Le,
    /// a < b, signed.
    SignedLt,
    /// a ≤ b, signed.
    SignedLe,
}

impl IntOp {
    /// Computes the operation.
    #[inline(always)]
    pub fn apply(self, width: Width, a: u64, b: u64) -> u64 {
        let mask = width.mask();
        let (a, b) = (a & mask, b & mask);
        let (signed_a, signed_b) = (width.sign_extend(a), width.sign_extend(b));
        let count = b as u32 & (width.bits() - 1);
        mask & match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::MulOverflows => a.checked_mul(b).is_none_or(|product| product > mask).into(),
            Self::Div => a.checked_div(b).unwrap_or(0),
            Self::Rem => a.checked_rem(b).unwrap_or(0),
            Self::SignedDiv | Self::SignedRem if b == 0 => 0,
            Self::SignedDiv => signed_a.wrapping_div(signed_b).cast_unsigned(),
            Self::SignedRem => signed_a.wrapping_rem(signed_b).cast_unsigned(),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => a << count,
            Self::Shr => a >> count,
            Self::SignedShr => (signed_a >> count).cast_unsigned(),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Lt => (a < b).into(),
            Self::Le => (a <= b).into(),
            Self::SignedLt => (signed_a < signed_b).into(),
            Self::SignedLe => (signed_a <= signed_b).into(),
        }
    }

    /// Whether the result is always 1 or 0.
    pub fn is_test(self) -> bool {
        use IntOp::*;
        matches!(self, MulOverflows | Eq | Ne | Lt | Le | SignedLt | SignedLe)
    }
}

/// An IEEE 754 format. Floats travel as their bit patterns, zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    /// binary32
    Single,
    /// binary64
    Double,
}

impl Precision {
    /// The width of a bit pattern.
    #[inline(always)]
    pub const fn width(self) -> Width {
        match self {
            Self::Single => Width::W32,
            Self::Double => Width::W64,
        }
    }

    /// The one NaN that [`FloatUnary::Canonical`] lets through.
    #[inline(always)]
    pub const fn canonical_nan(self) -> u64 {
        match self {
            Self::Single => 0x7FC0_0000,
            Self::Double => 0x7FF8_0000_0000_0000,
        }
    }
}

/// An operation on two floats, rounding to nearest even.
///
/// Which NaN comes out depends on the host and the engine. A machine whose programs can see the
/// bits passes its results through [`FloatUnary::Canonical`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    /// a + b
    Add,
    /// a - b
    Sub,
    /// a × b
    Mul,
    /// a / b
    Div,
    /// C's `fmod(a, b)`.
    Rem,
    /// 1 if a = b; 0 otherwise, or if either is a NaN.
    Eq,
    /// 1 if a < b; 0 otherwise, or if either is a NaN.
    Lt,
    /// 1 if a ≤ b; 0 otherwise, or if either is a NaN.
    Le,
}

/// Expands `$body` once for each precision, with the named bit patterns turned into floats.
macro_rules! with_floats {
    ($precision:expr, |$($bits:ident),+| $body:expr) => {
        match $precision {
            Precision::Single => {
                $(let $bits = f32::from_bits($bits as u32);)+
                Into::<u64>::into($body)
            }
            Precision::Double => {
                $(let $bits = f64::from_bits($bits);)+
                Into::<u64>::into($body)
            }
        }
    };
}

impl FloatOp {
    /// Computes the operation on two bit patterns.
    #[inline(always)]
    pub fn apply(self, precision: Precision, a: u64, b: u64) -> u64 {
        match self {
            Self::Add => with_floats!(precision, |a, b| (a + b).to_bits()),
            Self::Sub => with_floats!(precision, |a, b| (a - b).to_bits()),
            Self::Mul => with_floats!(precision, |a, b| (a * b).to_bits()),
            Self::Div => with_floats!(precision, |a, b| (a / b).to_bits()),
            Self::Rem => with_floats!(precision, |a, b| (a % b).to_bits()),
            Self::Eq => with_floats!(precision, |a, b| a == b),
            Self::Lt => with_floats!(precision, |a, b| a < b),
            Self::Le => with_floats!(precision, |a, b| a <= b),
        }
    }
}

/// An operation on one float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatUnary {
    /// The square root.
    Sqrt,
    /// The absolute value.
    Abs,
    /// The float itself, but any NaN becomes [`Precision::canonical_nan`].
    Canonical,
}

impl FloatUnary {
    /// Computes the operation on a bit pattern.
    #[inline(always)]
    pub fn apply(self, precision: Precision, a: u64) -> u64 {
        match self {
            Self::Sqrt => with_floats!(precision, |a| a.sqrt().to_bits()),
            Self::Abs => with_floats!(precision, |a| a.abs().to_bits()),
            Self::Canonical if FloatOp::Eq.apply(precision, a, a) == 0 => precision.canonical_nan(),
            Self::Canonical => a & precision.width().mask(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::IntOp::*;
    use super::Width::*;
    use super::*;

    #[test]
    fn integer_edges() {
        for (op, width, a, b, expected) in [
            (Add, W8, 0x1FF, 1, 0),
            (Sub, W16, 0, 1, 0xFFFF),
            (MulOverflows, W32, 1 << 16, 1 << 16, 1),
            (MulOverflows, W64, 1 << 32, (1 << 32) - 1, 0),
            (Div, W8, 7, 0x100, 0),
            (SignedDiv, W32, 0x8000_0000, 0xFFFF_FFFF, 0x8000_0000),
            (SignedDiv, W64, 1 << 63, u64::MAX, 1 << 63),
            (SignedRem, W8, 0xF9, 2, 0xFF),
            (Shl, W32, 1, 33, 2),
            (SignedShr, W16, 0x8000, 15, 0xFFFF),
            (Lt, W8, 0x100, 1, 1),
            (SignedLt, W8, 0x80, 0, 1),
        ] {
            assert_eq!(op.apply(width, a, b), expected, "{op:?} {width:?} {a:#x} {b:#x}");
        }
    }

    #[test]
    fn only_nans_are_made_canonical() {
        let canonical = |precision, bits| FloatUnary::Canonical.apply(precision, bits);
        assert_eq!(canonical(Precision::Single, 0xFFC0_0001), 0x7FC0_0000);
        assert_eq!(canonical(Precision::Single, 0x1_FF80_0000), 0xFF80_0000);
        assert_eq!(canonical(Precision::Double, u64::MAX), 0x7FF8_0000_0000_0000);
    }
}
