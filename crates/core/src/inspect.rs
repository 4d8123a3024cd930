//! What tools can see of a machine, and change, without knowing which it is.

use std::any::Any;

use crate::{Convention, Dynamic, Memory, Reg, Screen};

/// A machine, from outside. Only the first six methods are needed to run programs; the rest make
/// for better reports and debugging.
pub trait Inspect: Any {
    /// Every register that the machine's manual names, in its order.
    fn registers(&self) -> Vec<RegisterValue>;

    /// Writes a register by its name. Returns false if there is none that can be written.
    fn set_register(&mut self, name: &str, value: u64) -> bool;

    /// The address of the next instruction; after a fault, of the one that faulted.
    fn pc(&self) -> u64;

    /// The memory where programs keep their data.
    fn memory(&self) -> &Memory;

    /// The same, to change.
    fn memory_mut(&mut self) -> &mut Memory;

    /// The text of the instruction at `address`, and the address after it.
    fn disassemble(&self, address: u64) -> Option<(String, u64)>;

    /// Where a code address lies in the program as it was built, if it does.
    fn image_offset(&self, address: u64) -> Option<u64> {
        Some(address)
    }

    /// The address at which the program's first byte lies.
    fn image_base(&self) -> u64 {
        0
    }

    /// The calls that have not returned, innermost first.
    fn callers(&self) -> Vec<Caller> {
        Vec::new()
    }

    /// What a register will hold again on the return to a caller, if calls save it.
    fn saved_register(&self, _caller: &Caller, _name: &str) -> Option<u64> {
        None
    }

    /// Any measure of the stack that a call makes larger, and its return as it was.
    fn stack_depth(&self) -> u64 {
        0
    }

    /// The top of the stack that programs push to, top first.
    fn stack(&self, _most: usize) -> Vec<StackItem> {
        Vec::new()
    }

    /// The core's registers that a named one is made from, or `None` if it cannot be watched.
    fn register_storage(&self, _name: &str) -> Option<Vec<Reg>> {
        None
    }

    /// Every stretch of bytes that can be shown. The first is [`memory`](Self::memory).
    fn areas(&self) -> Vec<Area> {
        vec![Area { name: "memory".into(), size: self.memory().size(), holds_code: true }]
    }

    /// Bytes of one of the [`areas`](Self::areas), if they are all within it.
    fn read_area(&self, _area: &str, address: u64, length: u64) -> Option<Vec<u8>> {
        self.memory().read(address, length).ok().map(Into::into)
    }

    /// Changes bytes of an area, even one that programs cannot write. Returns false, having changed
    /// nothing, unless they are all within it.
    fn write_area(&mut self, _area: &str, address: u64, bytes: &[u8]) -> bool {
        self.memory_mut().write(address, bytes).is_ok()
    }

    /// Where [`lodge_code`](Self::lodge_code) would put the next code.
    fn spare_code_address(&self) -> Option<u64> {
        None
    }

    /// Puts code where it is out of the program's way, right after any that was put there before,
    /// and returns its address. Running into its end must not count as the program's finishing.
    fn lodge_code(&mut self, _bytes: &[u8]) -> Option<u64> {
        None
    }

    /// How a routine could be called now, if one can.
    fn convention(&self) -> Option<Convention> {
        None
    }

    /// Moves past the instruction whose fault has stopped the machine, if its rules allow that.
    fn skip_fault(&mut self) -> bool {
        false
    }

    /// The program's variables, if it has a runtime that knows them.
    fn dynamic(&self) -> Option<Box<dyn Dynamic + '_>> {
        None
    }

    /// Its screens.
    fn screens(&self) -> Vec<Screen> {
        Vec::new()
    }

    /// The attached devices, one line of description for each.
    fn devices(&self) -> Vec<String> {
        Vec::new()
    }

    /// Attaches the device that `--device` would.
    fn plug(&mut self, _device: &str) -> Result<(), PlugError> {
        Err(PlugError::NoDevices)
    }

    /// Detaches a device by its name or number.
    fn unplug(&mut self, _device: &str) -> Result<(), PlugError> {
        Err(PlugError::NoDevices)
    }

    /// Roughly how many bytes of host memory a copy of the machine takes, beyond what the current
    /// processor's state does.
    fn extra_footprint(&self) -> u64 {
        0
    }
}

/// Why a device cannot be attached or detached.
#[derive(Debug, thiserror::Error)]
pub enum PlugError {
    /// The machine has no way to.
    #[error("this machine's devices cannot change while it runs")]
    NoDevices,
    /// The machine's own error.
    #[error(transparent)]
    Refused(Box<dyn std::error::Error + Send + Sync>),
}

impl PlugError {
    /// Refuses this device.
    pub fn refused(cause: impl std::error::Error + Send + Sync + 'static) -> PlugError {
        PlugError::Refused(Box::new(cause))
    }
}

/// A register as people see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegisterValue {
    /// Its name, in lower case.
    pub name: &'static str,
    /// Its bits.
    pub value: u64,
    /// How many bits it has.
    pub bits: u32,
    /// What they mean.
    pub kind: RegisterKind,
}

/// What a register's bits mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegisterKind {
    /// A number from zero up.
    Unsigned,
    /// A two's-complement number.
    Signed,
    /// A binary64 float.
    Float,
    /// The program counter.
    Pc,
    /// Flags, each with its name and the number of its bit.
    Flags(&'static [(&'static str, u32)]),
}

/// A call that has not returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caller {
    /// Where it will return to.
    pub return_address: u64,
    /// What [`Inspect::stack_depth`] will be then.
    pub depth: u64,
    /// What made it.
    pub kind: CallerKind,
}

impl Caller {
    /// An address within the instruction that waits for the call to return.
    pub fn inside(&self) -> u64 {
        self.return_address.saturating_sub((self.kind != CallerKind::Interrupt).into())
    }
}

/// What made a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallerKind {
    /// The call instruction that ends at the return address.
    Call,
    /// An error in the instruction that ends at the return address.
    Error,
    /// An interrupt, before the instruction at the return address.
    Interrupt,
}

/// Something on a stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackItem {
    /// Where it lies, in the machine's own terms, such as `ebp+8`.
    pub place: String,
    /// Its bits.
    pub value: u64,
    /// How many bits it has.
    pub bits: u32,
}

/// A stretch of bytes from address 0, such as a ROM or a context's memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Area {
    /// What it is called: one word.
    pub name: String,
    /// How many bytes it has.
    pub size: u64,
    /// Whether the next instruction comes from here.
    pub holds_code: bool,
}
