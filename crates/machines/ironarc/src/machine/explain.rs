//! Putting an error into words. This happens only once it has stopped the machine.

use smalliron_core::Trap;

use super::contexts::{MOST_CREATED, MOST_CREATED_BYTES};
use super::{IronArc, Problem};
use crate::ErrorCode;
use crate::devices::{Monitor, window_base};
use crate::layout::{CALL_TOP, EBP, ESP, MEMORY};
use crate::meaning::frames::MOST_FRAMES;

fn bytes(count: u64) -> String {
    if count == 1 { "1 byte".into() } else { format!("{count} bytes") }
}

impl IronArc {
    pub(super) fn explain(&self, problem: Problem) -> String {
        let words = match problem {
            Problem::Described { message, .. } => message,
            Problem::Undecodable(trap) => self.explain_decoding(trap),
            Problem::Trap(trap) => self.explain_trap(trap) + self.hint(trap),
            Problem::InCall(trap, device, call) => {
                let hint = match ErrorCode(trap.code.0) {
                    ErrorCode::ADDRESS_OUT_OF_RANGE | ErrorCode::STACK_UNDERFLOW => {
                        "; check the order and sizes of its arguments, and which are addresses"
                    }
                    _ => "",
                };
                format!("in {device}::{call}, {}{hint}", self.explain_trap(trap))
            }
        };
        match self.contexts.current.handler_frames.iter().any(|frame| !frame.is_interrupt) {
            true => format!("{words} (inside an error handler, where no error can be handled)"),
            false => words,
        }
    }

    fn hint(&self, trap: Trap) -> &'static str {
        match ErrorCode(trap.code.0) {
            ErrorCode::STACK_UNDERFLOW if self.state()[CALL_TOP] > 0 => {
                "; a routine's arguments lie below `ebp`, so lower `ebp` before popping them"
            }
            ErrorCode::ADDRESS_OUT_OF_RANGE
                if trap.length > 0 && trap.value >> 32 == window_base(Monitor::WINDOW) >> 32 =>
            {
                match self.device::<Monitor>() {
                    None => "; the Monitor's window is there only with `--device monitor`",
                    Some(_) => "; the Monitor's window has 640 × 480 bytes, in context 0 only",
                }
            }
            _ => "",
        }
    }

    fn explain_decoding(&self, Trap { code, value, .. }: Trap) -> String {
        let size = self.state()[MEMORY].size();
        match ErrorCode(code.0) {
            ErrorCode::INVALID_OPCODE => {
                format!("there is no instruction with opcode {value:#06x}")
            }
            ErrorCode::INVALID_REGISTER => format!("there is no register number {value}"),
            ErrorCode::INVALID_ADDRESS_TYPE => "only the old formats have `str:` operands".into(),
            _ if value > size => format!("`eip` is {value:#x}, but memory ends at {size:#x}"),
            _ => format!("execution ran off the end of memory, at {size:#x}"),
        }
    }

    fn explain_trap(&self, Trap { code, value, length }: Trap) -> String {
        let state = self.state();
        let (size, esp, ebp) = (state[MEMORY].size(), state[ESP], state[EBP]);
        match ErrorCode(code.0) {
            ErrorCode::ADDRESS_OUT_OF_RANGE if length == 0 => {
                format!("cannot jump to {value:#x}: memory ends at {size:#x}")
            }
            ErrorCode::ADDRESS_OUT_OF_RANGE => {
                format!("cannot reach {} at {value:#x}: memory ends at {size:#x}", bytes(length))
            }
            ErrorCode::STACK_OVERFLOW => {
                format!("cannot push {} at {value:#x}: memory ends at {size:#x}", bytes(length))
            }
            ErrorCode::STACK_UNDERFLOW => format!(
                "cannot pop {}: the frame, from `ebp` up to `esp`, holds {}",
                bytes(value),
                bytes(esp.saturating_sub(ebp)),
            ),
            ErrorCode::CALL_STACK_UNDERFLOW => "`ret` has no call to return from".into(),
            ErrorCode::CALL_STACK_OVERFLOW => format!("calls are nested {MOST_FRAMES} deep"),
            ErrorCode::DIVIDE_BY_ZERO => format!("cannot divide {value} by zero"),
            ErrorCode::OVERFLOW => {
                format!("CHECKED is set, and the result does not fit in {}", bytes(value))
            }
            ErrorCode::UNDERFLOW => "CHECKED is set, and the result is below zero".into(),
            ErrorCode::INVALID_ADDRESS_TYPE => "an operand is neither a register nor memory".into(),
            ErrorCode::INVALID_DESTINATION_TYPE => "`pop` needs a register or memory".into(),
            ErrorCode::REGISTER_READ_ONLY => "`ecc` cannot be written; use `ctxswitch`".into(),
            ErrorCode::STRING_INDEX_OUT_OF_RANGE => {
                format!("there is no string {value}: the table has {}", self.isa().strings.len())
            }
            ErrorCode::INVALID_FLOATING_SIZE => format!("there is no float of {}", bytes(value)),
            ErrorCode::UNAUTHORIZED => format!("only context 0 may do this, not context {value}"),
            ErrorCode::TOO_MANY_CONTEXTS => format!(
                "cannot add a context of {}: the limits are {MOST_CREATED} contexts and {} in all",
                bytes(value),
                bytes(MOST_CREATED_BYTES),
            ),
            ErrorCode::PROTECTED_CONTEXT => format!("context {value} cannot be destroyed"),
            ErrorCode::NO_SUCH_CONTEXT => format!("there is no context {value}"),
            ErrorCode::SWITCH_TO_HARDWARE => "context 1 is device memory, and cannot run".into(),
            other => other.name().into(),
        }
    }
}
