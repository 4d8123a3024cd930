//! Making functions, and every call that is not simple: keywords, `*`, and those of the runtime.

use std::sync::Arc;

use smalliron_core::Width::W64;
use smalliron_iridium::bytecode::Bytecode;
use smalliron_iridium::isa::{Action, ValueAction};
use smalliron_iridium::values::class::MAKER;
use smalliron_iridium::values::function::{DEFAULTS, ENTRY};
use smalliron_iridium::values::{
    CALLS_LEFT, FRAME, FRAMES, INIT_NAME, Link, MOST_INLINE_DEFAULTS, STACK, STACK_TOP, Tag, Value,
    WORD,
};

use super::classes::Builtin;
use super::heap::{Root, count_value};
use super::{Cpu, Done, Interrupt, misuse, raise, type_error, value_error};
use crate::contract::{FunctionInfo, HOOKS, Hook, Special};

pub const FIRST_RECURSION_LIMIT: u64 = 1000;
pub const MOST_RECURSION_LIMIT: u64 = 100_000;
/// The prelude's calls count too, so a few more are allowed than the limit says.
pub const CALLS_TO_SPARE: u64 = 10;
/// The registers of code that is in no function.
const ALL_REGISTERS: u64 = 256;
/// The length of a function that no number of arguments simply fits.
const IRREGULAR: usize = 0xFFFF;
/// Below this, the length of a function's defaults counts required arguments. Above is its serial.
const SERIAL_UNIT: usize = 1 << 8;

/// What the `venter` at the start of a function says.
pub struct Code {
    pub info: FunctionInfo,
    registers: u64,
}

impl Code {
    pub fn read(bytecode: &Bytecode, entry: u64) -> Option<Code> {
        let enter = bytecode
            .instruction_at(entry)
            .filter(|it| it.form().action == Action::Value(ValueAction::Enter))?;
        let mut operands = enter.operands().map(|(_, bits)| bits).skip(2);
        let (registers, text) = (operands.next()?, bytecode.far_string(operands.next()?)?);
        Some(Code { info: FunctionInfo::parse(&String::from_utf8_lossy(text))?, registers })
    }
}

#[derive(Default)]
pub struct Arguments {
    pub positional: Vec<Value>,
    /// Names and values.
    pub keywords: Vec<(Value, Value)>,
}

/// Where a call's registers begin, and where its result and then control go.
#[derive(Clone, Copy)]
pub struct Return {
    pub base: u64,
    pub result: u64,
    pub resume: u64,
}

pub fn too_deep() -> Interrupt {
    raise(Builtin::RecursionError, "maximum recursion depth exceeded")
}

