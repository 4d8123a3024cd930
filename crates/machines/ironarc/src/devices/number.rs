//! Numbers as they lie on the stack.

use smalliron_core::Width;

/// A number with its size: a `u8`, `u16`, `u32` or `u64`, converted with `into`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    value: u64,
    width: Width,
}

impl Number {
    pub(crate) fn bytes(self) -> impl Iterator<Item = u8> {
        self.value.to_le_bytes().into_iter().take(self.width.bytes() as usize)
    }
}

/// What a call can take from the stack: an unsigned integer, or a tuple of up to four in the order
/// in which the program pushes them.
pub trait Arguments: Sized {
    /// How many bytes that is.
    const BYTES: usize;

    /// Reads it from the start of `bytes`, of which there are enough.
    fn from_stack(bytes: &[u8]) -> Self;
}

macro_rules! integers {
    ($($integer:ty: $width:ident),+) => {$(
        impl From<$integer> for Number {
            fn from(value: $integer) -> Number {
                Number { value: value.into(), width: Width::$width }
            }
        }

        impl Arguments for $integer {
            const BYTES: usize = size_of::<$integer>();

            fn from_stack(bytes: &[u8]) -> Self {
                Self::from_le_bytes(std::array::from_fn(|index| bytes[index]))
            }
        }
    )+};
}

integers!(u8: W8, u16: W16, u32: W32, u64: W64);

macro_rules! tuples {
    ($(($($part:ident)+))+) => {$(
        impl<$($part: Arguments),+> Arguments for ($($part,)+) {
            const BYTES: usize = 0 $(+ $part::BYTES)+;

            fn from_stack(bytes: &[u8]) -> Self {
                let mut end = 0;
                ($({
                    end += $part::BYTES;
                    $part::from_stack(&bytes[end - $part::BYTES..])
                },)+)
            }
        }
    )+};
}

tuples!((A B) (A B C) (A B C D));
