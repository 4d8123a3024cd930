//! Output, which is all that a syscall can do.

use smalliron_core::{Io, Width};

use super::{Problem, Toy};
use crate::isa::Register;
use crate::layout::{WRAM, named};

impl Toy {
    pub(super) fn syscall_code(&self) -> u8 {
        self.state()[named(Register::A)] as u8
    }

    pub(super) fn syscall(&self, io: &mut Io) -> Result<(), Problem> {
        let x = self.state()[named(Register::X)] as u32;
        let (address, byte) = (x as u16, x as u8);
        let in_wram = |at: u16| self.state()[WRAM].peek(Width::W8, at.into()).unwrap_or(0) as u8;
        match self.syscall_code() {
            0 => io.write(&string(address, |at| self.rom().byte(at))?),
            1 => io.write(&string(address, in_wram)?),
            2 => io.write(&[b'\n'; 255][..byte.into()]),
            3 => io.write(&[if byte.is_ascii() { byte } else { b'?' }]),
            4 => io.write(x.cast_signed().to_string().as_bytes()),
            5 => io.write(format!("{x:#010X}").as_bytes()),
            _ => return Err(Problem::BadSyscall),
        }
        Ok(())
    }
}

/// The bytes from `start` up to a zero, going once round the whole space at most.
fn string(start: u16, byte_at: impl Fn(u16) -> u8) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    for offset in 0..=u16::MAX {
        match byte_at(start.wrapping_add(offset)) {
            0 => return Ok(bytes),
            byte => bytes.push(byte),
        }
    }
    Err(Problem::UnterminatedString)
}
