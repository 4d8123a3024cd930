//! Reading and writing bytes.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Deserialize;
use serde_json::json;
use smalliron_debugger::{Edit, Error};
use smalliron_vm::Vm;
use smalliron_vm::assembler::parse_number;
use smalliron_vm::core::Area;

use super::client::Client;
use super::debuggee::Debuggee;
use super::refusal::{Refusal, Reply};

/// A client that asks for more gets this much, and asks again.
const MOST_BYTES: u64 = 1 << 20;

/// `ADDRESS` or `AREA:ADDRESS`, with an offset that may lead outside any memory.
pub struct Reference<'a> {
    area: Option<&'a str>,
    pub address: i128,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Read {
    memory_reference: String,
    #[serde(default)]
    offset: i64,
    count: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Write {
    memory_reference: String,
    #[serde(default)]
    offset: i64,
    #[serde(default)]
    allow_partial: bool,
    data: String,
}

pub fn hex_address(address: u64) -> String {
    format!("{address:#06x}")
}

impl Reference<'_> {
    pub fn parse(text: &str, offset: i64) -> Result<Reference<'_>, Refusal> {
        let (area, number) = text.split_once(':').map_or((None, text), |(a, b)| (Some(a), b));
        let address = parse_number(number).map_err(|_| Refusal::Address(text.into()))?;
        Ok(Reference { area, address: i128::from(address) + i128::from(offset) })
    }

    /// The address, if it is one that a machine could have.
    pub fn within(&self) -> Result<u64, Refusal> {
        self.address.try_into().map_err(|_| Refusal::Address(self.address.to_string()))
    }

    fn area(&self, vm: &Vm) -> Result<Area, Refusal> {
        let is_meant = |area: &Area| self.area.is_none_or(|name| name == area.name);
        vm.inspect().areas().into_iter().find(is_meant).ok_or(Refusal::NoSuch("area of memory"))
    }
}

impl Debuggee {
    pub fn read_memory(&self, Read { memory_reference, offset, count }: Read) -> Reply {
        let (reference, vm) = (Reference::parse(&memory_reference, offset)?, self.session.vm());
        let area = reference.area(vm)?;
        let Ok(address) = reference.within() else {
            let gap = u64::try_from(-reference.address).map_or(count, |gap| gap.min(count));
            return Ok(json!({ "address": reference.address.to_string(), "unreadableBytes": gap }));
        };
        let there = count.min(area.size.saturating_sub(address));
        let bytes = vm.inspect().read_area(&area.name, address, there.min(MOST_BYTES));
        let unreadable = match bytes {
            Some(_) if there > MOST_BYTES => 0,
            Some(_) => count - there,
            None => count,
        };
        Ok(json!({
            "address": hex_address(address),
            "data": BASE64_STANDARD.encode(bytes.unwrap_or_default()),
            "unreadableBytes": unreadable,
        }))
    }

    pub fn write_memory(&mut self, write: Write, client: &mut Client) -> Reply {
        self.check_paused()?;
        let reference = Reference::parse(&write.memory_reference, write.offset)?;
        let (area, address) = (reference.area(self.session.vm())?, reference.within()?);
        let mut bytes = BASE64_STANDARD.decode(&write.data)?;
        let (length, room) = (bytes.len() as u64, area.size.saturating_sub(address));
        if length > room && !(write.allow_partial && room > 0) {
            return Err(Error::OutOfRange { area: area.name, address, length }.into());
        }
        bytes.truncate(length.min(room) as usize);
        let written = bytes.len();
        // Even an empty edit would cost the run its future.
        if written > 0 {
            self.session.edit(Edit::Bytes { area: area.name, address, bytes })?;
            self.after_edit(client);
        }
        Ok(json!({ "bytesWritten": written }))
    }
}
