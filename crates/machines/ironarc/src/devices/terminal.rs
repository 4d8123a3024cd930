use smalliron_core::Trap;

use super::input::{END_OF_INPUT, Line};
use super::transcript::Transcript;
use super::{Call, CallError, Device, DeviceInfo, formatting};
use crate::ErrorCode;
use crate::isa::Family;
use crate::layout::{ESP, MEMORY};

/// A line may be this long even in a smaller memory, in case it is for a device's window.
const LEAST_LINE_ROOM: u64 = 1 << 20;

/// Text in and out.
#[derive(Clone, Debug, Default)]
pub struct Terminal {
    transcript: Transcript,
}

impl Device for Terminal {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Terminal").aliases(&["TerminalDevice"]).calls(&[
            "Write",
            "WriteLine",
            "WriteFormatted",
            "WriteLineFormatted",
            "Read",
            "ReadChar",
            "ReadLine",
            "IsAtEnd",
            "GetLine",
            "GetText",
        ])
    }

    fn footprint(&self) -> u64 {
        self.transcript.own_footprint() as u64
    }

    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError> {
        match name {
            "Write" | "WriteLine" => {
                let address = call.arguments()?;
                let text = call.read_text(address)?;
                self.print(text, name == "WriteLine", call);
            }
            "WriteFormatted" | "WriteLineFormatted" => {
                let text = formatted(call)?;
                self.print(text, name == "WriteLineFormatted", call);
            }
            "Read" | "ReadChar" => {
                let unit = call.machine.input.code_unit(call.io)?;
                call.push(unit.unwrap_or(END_OF_INPUT))?;
            }
            "ReadLine" => read_line(call)?,
            "IsAtEnd" => {
                let at_end = call.machine.input.is_at_end(call.io)?;
                call.push(u8::from(at_end))?;
            }
            "GetLine" => {
                let number: u32 = call.arguments()?;
                let line = self.transcript.line(number as usize);
                call.io.spend(line.len() as u64);
                call.push_string(&line)?;
            }
            "GetText" => {
                let (limit, to): (u32, u64) = call.arguments()?;
                call.write_string(to, &self.transcript.first(limit as usize))?;
            }
            _ => unreachable!("Terminal has no call {name}"),
        }
        Ok(())
    }
}

impl Terminal {
    fn print(&mut self, mut text: String, end_line: bool, call: &mut Call) {
        text.extend(end_line.then_some('\n'));
        self.transcript.add(text.as_bytes());
        call.io.write(text.as_bytes());
    }
}

fn formatted(call: &mut Call) -> Result<String, CallError> {
    let (format, count): (u64, u32) = call.arguments()?;
    let values: Vec<u64> = call.pop(8 * u64::from(count), |bytes| {
        bytes.as_chunks().0.iter().map(|&value| u64::from_le_bytes(value)).collect()
    })?;
    let format = call.read_text(format)?;
    formatting::fill(&format, &values, |address| call.read_text(address))
}

fn read_line(call: &mut Call) -> Result<(), CallError> {
    let to = match call.machine.isa().family {
        Family::New => Some(call.arguments()?),
        Family::Old => None,
    };
    let state = call.machine.state();
    let (room, esp) = (state[MEMORY].size().max(LEAST_LINE_ROOM), state[ESP]);
    match (call.machine.input.line(call.io, room)?, to) {
        (Line::Text(text), Some(to)) => Ok(call.write_string(to, text.as_bytes())?),
        (Line::Text(text), None) => call.push_string(text.as_bytes()),
        (Line::TooLong(length), Some(to)) => {
            Err(Trap::access(ErrorCode::ADDRESS_OUT_OF_RANGE, to, 4 + length).into())
        }
        (Line::TooLong(length), None) => {
            Err(Trap::access(ErrorCode::STACK_OVERFLOW, esp, 4 + length).into())
        }
    }
}
