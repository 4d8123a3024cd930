//! Contexts: each a memory with its own registers, call stack and error handlers.

use std::collections::{BTreeMap, VecDeque};

use smalliron_core::{
    Io, Limit, Location, Memory, OutOfRange, Processor, State, Stop, Trap, Width,
};

use super::faults::HandlerFrame;
use super::{Failure, IronArc};
use crate::ErrorCode;
use crate::devices::window_base;
use crate::isa::{ContextAction, Operand};
use crate::layout::{CALL_STACK, ECC, MEMORY, MEMORY_SIZE};
use crate::meaning::IronArcIsa;
use crate::meaning::frames::{FRAME_BYTES, MOST_FRAMES};

const SYSTEM: u32 = 0;
/// The context that stands for the device memory in window 1.
const HARDWARE: u32 = 1;
pub(super) const MOST_CREATED: usize = 4096;
pub(super) const MOST_CREATED_BYTES: u64 = 1 << 30;
/// The machine's rules would let call stacks and handler tables take hundreds of gigabytes. Past
/// this many bytes of them, the run stops.
const MOST_HIDDEN_BYTES: u64 = 1 << 30;
/// Past this many bytes, contexts that are switched out lose their decoded and compiled code.
const MOST_PARKED_CODE_BYTES: u64 = 256 << 20;
/// About what one entry of a handler table takes.
const HANDLER_BYTES: u64 = 32;

#[derive(Clone)]
pub(crate) struct Context {
    pub processor: Processor<IronArcIsa>,
    pub error_handlers: BTreeMap<ErrorCode, u64>,
    /// The frames on its call stack that belong to handlers, outermost first.
    pub handler_frames: Vec<HandlerFrame>,
}

impl Context {
    pub fn blank_state(id: u32, size: u64) -> State {
        let mut state = State::default();
        state[MEMORY] = Memory::new(size);
        state[CALL_STACK] = Memory::new(MOST_FRAMES * FRAME_BYTES);
        state[MEMORY_SIZE] = size;
        state[ECC] = id.into();
        state
    }

    fn new(processor: Processor<IronArcIsa>) -> Box<Context> {
        Box::new(Context { processor, error_handlers: BTreeMap::new(), handler_frames: Vec::new() })
    }

    fn id(&self) -> u32 {
        self.processor.state[ECC] as u32
    }

    pub fn handler_bytes(&self) -> u64 {
        self.error_handlers.len() as u64 * HANDLER_BYTES
    }

    fn hidden_bytes(&self) -> u64 {
        self.processor.state[CALL_STACK].footprint() + self.handler_bytes()
    }
}

#[derive(Clone)]
pub(crate) struct Contexts {
    pub current: Box<Context>,
    parked: BTreeMap<u32, Box<Context>>,
    /// The IDs to use again, freed longest ago first.
    freed: VecDeque<u32>,
    /// What `ctxmov` writes to.
    destination: u32,
    created_bytes: u64,
    parked_hidden_bytes: u64,
    parked_code_bytes: u64,
}

impl Contexts {
    pub fn new(system: Processor<IronArcIsa>) -> Contexts {
        Contexts {
            current: Context::new(system),
            parked: BTreeMap::new(),
            freed: VecDeque::new(),
            destination: SYSTEM,
            created_bytes: 0,
            parked_hidden_bytes: 0,
            parked_code_bytes: 0,
        }
    }

    pub fn current_id(&self) -> u32 {
        self.current.id()
    }

    pub fn system(&self) -> &Context {
        self.parked.get(&SYSTEM).unwrap_or(&self.current)
    }

    pub fn system_mut(&mut self) -> &mut Context {
        self.parked.get_mut(&SYSTEM).unwrap_or(&mut self.current)
    }

    /// The memory of every context, by rising ID.
    pub fn memories(&self) -> impl Iterator<Item = (u32, &Memory)> {
        let (lower, higher) =
            (self.parked.range(..self.current_id()), self.parked.range(self.current_id()..));
        let all = lower.map(|(_, it)| it).chain([&self.current]).chain(higher.map(|(_, it)| it));
        all.map(|context| (context.id(), &context.processor.state[MEMORY]))
    }

    pub fn memory_mut(&mut self, id: u32) -> Option<&mut Memory> {
        let context =
            if id == self.current_id() { &mut self.current } else { self.parked.get_mut(&id)? };
        Some(&mut context.processor.state[MEMORY])
    }

    pub fn parked_footprint(&self) -> u64 {
        let of = |context: &Context| {
            context.processor.state[MEMORY].footprint() + size_of::<Context>() as u64
        };
        self.parked_hidden_bytes + self.parked.values().map(|context| of(context)).sum::<u64>()
    }

    /// Fails unless the current context is context 0.
    pub fn require_system(&self) -> Result<(), Trap> {
        match self.current_id() {
            SYSTEM => Ok(()),
            other => Err(Trap::new(ErrorCode::UNAUTHORIZED, other.into())),
        }
    }

    /// Fails once what programs cannot see has grown too large for the host.
    pub fn check_hidden_bytes(&self) -> Result<(), Stop> {
        let total = self.parked_hidden_bytes + self.current.hidden_bytes();
        if total > MOST_HIDDEN_BYTES { Err(Stop::Limit(Limit::HostMemory)) } else { Ok(()) }
    }

