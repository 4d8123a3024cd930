//! The types of numbers, and their values as the machine holds them: in the low bits of a `u64`.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Byte,
    SByte,
    UShort,
    Short,
    UInt,
    Int,
    ULong,
    Long,
    Float,
    Double,
}

use Number::*;

impl Number {
    pub const ALL: [Number; 10] =
        [Byte, SByte, UShort, Short, UInt, Int, ULong, Long, Float, Double];

    pub fn named(word: &str) -> Option<Number> {
        Number::ALL.into_iter().find(|it| it.name() == word)
    }

    pub fn name(self) -> &'static str {
        ["byte", "sbyte", "ushort", "short", "uint", "int", "ulong", "long", "float", "double"]
            [self as usize]
    }

    pub fn bytes(self) -> u64 {
        match self {
            Byte | SByte => 1,
            UShort | Short => 2,
            UInt | Int | Float => 4,
            ULong | Long | Double => 8,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Float | Double)
    }

    pub fn is_signed(self) -> bool {
        matches!(self, SByte | Short | Int | Long)
    }

    pub fn sign_bit(self) -> u64 {
        1 << (8 * self.bytes() - 1)
    }

    pub fn mask(self) -> u64 {
        u64::MAX >> (64 - 8 * self.bytes())
    }

    pub fn least(self) -> i128 {
        if self.is_signed() { -i128::from(self.sign_bit()) } else { 0 }
    }

    pub fn greatest(self) -> i128 {
        self.least() + i128::from(self.mask())
    }

    /// The type in which two numbers are added or compared.
    pub fn common(self, other: Number) -> Number {
        let holds = |a: Number, b: Number| a.least() <= b.least() && b.greatest() <= a.greatest();
        match (self, other) {
            (Double, _) | (_, Double) => Double,
            (Float, _) | (_, Float) => Float,
            _ if holds(self, other) => self,
            _ if holds(other, self) => other,
            _ => match self.bytes().max(other.bytes()) {
                8 => ULong,
                4 => UInt,
                _ => Int,
            },
        }
    }

    pub fn integer_of(self, bits: u64) -> i128 {
        let is_negative = self.is_signed() && bits & self.sign_bit() != 0;
        i128::from(bits) - if is_negative { i128::from(self.mask()) + 1 } else { 0 }
    }

    pub fn bits_of_integer(self, value: i128) -> u64 {
        match self {
            Float => (value as f32).to_bits().into(),
            Double => (value as f64).to_bits(),
            _ => value as u64 & self.mask(),
        }
    }

    pub fn float_of(self, bits: u64) -> f64 {
        if self == Float { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    pub fn bits_of_float(self, value: f64) -> u64 {
        match self {
            // The machine has one NaN of each size, whatever the host's is.
            Float if value.is_nan() => 0x7FC0_0000,
            Double if value.is_nan() => 0x7FF8 << 48,
            Float => (value as f32).to_bits().into(),
            Double => value.to_bits(),
            _ => self.bits_of_integer((value as i128).clamp(self.least(), self.greatest())),
        }
    }
}
