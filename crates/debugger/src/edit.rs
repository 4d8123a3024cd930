use smalliron_vm::Vm;
use smalliron_vm::core::RegisterKind;

use crate::Error;

/// A change that the user makes to a machine. It becomes part of the run: going back before it
/// undoes it, and coming forward again makes it again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Writes a register. Writing the program counter lets a program that has ended go on.
    Register {
        /// Its name.
        name: String,
        /// Its new bits.
        value: u64,
    },
    /// Writes bytes of one of the machine's [areas](smalliron_vm::core::Inspect::areas).
    Bytes {
        /// The area's name.
        area: String,
        /// Where they go.
        address: u64,
        /// The bytes.
        bytes: Vec<u8>,
    },
    /// Goes on after the instruction that faulted.
    SkipFault,
    /// Attaches a device, named as after `--device`.
    Plug(String),
    /// Detaches a device.
    Unplug(String),
    /// Puts code somewhere outside the program, and jumps to it.
    Code(Vec<u8>),
}

impl Edit {
    /// Makes the change, or none.
    pub(crate) fn apply(&self, vm: &mut Vm) -> Result<(), Error> {
        let runner = vm.runner_mut();
        let is_faulted = matches!(runner.end(), Some(smalliron_vm::Stop::Faulted(_)));
        let machine = runner.machine_mut();
        let mut goes_on_at = None;
        match self {
            Edit::Register { name, value } => {
                let found =
                    machine.registers().into_iter().find(|it| it.name.eq_ignore_ascii_case(name));
                let register = found.ok_or_else(|| Error::NoSuchRegister(name.clone()))?;
                if !machine.set_register(register.name, *value) {
                    return Err(Error::CannotSet { name: register.name.into(), value: *value });
                }
                goes_on_at = (register.kind == RegisterKind::Pc).then(|| machine.pc());
            }
            Edit::Bytes { area, address, bytes } => {
                if !machine.write_area(area, *address, bytes) {
                    let (area, length) = (area.clone(), bytes.len() as u64);
                    return Err(Error::OutOfRange { area, address: *address, length });
                }
            }
            Edit::SkipFault if is_faulted && machine.skip_fault() => {
                goes_on_at = Some(machine.pc())
            }
            Edit::SkipFault => return Err(Error::CannotResume),
            Edit::Plug(device) => machine.plug(device).map_err(Error::Device)?,
            Edit::Unplug(device) => machine.unplug(device).map_err(Error::Device)?,
            Edit::Code(bytes) => goes_on_at = Some(machine.lodge_code(bytes).ok_or(Error::NoRoom)?),
        }
        goes_on_at.into_iter().for_each(|pc| runner.jump(pc));
        Ok(())
    }
}