    fn exists(&self, id: u32) -> bool {
        id == self.current_id() || self.parked.contains_key(&id)
    }

    /// Makes `id` the current context, if there is such a one.
    pub fn switch(&mut self, id: u32) {
        if let Some(next) = self.unpark(id) {
            let left = std::mem::replace(&mut self.current, next);
            self.park(left);
        }
    }

    fn park(&mut self, mut context: Box<Context>) {
        if self.parked_code_bytes > MOST_PARKED_CODE_BYTES {
            context.processor.forget_code();
        }
        self.parked_code_bytes += context.processor.code_footprint();
        self.parked_hidden_bytes += context.hidden_bytes();
        self.parked.insert(context.id(), context);
    }

    fn unpark(&mut self, id: u32) -> Option<Box<Context>> {
        let context = self.parked.remove(&id)?;
        self.parked_code_bytes -= context.processor.code_footprint();
        self.parked_hidden_bytes -= context.hidden_bytes();
        Some(context)
    }
}

impl IronArc {
    pub(super) fn context_instruction(
        &mut self,
        action: ContextAction,
        operands: [Operand; 3],
        at: Location,
        io: &mut Io,
    ) -> Result<(), Failure> {
        let [first, second, third] = operands.map(|operand| match operand {
            Operand::Literal(number) => number,
            _ => unreachable!("these instructions have only bare operands"),
        });
        let id = first as u32;
        let refuse = |code: ErrorCode| Err(Trap::new(code, first).into());
        if matches!(action, ContextAction::Create | ContextAction::Destroy) {
            self.contexts.require_system()?;
        }
        match action {
            ContextAction::Create => self.create_context(first, at)?,
            ContextAction::Move => {
                self.copy_to_destination(first, second, third)?;
                io.spend(third);
            }
            ContextAction::Destroy if id <= HARDWARE => {
                return refuse(ErrorCode::PROTECTED_CONTEXT);
            }
            ContextAction::Switch if id == HARDWARE => {
                return refuse(ErrorCode::SWITCH_TO_HARDWARE);
            }
            _ if id != HARDWARE && !self.contexts.exists(id) => {
                return refuse(ErrorCode::NO_SUCH_CONTEXT);
            }
            ContextAction::Destroy => io.spend(self.destroy_context(id)),
            ContextAction::Switch => {
                self.contexts.check_hidden_bytes()?;
                self.contexts.switch(id);
            }
            ContextAction::SetDestination => self.contexts.destination = id,
        }
        Ok(())
    }

    fn create_context(&mut self, size: u64, at: Location) -> Result<(), Trap> {
        // Only context 0 gets here, so the parked contexts are just the created ones.
        let Contexts { parked, freed, created_bytes, .. } = &self.contexts;
        if parked.len() == MOST_CREATED || size > MOST_CREATED_BYTES - created_bytes {
            return Err(Trap::new(ErrorCode::TOO_MANY_CONTEXTS, size));
        }
        let id = freed.front().copied().unwrap_or(HARDWARE + 1 + parked.len() as u32);
        self.evaluate(at, |step| step.push(Width::W32, id.into()))?;
        let contexts = &mut self.contexts;
        contexts.freed.pop_front();
        contexts.created_bytes += size;
        contexts
            .park(Context::new(contexts.current.processor.sibling(Context::blank_state(id, size))));
        Ok(())
    }

    /// Returns how many bytes the host gets back.
    fn destroy_context(&mut self, id: u32) -> u64 {
        let contexts = &mut self.contexts;
        let Some(context) = contexts.unpark(id) else { return 0 };
        contexts.created_bytes -= context.processor.state[MEMORY].size();
        contexts.freed.push_back(id);
        if contexts.destination == id {
            contexts.destination = SYSTEM;
        }
        self.interrupts.forget_context(id);
        context.processor.state[MEMORY].footprint()
    }

    /// `ctxmov`, which sees no windows.
    fn copy_to_destination(&mut self, from: u64, to: u64, length: u64) -> Result<(), Failure> {
        let Contexts { current, parked, destination, .. } = &mut self.contexts;
        let within = |memory: &Memory, address: u64| match memory.contains(address, length) {
            true => Ok(()),
            false => Err(OutOfRange { address, length }),
        };
        let source = &mut current.processor.state[MEMORY];
        within(source, from)?;
        if *destination == HARDWARE {
            let bytes = source.read(from, length)?.into_owned();
            let mut absent = Memory::default();
            let window = self.system_memory().window_mut(window_base(HARDWARE as u8));
            return Ok(window.unwrap_or(&mut absent).write(to, &bytes)?);
        }
        let Some(other) = parked.get_mut(destination) else {
            within(source, to)?;
            return Ok(source.copy(from, to, length)?);
        };
        let target = &mut other.processor.state[MEMORY];
        within(target, to)?;
        // The range is good, so only the host can fail now.
        let written = target.write(to, &source.read(from, length)?);
        written.map_err(|_| Stop::Limit(Limit::HostMemory).into())
    }
}
