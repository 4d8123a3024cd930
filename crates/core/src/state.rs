use std::ops::{Index, IndexMut};

use crate::{Memory, Reg, Space, Trap};

/// All that primitive operations can reach: registers, the program counter and memories.
///
/// Index it with a [`Reg`] or a [`Space`].
#[derive(Clone, Debug)]
pub struct State {
    /// The registers, zero at first.
    pub registers: [u64; State::REGISTERS],
    /// The address of the next instruction to run.
    pub pc: u64,
    /// The memories, empty at first.
    pub spaces: [Memory; State::SPACES],
    /// Why the interpreter last trapped. It travels here so that handlers return a single byte.
    pub(crate) trap: Trap,
    /// Set by each call that is interpreted, for a witness.
    pub(crate) has_called: bool,
}

impl State {
    /// How many registers a machine may have.
    pub const REGISTERS: usize = 128;
    /// How many memories a machine may have.
    pub const SPACES: usize = 4;

    /// [`Memory::take_starved`], of all the memories.
    pub fn take_starved(&mut self) -> bool {
        self.spaces.iter_mut().fold(false, |any, memory| memory.take_starved() | any)
    }
}

impl Default for State {
    fn default() -> Self {
        State {
            registers: [0; State::REGISTERS],
            pc: 0,
            spaces: Default::default(),
            trap: Trap::default(),
            has_called: false,
        }
    }
}

impl Index<Reg> for State {
    type Output = u64;

    #[inline(always)]
    fn index(&self, register: Reg) -> &u64 {
        &self.registers[register.index()]
    }
}

impl IndexMut<Reg> for State {
    #[inline(always)]
    fn index_mut(&mut self, register: Reg) -> &mut u64 {
        &mut self.registers[register.index()]
    }
}

impl Index<Space> for State {
    type Output = Memory;

    #[inline(always)]
    fn index(&self, space: Space) -> &Memory {
        &self.spaces[space.index()]
    }
}

impl IndexMut<Space> for State {
    #[inline(always)]
    fn index_mut(&mut self, space: Space) -> &mut Memory {
        &mut self.spaces[space.index()]
    }
}
