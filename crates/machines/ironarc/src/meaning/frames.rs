//! The hidden call stack. A frame is eleven words: `eax` to `ehx`, `eflags`, `ebp`, and the
//! address to return to.

use smalliron_core::{Ended, Ops, Reg, Width};

use super::flags::{self, STACKARGS};
use crate::ErrorCode;
use crate::isa::Family;
use crate::layout::{CALL_STACK, CALL_TOP, EBP, ESP, MARKER, WRITTEN_FLAGS};

const GENERAL_REGISTERS: u8 = 8;
const FLAGS_WORD: u8 = GENERAL_REGISTERS;
const EBP_WORD: u8 = FLAGS_WORD + 1;
const RETURN_WORD: u8 = EBP_WORD + 1;

/// Where the return address lies in a frame.
pub const RETURN_OFFSET: u64 = 8 * RETURN_WORD as u64;
pub const FRAME_BYTES: u64 = RETURN_OFFSET + 8;
pub const MOST_FRAMES: u64 = 262_144;

/// Where a register lies in a frame, if it is a general one or `ebp`.
pub fn offset_of(register: Reg) -> Option<u64> {
    let general = (0..GENERAL_REGISTERS).find(|&number| Reg::new(number) == register);
    general.or((register == EBP).then_some(EBP_WORD)).map(|word| 8 * u64::from(word))
}

/// What `stackargs` does in the old formats.
#[inline(always)]
pub fn mark_arguments<O: Ops>(ops: &mut O) {
    ops.set(MARKER, ops.get(ESP));
    ops.set(WRITTEN_FLAGS, ops.or(ops.get(WRITTEN_FLAGS), STACKARGS));
}

/// Opens the frame of a `call`.
#[inline(always)]
pub fn call<O: Ops>(ops: &mut O, family: Family, return_to: u64) -> Result<(), Ended> {
    let (mut flags, mut ebp) = (flags::read(ops), ops.get(ESP));
    if family == Family::Old {
        ebp = ops.select(ops.and(flags, STACKARGS), ops.get(MARKER), ebp);
        flags = ops.and(flags, !STACKARGS);
    }
    push(ops, flags, ebp, return_to)
}

/// Saves the registers, with `flags` for `eflags`, and clears them for a callee.
#[inline(always)]
pub fn push<O: Ops>(
    ops: &mut O,
    flags: O::Value,
    new_ebp: O::Value,
    return_to: u64,
) -> Result<(), Ended> {
    let frame = ops.get(CALL_TOP);
    for word in 0..=RETURN_WORD {
        let value = match word {
            FLAGS_WORD => flags,
            EBP_WORD => ops.get(EBP),
            RETURN_WORD => return_to.into(),
            general => ops.get(Reg::new(general)),
        };
        let address = ops.add(frame, 8 * u64::from(word));
        ops.store(CALL_STACK, Width::W64, address, value, ErrorCode::CALL_STACK_OVERFLOW)?;
    }
    (0..GENERAL_REGISTERS).for_each(|general| ops.set(Reg::new(general), 0));
    flags::write(ops, 0.into());
    ops.set(EBP, new_ebp);
    ops.set(CALL_TOP, ops.add(frame, FRAME_BYTES));
    Ok(())
}

/// Restores what the top frame saved, and gives its return address.
#[inline(always)]
pub fn pop<O: Ops>(ops: &mut O) -> Result<O::Value, Ended> {
    let frame = ops.sub(ops.get(CALL_TOP), FRAME_BYTES);
    let mut words = [frame; RETURN_WORD as usize + 1];
    for (word, offset) in words.iter_mut().zip((0..).step_by(8)) {
        let address = ops.add(frame, offset);
        *word = ops.load(CALL_STACK, Width::W64, address, ErrorCode::CALL_STACK_UNDERFLOW)?;
    }
    let [general @ .., flags, ebp, return_to] = words;
    general.into_iter().zip(0..).for_each(|(value, number)| ops.set(Reg::new(number), value));
    flags::write(ops, flags);
    ops.set(EBP, ebp);
    ops.set(CALL_TOP, frame);
    Ok(return_to)
}
