//! From an instruction to the code that does it.

use smalliron_iridium::isa::ValueAction::{self, *};
use smalliron_iridium::runtime::Request;
use smalliron_iridium::values::{CELLS, Tag, Value, WORD};

use super::calls::Arguments;
use super::classes::Builtin;
use super::heap::is_string;
use super::numbers::int;
use super::{Cpu, Done, Interrupt, SERVICES, misuse, raise, type_error};
use crate::contract::{ESCAPED_ZERO, Hook, Special};

pub fn not_started() -> Interrupt {
    misuse("the runtime is not there until `vstart`")
}

impl Cpu<'_> {
    #[inline(always)]
    pub fn carry_out(&mut self, request: &Request) -> Done<()> {
        let ([a, b, c], [n, m]) = (request.bytes.map(u64::from), request.words);
        if self.kept.objects == 0 && request.action != Start {
            return Err(not_started());
        }
        let (first, second, third) = (self.register(a), self.register(b), self.register(c));
        let result = match request.action {
            Service => SERVICES[n as usize].run(self, a, b)?,
            Arithmetic(operator) => self.arithmetic(operator, second, third, false)?,
            InPlace(operator) => self.arithmetic(operator, second, third, true)?,
            Negate => self.signed(second, true)?,
            Compare(relation) => self.compare(relation, second, third)?,
            In => self.contains(third, second)?,
            Not => Value::bool(!self.truth(second)?),
            JumpIf(wanted) => {
                return if self.truth(first)? == wanted { self.jump(n) } else { Ok(()) };
            }
            Plain => return Err(self.hook(Hook::Str, &[second])),
            Length => self.length(second)?,
            Item => self.item(second, third)?,
            SetItem => return self.set_item(second, third, first),
            Append => return self.append(second, first),
            Object => self.sequence_of_registers(Value(u64::from(n) << 32).tag(), b, c as usize)?,
            List => self.sequence_of_registers(Tag::List, b, c as usize)?,
            Unpack => return self.unpack(a, b as usize),
            Iterate => return self.begin_iteration(a, second),
            Next => self.next(b)?,
            Loop => match self.count(b)? {
                Some(number) => self.jump(n).map(|()| number)?,
                None => return Ok(()),
            },
            action => return self.at_once(|cpu| cpu.carry_out_briefly(action, [a, b, c], n, m)),
        };
        self.set_register(a, result);
        Ok(())
    }

    /// The instructions that never take more than a step.
    fn carry_out_briefly(
        &mut self,
        action: ValueAction,
        [a, b, c]: [u64; 3],
        n: u32,
        m: u32,
    ) -> Done<()> {
        let (owner, name) = (self.register(b), self.heap().cell(n.into()));
        let result = match action {
            Start => return self.start(a as u8, n),
            Text => return self.load_text(n, m),
            Get => return Err(self.undefined(self.heap().cell(m.into()))),
            Check if b == 1 => return Err(self.undefined(name)),
            Check => {
                let name = self.heap().text(name);
                let message = format!(
                    "cannot access local variable '{name}' where it is not associated with a value"
                );
                return Err(raise(Builtin::UnboundLocalError, message));
            }
            Attribute => {
                let found = self
                    .find_attribute(owner, name)?
                    .ok_or_else(|| self.no_attribute(owner, name))?;
                self.remember(owner, n.into()).map(|()| found)?
            }
            SetAttribute => {
                self.set_attribute(owner, name, self.register(a))?;
                return self.remember(owner, n.into());
            }
            Method => {
                let found = self.look_up(owner, self.expect_string(name)?)?;
                let (callee, is_bound) = found.ok_or_else(|| self.no_attribute(owner, name))?;
                self.remember(owner, n.into())?;
                self.set_register(a + 2, if is_bound { owner } else { Value::UNBOUND });
                callee
            }
            Function => self.new_function(n, a, b)?,
            Call => {
                let positional = (a + 3..a + 3 + b).map(|number| self.register(number)).collect();
                self.call_from(a, c != 0, Arguments { positional, keywords: Vec::new() })?
            }
            _ => {
                return Err(type_error(format!(
                    "expected an int, not {}",
                    self.heap().type_name(owner)
                )));
            }
        };
        self.set_register(a, result);
        Ok(())
    }

    fn jump(&mut self, target: u32) -> Done<()> {
        self.state.pc = target.into();
        if self.code.is_target(target.into()) {
            Ok(())
        } else {
            Err(misuse("the label is not that of an instruction"))
        }
    }

    pub fn undefined(&self, name: Value) -> Interrupt {
        raise(Builtin::NameError, format!("name '{}' is not defined", self.heap().text(name)))
    }

    fn load_text(&mut self, offset: u32, cell: u32) -> Done<()> {
        let address = CELLS + WORD * u64::from(cell);
        let written = self.code.far_string(offset.into()).filter(|_| address < self.kept.objects);
        let (written, mut bytes) =
            (written.ok_or_else(|| misuse("there is no such string or cell"))?, Vec::new());
        let mut done = 0;
        for zero in memchr::memmem::find_iter(written, ESCAPED_ZERO) {
            bytes.extend(written[done..zero].iter().chain(&[0]));
            done = zero + ESCAPED_ZERO.len();
        }
        bytes.extend(&written[done..]);
        let string = self.string(&*String::from_utf8_lossy(&bytes))?;
        self.set_at(address, string);
        Ok(())
    }

    fn truth(&mut self, value: Value) -> Done<bool> {
        Ok(match (value.as_float(), value.tag()) {
            (Some(number), _) => number != 0.0,
            (_, Tag::Instance) if self.heap().method(value, Special::Len).is_some() => self
                .kept
                .verdict
                .take()
                .ok_or_else(|| self.hook_first(Hook::Truth, &[value], None))?,
            (_, Tag::None | Tag::Unbound) => false,
            (_, Tag::Instance) => true,
            _ => self.heap().length(value) != 0,
        })
    }

    fn length(&mut self, value: Value) -> Done {
        if is_string(value) || (Tag::Tuple..=Tag::Items).contains(&value.tag()) {
            return int(self.heap().length(value) as i64);
        }
        Err(match self.heap().method(value, Special::Len) {
            Some(_) => self.hook(Hook::Length, &[value]),
            None => type_error(format!(
                "object of type '{}' has no len()",
                self.heap().type_name(value)
            )),
        })
    }
}
