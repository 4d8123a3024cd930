//! A machine's state as JSON.

use std::str::FromStr;

use serde_json::{Map, Value, json};
use smalliron_vm::assembler::{QuantityError, parse_number, parse_size};
use smalliron_vm::core::OutOfRange;
use smalliron_vm::{Stop, Vm};

/// The most bytes of memory in one state.
const MOST_DUMPED: u64 = 64 << 20;

/// A range of memory to show.
#[derive(Clone, Copy, Debug)]
pub struct Dump {
    pub address: u64,
    pub length: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum DumpError {
    #[error("expected ADDRESS:LENGTH, such as 0x8000:16")]
    Form,
    #[error(transparent)]
    Number(#[from] QuantityError),
    #[error(transparent)]
    Range(#[from] OutOfRange),
    #[error("the ranges may add up to {MOST_DUMPED} bytes at most")]
    TooMuch,
}

impl FromStr for Dump {
    type Err = DumpError;

    fn from_str(text: &str) -> Result<Dump, DumpError> {
        let (address, length) = text.split_once(':').ok_or(DumpError::Form)?;
        Ok(Dump { address: parse_number(address)?, length: parse_size(length)? })
    }
}

pub fn check_dumps(vm: &Vm, dumps: &[Dump]) -> Result<(), DumpError> {
    dumps.iter().try_for_each(|dump| vm.memory().check(dump.address, dump.length))?;
    let total = dumps.iter().fold(0, |total: u64, dump| total.saturating_add(dump.length));
    if total > MOST_DUMPED { Err(DumpError::TooMuch) } else { Ok(()) }
}

pub fn to_json(vm: &Vm, stop: &Stop, dumps: &[Dump]) -> Value {
    let (status, error) = match stop {
        Stop::Halted => ("halted", Value::Null),
        Stop::Faulted(fault) => {
            ("faulted", json!({"name": fault.name, "code": fault.code, "message": fault.message}))
        }
        Stop::Limit(_) => ("limit", Value::Null),
        _ => ("paused", Value::Null),
    };
    let registers: Map<_, _> = (vm.registers().iter())
        .map(|register| (register.name.into(), format!("{:#x}", register.value).into()))
        .collect();
    // Of two ranges at one address, the longer holds the other.
    let mut dumps = dumps.to_vec();
    dumps.sort_by_key(|dump| (dump.address, dump.length));
    let memory: Map<_, _> = (dumps.iter())
        .filter_map(|&Dump { address, length }| {
            Some((format!("{address:#x}"), hex(&vm.memory().read(address, length).ok()?).into()))
        })
        .collect();
    json!({
        "machine": vm.program().machine().about().name,
        "status": status,
        "steps": vm.steps(),
        "error": error,
        "registers": registers,
        "memory": memory,
    })
}

pub fn hex(bytes: &[u8]) -> String {
    let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value)]);
    bytes.iter().flat_map(|byte| [' ', digit(byte >> 4), digit(byte & 15)]).skip(1).collect()
}
