//! Reading and writing registers and words of WRAM.

use smalliron_core::{Ended, FaultCode, IntOp, Ops, Width};

use crate::isa::{Place, Source};
use crate::layout::{SPACE_BYTES, STRIDE, WRAM, named};

const WORD_BYTES: u64 = 4;
const LAST_WHOLE_WORD: u64 = SPACE_BYTES as u64 - WORD_BYTES;
/// Every address is in WRAM, so an access fails only if the host is out of memory.
const NEVER: FaultCode = FaultCode(u32::MAX);

/// How a word is reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// All at once. An instruction whose word wraps round the end of WRAM is deferred.
    Whole,
    /// A byte at a time, which is right at any address.
    Bytewise,
}

/// The means to reach one instruction's operands.
#[derive(Clone, Copy)]
pub struct Operands {
    /// The instruction's literal or address.
    pub number: u64,
    pub access: Access,
}

impl Operands {
    #[inline(always)]
    pub(super) fn read<O: Ops>(self, ops: &mut O, source: Source) -> Result<O::Value, Ended> {
        let address = match source {
            Source::Immediate => return Ok(self.number.into()),
            Source::Place(Place::Register(register)) => return Ok(ops.get(named(register))),
            Source::Place(Place::Word) => self.number.into(),
            Source::Indexed(index) => {
                let offset =
                    ops.int(IntOp::Mul, Width::W32, ops.get(named(index)), ops.get(STRIDE));
                ops.int(IntOp::Add, Width::W16, offset, self.number)
            }
        };
        if self.access == Access::Bytewise {
            return load_bytewise(ops, address);
        }
        ops.defer_if(ops.lt(LAST_WHOLE_WORD, address))?;
        ops.load(WRAM, Width::W32, address, NEVER)
    }

    #[inline(always)]
    pub(super) fn write<O: Ops>(
        self,
        ops: &mut O,
        place: Place,
        value: O::Value,
    ) -> Result<(), Ended> {
        match (place, self.access) {
            (Place::Register(register), _) => {
                ops.set(named(register), value);
                Ok(())
            }
            (Place::Word, Access::Bytewise) => store_bytewise(ops, self.number, value),
            (Place::Word, Access::Whole) if self.number > LAST_WHOLE_WORD => Err(ops.defer()),
            (Place::Word, Access::Whole) => ops.store(WRAM, Width::W32, self.number, value, NEVER),
        }
    }
}

fn load_bytewise<O: Ops>(ops: &mut O, address: O::Value) -> Result<O::Value, Ended> {
    (0..WORD_BYTES).try_fold(0.into(), |word: O::Value, index| {
        let byte =
            ops.load(WRAM, Width::W8, ops.int(IntOp::Add, Width::W16, address, index), NEVER)?;
        Ok(ops.or(word, ops.shl(byte, 8 * index)))
    })
}

fn store_bytewise<O: Ops>(ops: &mut O, address: u64, word: O::Value) -> Result<(), Ended> {
    (0..WORD_BYTES).try_for_each(|index| {
        let address = ops.int(IntOp::Add, Width::W16, address, index);
        ops.store(WRAM, Width::W8, address, ops.shr(word, 8 * index), NEVER)
    })
}
