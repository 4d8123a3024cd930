//! The errors that a program can raise and handle.

use smalliron_core::FaultCode;

/// An error's number. Programs may raise any; the machine's own have names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ErrorCode(pub u32);

macro_rules! error_codes {
    ($($code:literal $constant:ident $name:literal $meaning:literal)+) => {
        impl ErrorCode {
            $(#[doc = $meaning] pub const $constant: ErrorCode = ErrorCode($code);)+

            /// The machine's own errors, by number: code, name and meaning.
            pub const TABLE: &[(ErrorCode, &str, &str)] = &[$((Self::$constant, $name, $meaning)),+];
        }
    };
}

error_codes! {
    0 GENERAL "GeneralError" "Only ever raised by the program."
    1 INVALID_ADDRESS_TYPE "InvalidAddressType" "An operand is of a kind that cannot be used there."
    2 ADDRESS_OUT_OF_RANGE "AddressOutOfRange" "An access or a jump is outside memory."
    3 CALL_STACK_UNDERFLOW "CallStackUnderflow" "There is no call to return from."
    4 NOT_IMPLEMENTED "NotImplemented" "Only ever raised by the program."
    5 DEVICE_NOT_PRESENT "HardwareDeviceNotPresent" "No such device is attached."
    6 INVALID_DESTINATION_TYPE "InvalidDestinationType" "`pop` has a literal or a string to pop into."
    7 HEADER_INVALID "HeaderInvalid" "A binary's header is bad. At run time only the program raises it."
    8 STRING_INDEX_OUT_OF_RANGE "StringIndexOutOfRange" "The string table has no such entry."
    9 STACK_UNDERFLOW "StackUnderflow" "A pop would take `esp` below `ebp`."
    10 HARDWARE "HardwareError" "A device refused a call."
    11 REGISTER_READ_ONLY "RegisterReadOnly" "`ecc` was written."
    12 UNAUTHORIZED "UnauthorizedContextOperation" "Only context 0 may do that."
    13 TOO_MANY_CONTEXTS "TooManyContexts" "There would be too many contexts, or too much memory in them."
    14 PROTECTED_CONTEXT "ProtectedContext" "Contexts 0 and 1 cannot be destroyed."
    15 NO_SUCH_CONTEXT "NoSuchContext" "No context has that ID."
    16 SWITCH_TO_HARDWARE "CannotSwitchToHardwareContext" "Context 1 cannot run."
    17 DIVIDE_BY_ZERO "DivideByZero" "The divisor is zero."
    18 OVERFLOW "ArithmeticOverflow" "CHECKED is set and a result is too large for its size."
    19 UNDERFLOW "ArithmeticUnderflow" "CHECKED is set and a result is below zero."
    20 STACK_OVERFLOW "StackOverflow" "A push does not fit in memory."
    21 CALL_STACK_OVERFLOW "CallStackOverflow" "Calls are nested too deeply."
    22 INVALID_OPCODE "InvalidOpcode" "There is no such instruction."
    23 INVALID_REGISTER "InvalidRegister" "There is no such register."
    24 INVALID_FLOATING_SIZE "InvalidFloatingSize" "A float is neither DWORD nor QWORD."
    25 INVALID_HARDWARE_CALL "InvalidHardwareCall" "The device has no such call."
}

impl ErrorCode {
    /// Its name; `UserError` for a number that the machine does not use.
    pub fn name(self) -> &'static str {
        Self::TABLE.get(self.0 as usize).map_or("UserError", |&(_, name, _)| name)
    }
}

impl From<ErrorCode> for FaultCode {
    fn from(code: ErrorCode) -> FaultCode {
        FaultCode(code.0)
    }
}
