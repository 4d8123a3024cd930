//! Arguments and results on a machine's stack.

use smalliron_debugger::Edit;
use smalliron_vm::Vm;
use smalliron_vm::core::ArgumentStack;

use crate::Failure;
use crate::suite::Format;

/// A stack, measured from where its top was before the arguments.
#[derive(Clone, Copy)]
pub struct Stack {
    layout: ArgumentStack,
    base: u64,
}

impl Stack {
    pub fn new(layout: ArgumentStack, vm: &Vm) -> Stack {
        Stack { layout, base: Stack::top(layout, vm) }
    }

    fn top(layout: ArgumentStack, vm: &Vm) -> u64 {
        vm.register(layout.pointer).unwrap_or(0).wrapping_mul(layout.unit)
    }

    pub fn word(&self) -> Format {
        Format::integer(self.layout.word.bits())
    }

    /// How many more bytes it holds than it did.
    pub fn height(&self, vm: &Vm) -> i64 {
        let rise = Stack::top(self.layout, vm).wrapping_sub(self.base).cast_signed();
        if self.layout.grows_down { rise.wrapping_neg() } else { rise }
    }

    /// Where a value lies that is pushed when the stack has that height.
    fn address(&self, height: u64, length: u64) -> u64 {
        match self.layout.grows_down {
            true => self.base.wrapping_sub(height + length),
            false => self.base.wrapping_add(height),
        }
    }

    pub fn push(&self, vm: &Vm, bytes: Vec<u8>) -> Result<[Edit; 2], Failure> {
        let ArgumentStack { area, pointer, unit, grows_down, .. } = self.layout;
        let length = bytes.len() as u64;
        if !length.is_multiple_of(unit) {
            return Err(Failure::new(format!("this machine pushes {unit} bytes at a time")));
        }
        let address = self.address(self.height(vm).cast_unsigned(), length);
        let top = if grows_down { address } else { address.wrapping_add(length) };
        Ok([
            Edit::Bytes { area: area.into(), address, bytes },
            Edit::Register { name: pointer.into(), value: top / unit },
        ])
    }

    pub fn read(&self, vm: &Vm, height: u64, format: Format) -> Option<u64> {
        let length = format.bytes() as u64;
        let bytes = vm.inspect().read_area(self.layout.area, self.address(height, length), length);
        Some(Format::read(&bytes?))
    }
}
