//! Changing the machine, and giving it input.

use smalliron_debugger::{Edit, Error};
use smalliron_vm::RegisterValue;
use smalliron_vm::core::RegisterKind;

use super::looking::instruction_row;
use crate::phrases;
use crate::shell::{Done, Mistake, Shell, arguments};

pub fn set(shell: &mut Shell, text: &str) -> Done {
    let (target, value) = arguments::assignment(text)?;
    let pc = shell.session.vm().pc();
    shell.session.assign(target, value)?;
    if shell.session.vm().pc() == pc { Ok(()) } else { shell.say_position() }
}

pub fn write(shell: &mut Shell, text: &str) -> Done {
    let (place, content) = arguments::first_word(text);
    let (area, address) = shell.area(place)?;
    let address = shell.number(address)?;
    let bytes = phrases::bytes(content)?.ok_or(Mistake::Arguments)?;
    Ok(shell.session.edit(Edit::Bytes { area: area.name, address, bytes })?)
}

pub fn patch(shell: &mut Shell, text: &str) -> Done {
    let (place, code) = arguments::first_word(text);
    if code.is_empty() {
        return Err(Mistake::Arguments);
    }
    let address = shell.code_address(place)?;
    shell.session.patch(address, code)?;
    match instruction_row(shell.session.vm(), address) {
        Some((row, _)) => shell.say(row),
        None => shell.say(format!("the bytes at {address:#x} are no longer an instruction")),
    }
}

/// A machine lists its general registers first; integers further down are such as the heap's size.
/// They get the values that they start with: zero, but for such as a stack pointer.
pub fn clear_registers(shell: &mut Shell, _: &str) -> Done {
    let registers = shell.session.program().start()?.registers().into_iter();
    let general =
        registers.take_while(|it| matches!(it.kind, RegisterKind::Signed | RegisterKind::Unsigned));
    shell.restore_registers(general.collect())
}

pub fn resume(shell: &mut Shell, _: &str) -> Done {
    shell.session.edit(Edit::SkipFault)?;
    shell.say_position()
}

pub fn plug(shell: &mut Shell, device: &str) -> Done {
    shell.session.edit(Edit::Plug(device.into()))?;
    super::looking::devices(shell, "")
}

pub fn unplug(shell: &mut Shell, device: &str) -> Done {
    shell.session.edit(Edit::Unplug(device.into()))?;
    super::looking::devices(shell, "")
}

pub fn input(shell: &mut Shell, text: &str) -> Done {
    shell.session.feed(phrases::input(text)?.as_bytes());
    shell.finish_typed()
}

pub fn end_input(shell: &mut Shell, _: &str) -> Done {
    shell.session.close_input();
    shell.finish_typed()
}

impl Shell<'_> {
    /// Gives registers these values, as far as the machine lets them be written.
    pub(super) fn restore_registers(&mut self, registers: Vec<RegisterValue>) -> Done {
        for RegisterValue { name, value, .. } in registers {
            if self.session.vm().register(name) != Some(value) {
                match self.session.edit(Edit::Register { name: name.into(), value }) {
                    Ok(()) | Err(Error::CannotSet { .. }) => {}
                    Err(error) => return Err(error.into()),
                }
            }
        }
        Ok(())
    }
}
