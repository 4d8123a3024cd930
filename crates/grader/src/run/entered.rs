//! What a routine owes its caller.

use std::ops::Range;

use smalliron_vm::assembler::parse_number;
use smalliron_vm::{RegisterValue, Stop, Vm};

use super::stack::Stack;
use super::{End, Names, Run};
use crate::Failure;
use crate::suite::{Call, Format, Term, Value};

/// The machine as it was when the routine was called.
pub struct Entered {
    pub(super) registers: Vec<RegisterValue>,
    pub(super) stack: Option<Stack>,
    /// The code that the routine should return to.
    pub(super) caller: Option<Range<u64>>,
}

impl Entered {
    /// Whether a row of a backtrace is the code that made the call, which has only an address.
    pub fn is_caller(&self, row: &str) -> bool {
        let address = parse_number(row.trim()).ok();
        self.caller.as_ref().zip(address).is_some_and(|(code, address)| code.contains(&address))
    }

    /// Fails unless a run that has not faulted ended where the routine should.
    pub fn check_return(&self, call: &Call, run: &Run) -> Result<(), Failure> {
        let halted_within = |code: &Range<u64>| {
            run.vm.runner().halted_at().is_some_and(|address| code.contains(&address))
        };
        let label = &call.label;
        match (&call.until, &run.end) {
            (Some(until), End::Stopped(Stop::Halted)) => {
                Err(Failure::new(format!("`{label}` ended without coming to `{until}`")))
            }
            (None, _) if !self.caller.as_ref().is_none_or(halted_within) => {
                Err(Failure::new(format!("`{label}` halted the program, and did not return")))
            }
            _ => Ok(()),
        }
    }

    pub fn check_preserved(&self, name: &str, vm: &Vm) -> Result<(), Failure> {
        let now = Names::register(vm, name)?;
        match self.registers.iter().find(|it| it.name == now.name && it.value != now.value) {
            None => Ok(()),
            Some(before) => Err(Failure::new(format!(
                "`{name}` was not preserved: it was {:#x}, and is now {:#x}",
                before.value, now.value
            ))),
        }
    }

    /// Fails unless the results, and nothing else, have taken the place of the arguments.
    pub fn check_stack(&self, call: &Call, Run { vm, names, .. }: &Run) -> Result<(), Failure> {
        let Some(stack) = self.stack.filter(|_| call.until.is_none()) else { return Ok(()) };
        let (height, is_compiled) = (stack.height(vm), vm.program().language().is_some());
        let results = call.returns.as_deref().unwrap_or_default();
        let format_of = |value: &Value| match (value.format, results.len(), height) {
            (Some(format), ..) => format,
            // A compiler keeps the stack in order, so its height gives the size of the one result.
            (None, 1, 1 | 2 | 4 | 8) if is_compiled => {
                Format { bits: 8 * height as u32, is_float: matches!(value.term, Term::Float(_)) }
            }
            _ => stack.word(),
        };
        let wanted: i64 = results.iter().map(|value| format_of(value).bytes() as i64).sum();
        let is_exact = call.balanced && (call.returns.is_some() || !is_compiled);
        if is_exact && height != wanted || !results.is_empty() && height < wanted {
            let (bytes, way) =
                (height.abs_diff(wanted), if height > wanted { "many" } else { "few" });
            let label = &call.label;
            let summary =
                format!("the stack is unbalanced: `{label}` left {bytes} bytes too {way}");
            let advice = "`call.returns` is for results on the stack, and `registers` for others";
            let has_no_result = height == 0 && !is_compiled;
            return Err(Failure::new(summary).with_detail(if has_no_result { advice } else { "" }));
        }
        let mut below = height.saturating_sub(wanted).cast_unsigned();
        for (index, value) in results.iter().enumerate() {
            let format = format_of(value);
            let got = stack.read(vm, below, format);
            let got = got.ok_or_else(|| Failure::new("the stack pointer is outside the stack"))?;
            let what = match results.len() {
                1 => format!("`{}` returned", call.label),
                _ => format!("result {} of `{}` is", index + 1, call.label),
            };
            names.expect(vm, &what, (got, format), value)?;
            below += format.bytes() as u64;
        }
        Ok(())
    }
}