impl Cpu<'_> {
    fn code_at(&mut self, entry: u64) -> Done<Arc<Code>> {
        if let Some(code) = self.kept.codes.get(&entry) {
            return Ok(Arc::clone(code));
        }
        let code = Code::read(self.code, entry)
            .ok_or_else(|| misuse("a function must begin with a sound `venter`"))?;
        Ok(Arc::clone(self.kept.codes.entry(entry).or_insert(Arc::new(code))))
    }

    pub fn code_of(&mut self, function: Value) -> Done<Arc<Code>> {
        self.code_at(self.heap().field(function, ENTRY).address())
    }

    /// How many registers the running function may be using.
    pub fn frame_registers(&mut self) -> u64 {
        let code =
            (self.state[FRAME] != 0).then(|| self.code_of(self.register(0u8)).ok()).flatten();
        code.map_or(ALL_REGISTERS, |code| code.registers)
    }

    /// From the tuple of defaults in register `first`, and the `captures` after it.
    pub fn new_function(&mut self, entry: u32, first: u64, captures: u64) -> Done {
        let shape = self.code_at(entry.into())?.info.shape;
        let given: Vec<_> = self
            .heap()
            .all(self.expect(self.register(first), Tag::Tuple, "a tuple")?)
            .take(shape.parameters())
            .collect();
        let (optional, keyword_only) =
            given.split_at(given.len().saturating_sub(shape.keyword_only));
        let required = shape.positional.saturating_sub(optional.len());
        let mut defaults = vec![Value::UNBOUND; required];
        defaults.extend(optional);
        defaults.extend(shape.has_rest.then(|| self.heap().root(Root::EmptyTuple)));
        defaults.extend(keyword_only);
        defaults.resize(shape.parameters() + MOST_INLINE_DEFAULTS as usize, Value::UNBOUND);
        let fewest = match shape.has_keywords {
            true => IRREGULAR,
            false => required.max(shape.parameters().saturating_sub(MOST_INLINE_DEFAULTS as usize)),
        };
        // An unbound default is a default too, so the array's own length says how many are required.
        let defaults = self.object(Tag::Array, &defaults)?;
        self.set_length(defaults, required);
        let mut fields = vec![
            Value::new(Tag::Int, entry),
            defaults,
            count_value(fewest),
            count_value(shape.positional),
        ];
        fields.extend((1..=captures).map(|index| self.register(first + index)));
        let function = self.object(Tag::Function, &fields)?;
        self.set_length(
            function,
            if shape.parameters() == shape.positional { shape.positional + 1 } else { IRREGULAR },
        );
        Ok(function)
    }

    /// A number that tells it from the other closures of its code, wherever it moves.
    pub fn serial_of_function(&mut self, function: Value) -> u64 {
        let defaults = self.heap().field(function, DEFAULTS);
        if let required @ ..SERIAL_UNIT = self.heap().length(defaults) {
            let serial = self.new_serial() % (i32::MAX as usize / SERIAL_UNIT) + 1;
            self.set_length(defaults, serial * SERIAL_UNIT + required);
        }
        self.heap().length(defaults) as u64
    }

    /// The call whose callee is in register `a`, laid out as for `vcall`.
    pub fn call_from(&mut self, a: u64, has_receiver: bool, mut arguments: Arguments) -> Done {
        if let Some(receiver) = self.register(a + 2).bound().filter(|_| has_receiver) {
            arguments.positional.insert(0, receiver);
        }
        self.call(
            self.register(a),
            arguments,
            Return { base: a + 2, result: a, resume: self.state.pc },
        )
    }

    /// The service for calls with keywords or `*`. From `first` on are the callee, a spare, a receiver
    /// or unbound, a tuple or list of arguments, and the names and values of the keywords.
    pub fn call_with(&mut self, first: u64, count: u64) -> Done {
        let positional = self.register(first + 3);
        let positional = self.heap().all(self.expect_sequence(positional)?).collect();
        let keywords = (first + 4..first + count)
            .step_by(2)
            .map(|at| (self.register(at), self.register(at + 1)))
            .collect();
        self.call_from(first, true, Arguments { positional, keywords })
    }

    /// Hands the instruction over to a function, whose result will be its own.
    pub fn transfer(&mut self, callee: Value, positional: &[Value]) -> Interrupt {
        let base = self.frame_registers() + 1;
        self.transfer_to(
            callee,
            positional,
            Return { base, result: self.result, resume: self.state.pc },
        )
    }

    pub fn transfer_to(&mut self, callee: Value, positional: &[Value], to: Return) -> Interrupt {
        if callee == Value::UNBOUND {
            return misuse("this needs a function of the prelude, which the program has not given");
        }
        let arguments = Arguments { positional: positional.into(), keywords: Vec::new() };
        self.at_once(|cpu| cpu.call(callee, arguments, to)).err().unwrap_or(Interrupt::Transferred)
    }

    pub fn hook(&mut self, hook: Hook, arguments: &[Value]) -> Interrupt {
        self.transfer(self.heap().root(Root::Hook(hook)), arguments)
    }

    /// Has a hook prepare the way, and then runs the instruction again. Its result goes to `result`,
    /// or nowhere.
    pub fn hook_first(
        &mut self,
        hook: Hook,
        arguments: &[Value],
        result: Option<u64>,
    ) -> Interrupt {
        let base = self.frame_registers() + 1;
        let to = Return { base, result: result.unwrap_or(base), resume: self.pc };
        self.transfer_to(self.heap().root(Root::Hook(hook)), arguments, to)
    }

    pub fn set_hook(&mut self, name: Value, function: Value) -> Done {
        let name = self.heap().bytes(self.expect_string(name)?);
        let found = HOOKS.into_iter().find(|(_, its)| its.as_bytes() == name);
        let (hook, _) = found.ok_or_else(|| misuse("there is no such hook"))?;
        self.set_root(Root::Hook(hook), function);
        Ok(Value::NONE)
    }

    fn call(&mut self, callee: Value, mut arguments: Arguments, mut to: Return) -> Done {
        let (heap, mut instance) = (self.heap(), None);
        let function = match callee.tag() {
            Tag::Method => {
                arguments.positional.insert(0, heap.field(callee, 1));
                heap.field(callee, 0)
            }
            Tag::Class if heap.field(callee, MAKER) != Value::NONE => heap.field(callee, MAKER),
            Tag::Class => {
                let init = heap.shared(callee, heap.special(Special::Init));
                let new = match heap.is_exception_class(callee) {
                    true => self.new_exception(callee, &arguments.positional)?,
                    false
                        if !heap.is_builtin(callee) || callee == heap.builtin(Builtin::Object) =>
                    {
                        self.new_instance(callee)?
                    }
                    false => {
                        return Err(type_error(format!(
                            "cannot create '{}' instances",
                            heap.name_of(callee)
                        )));
                    }
                };
                let Some(init) = init else { return Ok(new) };
                self.remember(callee, INIT_NAME)?;
                arguments.positional.insert(0, new);
                instance = Some(new);
                init
            }
            _ => callee,
        };
        if function.tag() != Tag::Function {
            return Err(self.not_callable(function));
        }
        let parameters = self.bind(function, arguments)?;
        let is_full = self.state[FRAME].saturating_add(WORD * (to.base + ALL_REGISTERS))
            > self.state[FRAMES].size();
        if is_full || self.state[CALLS_LEFT] == 0 {
            return Err(too_deep());
        }
        let result = to.result;
        to.result = if instance.is_some() { to.base } else { result };
        let link = Link {
            resume: to.resume,
            distance: WORD * to.base,
            result: WORD * to.result,
            is_handler: false,
        };
        let top = self.state[STACK_TOP];
        self.state[STACK].store(W64, top, link.pack()).map_err(|_| too_deep())?;
        instance.into_iter().for_each(|instance| self.set_register(result, instance));
        (to.base..)
            .zip([function].into_iter().chain(parameters))
            .for_each(|(at, value)| self.set_register(at, value));
        self.state[STACK_TOP] += WORD;
        self.state[FRAME] += link.distance;
        self.state[CALLS_LEFT] -= 1;
        self.state.pc = self.heap().field(function, ENTRY).address();
        Err(Interrupt::Transferred)
    }

    /// The value of each parameter.
    fn bind(&mut self, function: Value, arguments: Arguments) -> Done<Vec<Value>> {
        let code = self.code_of(function)?;
        let (FunctionInfo { name, file, shape, variables, .. }, given) =
            (&code.info, arguments.positional.len());
        let defaults = self.heap().field(function, DEFAULTS);
        let name_of = |index: usize| &*variables[index];
        self.kept.progress.spend(given);
        let mut values = arguments.positional;
        let rest = match values.get(shape.positional..).unwrap_or_default() {
            [] => self.heap().root(Root::EmptyTuple),
            rest if shape.has_rest => self.object(Tag::Tuple, rest)?,
            _ => {
                let plural = if shape.positional == 1 { "" } else { "s" };
                let message = format!(
                    "{name}() takes {} positional argument{plural} but {given} were given",
                    shape.positional
                );
                return Err(type_error(message));
            }
        };
        values.resize(shape.positional, Value::UNBOUND);
        values.extend(shape.has_rest.then_some(rest));
        let keyword_only = values.len()..values.len() + shape.keyword_only;
        values.resize(keyword_only.end, Value::UNBOUND);
        if shape.has_keywords {
            values.push(self.new_dict()?);
        }
        for (keyword, value) in arguments.keywords {
            let text = self.heap().text(keyword);
            let is_hidden = file.is_empty() && text.starts_with('_');
            match (0..shape.positional)
                .chain(keyword_only.clone())
                .find(|&index| name_of(index) == text && !is_hidden)
            {
                Some(index) if values[index] == Value::UNBOUND => values[index] = value,
                Some(_) => {
                    return Err(type_error(format!(
                        "{name}() got multiple values for argument '{text}'"
                    )));
                }
                None if shape.has_keywords => {
                    self.insert(values[keyword_only.end], keyword, value)?
                }
                None => {
                    return Err(type_error(format!(
                        "{name}() got an unexpected keyword argument '{text}'"
                    )));
                }
            }
        }
        for (index, value) in
            values.iter_mut().enumerate().filter(|(_, value)| **value == Value::UNBOUND)
        {
            if index < self.heap().length(defaults) % SERIAL_UNIT {
                return Err(type_error(format!(
                    "{name}() missing required argument: '{}'",
                    name_of(index)
                )));
            }
            *value = self.heap().field(defaults, index as u64);
        }
        Ok(values)
    }

    pub fn set_recursion_limit(&mut self, limit: Value) -> Done {
        let Ok(limit @ 1..) = u64::try_from(self.expect_int(limit)?) else {
            return Err(value_error("recursion limit must be greater or equal than 1"));
        };
        let limit = limit.min(MOST_RECURSION_LIMIT);
        let left =
            (self.state[CALLS_LEFT].saturating_add(limit)).checked_sub(self.kept.recursion_limit);
        self.state[CALLS_LEFT] = left.ok_or_else(too_deep)?;
        self.kept.recursion_limit = limit;
        Ok(Value::NONE)
    }
}
