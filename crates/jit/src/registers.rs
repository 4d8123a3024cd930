use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use smalliron_core::{Reg, State};

const _: () = assert!(State::REGISTERS == u128::BITS as usize);

/// A set of guest registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegisterSet(u128);

impl RegisterSet {
    pub const ALL: RegisterSet = RegisterSet(u128::MAX);

    pub fn contains(self, register: Reg) -> bool {
        self.0 >> register.index() & 1 == 1
    }

    pub fn insert(&mut self, register: Reg) {
        self.0 |= 1 << register.index();
    }

    pub fn iter(self) -> impl Iterator<Item = Reg> {
        let without_lowest = |&bits: &u128| Some(bits & bits.wrapping_sub(1));
        std::iter::successors(Some(self.0), without_lowest)
            .take_while(|&bits| bits != 0)
            .map(|bits| Reg::new(bits.trailing_zeros() as u8))
    }
}

impl FromIterator<Reg> for RegisterSet {
    fn from_iter<T: IntoIterator<Item = Reg>>(registers: T) -> Self {
        RegisterSet(registers.into_iter().fold(0, |bits, register| bits | 1 << register.index()))
    }
}

impl BitOr for RegisterSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        RegisterSet(self.0 | other.0)
    }
}

impl BitOrAssign for RegisterSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for RegisterSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        RegisterSet(self.0 & other.0)
    }
}

impl Sub for RegisterSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        RegisterSet(self.0 & !other.0)
    }
}
