//! Where a function keeps its variables and its pending values.
//!
//! The most used scalars whose address is never taken get registers. Pending values form a stack:
//! the first few in whichever registers are left, the rest in the frame.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::operand::{Operand, Register};
use crate::typed::{Body, Types};

/// The others are for pending values, but for the spare one.
const REGISTERS_FOR_VARIABLES: u8 = 5;

/// How many values are pending.
#[derive(Clone, Copy, PartialEq)]
pub struct Mark(usize);

/// What a block gives back when it ends.
#[derive(Clone, Copy)]
pub struct Scope {
    top: i64,
    occupied: u8,
}

pub struct Frame {
    registers: Vec<Option<Register>>,
    /// A bit for each register that holds a living variable.
    occupied: u8,
    top: i64,
    /// The most that `top` has been.
    pub size: i64,
    pending: usize,
    /// The offsets that the present statement has spilled to.
    spills: Vec<i64>,
}

impl Frame {
    pub fn new(body: &Body, types: &Types) -> Frame {
        Frame {
            registers: assign_registers(body, types),
            occupied: 0,
            top: 0,
            size: 0,
            pending: 0,
            spills: Vec::new(),
        }
    }

    /// Brings a local to life in its register, if it has one.
    pub fn occupy(&mut self, local: usize) -> Option<Register> {
        self.registers[local].inspect(|register| self.occupied |= 1 << register.0)
    }

    /// Takes room until the scope ends, and gives its offset from `ebp`.
    pub fn allocate(&mut self, bytes: u64) -> i64 {
        self.top += bytes as i64;
        self.size = self.size.max(self.top);
        self.top - bytes as i64
    }

    pub fn open(&self) -> Scope {
        Scope { top: self.top, occupied: self.occupied }
    }

    pub fn close(&mut self, scope: Scope) {
        (self.top, self.occupied, self.pending) = (scope.top, scope.occupied, 0);
        self.spills.clear();
    }

    pub fn mark(&self) -> Mark {
        Mark(self.pending)
    }

    pub fn release(&mut self, mark: Mark) {
        self.pending = mark.0;
    }

    /// A place for one more pending value.
    pub fn temporary(&mut self) -> Operand {
        let free = (0..Register::SPARE.0).filter(|number| self.occupied & 1 << number == 0);
        let index = self.pending;
        self.pending += 1;
        if let Some(number) = free.clone().rev().nth(index) {
            return Operand::Register(Register(number));
        }
        let index = index - free.count();
        if index == self.spills.len() {
            let offset = self.allocate(8);
            self.spills.push(offset);
        }
        Operand::Spilled(self.spills[index])
    }

    pub fn holds_variable(&self, register: Register) -> bool {
        register.0 < REGISTERS_FOR_VARIABLES && self.occupied & 1 << register.0 != 0
    }
}

/// Heaviest first, each takes the first register that is free for the whole of its life.
fn assign_registers(body: &Body, types: &Types) -> Vec<Option<Register>> {
    let is_worthy = |&id: &usize| {
        let local = &body.locals[id];
        // Loading an argument that is used once would only add an instruction.
        types.is_scalar(local.ty)
            && !local.is_addressed
            && (id >= body.parameter_count || local.weight > 1)
    };
    let mut candidates: Vec<usize> = (0..body.locals.len()).filter(is_worthy).collect();
    candidates.sort_by_key(|&id| Reverse(body.locals[id].weight));
    let mut tenancies: [BTreeMap<usize, usize>; REGISTERS_FOR_VARIABLES as usize] =
        Default::default();
    let mut registers = vec![None; body.locals.len()];
    for id in candidates {
        let life = &body.locals[id].lifetime;
        let is_free = |tenants: &BTreeMap<usize, usize>| {
            tenants.range(..life.end).next_back().is_none_or(|(_, &end)| end <= life.start)
        };
        if let Some(number) = tenancies.iter().position(is_free) {
            tenancies[number].insert(life.start, life.end);
            registers[id] = Some(Register(number as u8));
        }
    }
    registers
}
