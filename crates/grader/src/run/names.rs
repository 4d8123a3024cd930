//! What the names in a case stand for in one program.

use std::collections::BTreeMap;

use smalliron_vm::assembler::Home;
use smalliron_vm::source::closest;
use smalliron_vm::{RegisterValue, Vm};

use crate::Failure;
use crate::suite::{Address, Format, Term, Value};

/// Finds registers, labels, globals and the call's own data.
#[derive(Default)]
pub struct Names {
    pub(super) data: BTreeMap<String, u64>,
}

fn missing<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Failure {
    let near = closest(name, known).map(|it| format!(", though there is `{it}`"));
    Failure::new(format!("there is no {what} `{name}`{}", near.unwrap_or_default()))
}

impl Names {
    pub fn register(vm: &Vm, name: &str) -> Result<RegisterValue, Failure> {
        let all = vm.registers();
        let found = all.iter().find(|it| it.name.eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| missing("register", name, all.iter().map(|it| it.name)))
    }

    /// A label in the code, as the program spells it, and its address. Letter case counts only
    /// between labels that differ in nothing else.
    pub fn label(vm: &Vm, name: &str) -> Result<(String, u64), Failure> {
        let debug = vm.program().debug_info();
        let any_case = || debug.labels().find(|(label, _)| label.eq_ignore_ascii_case(name));
        let found = debug.label(name).map(|offset| (name, offset)).or_else(any_case);
        let (label, offset) =
            found.ok_or_else(|| missing("label", name, debug.labels().map(|it| it.0)))?;
        Ok((label.into(), offset.wrapping_add(vm.inspect().image_base())))
    }

    pub fn address(&self, vm: &Vm, address: &Address) -> Result<u64, Failure> {
        let Some(name) = &address.name else { return Ok(address.offset) };
        let debug = vm.program().debug_info();
        let of_data = || debug.data_labels().find(|(label, _)| label == name).map(|it| it.1);
        let of_global = || match debug.scopes().globals().find(|it| it.name == *name)?.home {
            Home::Memory(base, offset) => Some(vm.register(base)?.wrapping_add_signed(offset)),
            Home::Register(_) => None,
        };
        let start = match self.data.get(name).copied().or_else(of_data).or_else(of_global) {
            Some(start) => start,
            None => Names::label(vm, name)?.1,
        };
        Ok(start.wrapping_add(address.offset))
    }

    /// A value's bits in that format, or `None` if it does not fit. Anything is 0.
    pub fn bits(&self, vm: &Vm, value: &Value, format: Format) -> Result<Option<u64>, Failure> {
        let raw = |bits: u64| Format::integer(format.bits).encode_integer(bits.into());
        Ok(match &value.term {
            Term::Integer(number) => format.encode_integer(*number),
            Term::Float(number) => format.encode_float(*number),
            Term::Bits(bits) => raw(*bits),
            Term::Address(address) => raw(self.address(vm, address)?),
            Term::Any => Some(0),
        })
    }

    /// Fails unless `got` is the value. `what` begins the message, as in "`eax` is".
    pub fn expect(
        &self,
        vm: &Vm,
        what: &str,
        (got, format): (u64, Format),
        wanted: &Value,
    ) -> Result<(), Failure> {
        if matches!(wanted.term, Term::Any) || self.bits(vm, wanted, format)? == Some(got) {
            return Ok(());
        }
        Err(Failure::new(format!("{what} {}, not {wanted}", wanted.show_like(got, format))))
    }
}
