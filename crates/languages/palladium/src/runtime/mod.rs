//! The runtime: whatever the instructions on values cannot do by themselves.
//!
//! Three rules shape all of it.
//!
//! - **It never runs the program's code.** Where that may be needed it *transfers*: it makes a call
//!   on the program's behalf, whose result finishes the instruction.
//! - **It never collects garbage in mid-operation.** One that finds the heap full gives up, and is
//!   started again after a collection. So it changes nothing until it has all the memory that it
//!   needs, and can hold addresses in the meantime.
//! - **It trusts nothing in memory**, which a program can forge. See [`heap`].
//!
//! A long operation takes several steps: see [`progress`].

mod attributes;
mod birth;
mod bookmarks;
mod calls;
mod classes;
mod collect;
mod compare;
mod console;
mod dicts;
mod exceptions;
mod expecting;
mod formatting;
mod heap;
mod inspect;
mod instructions;
mod iteration;
mod lists;
mod maths;
mod messages;
mod numbers;
mod post;
mod progress;
mod search;
mod services;
mod slices;
mod start;
mod strings;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smalliron_core::{Caller, Dynamic, Errand, Fault, Help, Helper, Io, Location, State, Stop};
use smalliron_iridium::IridiumIsa;
use smalliron_iridium::bytecode::Bytecode;
use smalliron_iridium::runtime::{Instance, Request, Runtime};
use smalliron_iridium::values::{COLLECT_AT, FRAME, HEAP_SIZE, Value};

use self::bookmarks::Bookmarks;
use self::calls::Code;
pub use self::classes::BASE;
use self::classes::Builtin;
use self::collect::Collection;
use self::console::Console;
use self::exceptions::Exceptions;
pub use self::inspect::CONSTANTS;
use self::post::Post;
use self::progress::Progress;
pub use self::services::{SERVICES, Service};

/// Palladium's runtime, for [`IridiumToolchain`](smalliron_iridium::IridiumToolchain).
#[derive(Clone, Copy, Debug)]
pub struct PalladiumRuntime;

impl Runtime for PalladiumRuntime {
    fn service(&self, name: &[u8]) -> Option<(u32, bool)> {
        let (number, service) = (0..).zip(SERVICES).find(|(_, it)| it.name.as_bytes() == name)?;
        Some((number, service.needs_host()))
    }

    fn instance(&self, stress: bool) -> Box<dyn Instance> {
        Box::new(Kept { stress, ..Kept::default() })
    }
}

/// What one machine keeps outside its memories.
#[derive(Clone, Default)]
struct Kept {
    stress: bool,
    /// Where the cells end and the objects begin; 0 before `vstart`.
    objects: u64,
    /// Whether the last instruction is to be run again.
    is_busy: bool,
    /// What an errand came to, if that is for `perform` to deal with, and the address to blame.
    pending: Option<(Interrupt, u64)>,
    /// The work of errands, which the host has not been told of.
    untold_work: u64,
    /// How many entries long tables of attributes may still take.
    earned_entries: u64,
    progress: Progress,
    collection: Option<Box<Collection>>,
    /// Whether a collection has been made for the present instruction.
    has_collected: bool,
    /// Whether the program has been told that memory is nearly full.
    is_warned: bool,
    exceptions: Exceptions,
    console: Console,
    post: Post,
    /// Whether another process has started this one.
    is_spawned: bool,
    recursion_limit: u64,
    /// What `_truth` has found, for the instruction that asked.
    verdict: Option<bool>,
    /// The last number that was given to an object for its hash.
    serial: u32,
    bookmarks: Bookmarks,
    /// What the functions' first instructions say, by their addresses. It is only a cache.
    codes: FxHashMap<u64, Arc<Code>>,
}

/// One machine, while the runtime works on one of its instructions.
struct Cpu<'a> {
    state: &'a mut State,
    kept: &'a mut Kept,
    code: &'a Bytecode,
    /// The instruction's address. The program counter has moved past it.
    pc: u64,
    /// The register that gets its result.
    result: u64,
}

/// Why an operation has no result to give.
#[derive(Clone)]
enum Interrupt {
    Raise(Builtin, Box<str>),
    /// Control has gone elsewhere.
    Transferred,
    /// It will go on in the next step.
    Unfinished,
    /// It must start again after a collection.
    Full,
    OutOfMemory,
    NeedsInput,
    /// It has left a request for the host, and must start again with the reply.
    NeedsPost,
    Stop(Box<Stop>),
}

type Done<T = Value> = Result<T, Interrupt>;

fn raise(class: Builtin, message: impl Into<Box<str>>) -> Interrupt {
    Interrupt::Raise(class, message.into())
}

fn type_error(message: impl Into<Box<str>>) -> Interrupt {
    raise(Builtin::TypeError, message)
}

fn value_error(message: impl Into<Box<str>>) -> Interrupt {
    raise(Builtin::ValueError, message)
}

/// A fault that no compiled program meets.
fn misuse(message: impl Into<String>) -> Interrupt {
    Interrupt::Stop(Box::new(Fault::new("BadValue", message).into()))
}

/// After this much work, an errand is refused so that the host gets a look in.
const MOST_UNTOLD_WORK: u64 = 1 << 22;

impl Helper<IridiumIsa> for Kept {
    fn help(&mut self, isa: &IridiumIsa, state: &mut State, errand: Errand, at: Location) -> Help {
        let is_free = self.pending.is_none() && self.untold_work < MOST_UNTOLD_WORK;
        let Some(request) = Request::of(errand, at).filter(|_| is_free) else {
            return Help::Refused;
        };
        let mut cpu = Cpu {
            state,
            kept: self,
            code: isa.bytecode(),
            pc: at.pc,
            result: request.bytes[0].into(),
        };
        let outcome = cpu.attempt(&request);
        cpu.kept.untold_work += cpu.kept.progress.work();
        match outcome {
            Ok(()) | Err(Interrupt::Transferred) => {
                cpu.end_instruction();
                if outcome.is_ok() && state.pc == at.next { Help::Done } else { Help::Jumped }
            }
            Err(interrupt) => {
                cpu.kept.pending = Some((interrupt, cpu.pc));
                state.pc = at.pc;
                Help::Refused
            }
        }
    }
}

impl Instance for Kept {
    fn perform(
        &mut self,
        request: &Request,
        state: &mut State,
        code: &Bytecode,
        io: &mut Io,
    ) -> Result<(), Stop> {
        let mut cpu =
            Cpu { state, kept: self, code, pc: request.at.pc, result: request.bytes[0].into() };
        if cpu.state.pc != cpu.pc {
            cpu.abandon();
            return Ok(());
        }
        let outcome = loop {
            if let Some((interrupt, pc)) = cpu.kept.pending.take() {
                cpu.pc = pc;
                break Err(interrupt);
            }
            match cpu.attempt(request) {
                // However the host cuts its input up, reading it is one step.
                Err(Interrupt::NeedsInput) => {
                    cpu.state.pc = cpu.pc;
                    cpu.kept.console.fill(io)?;
                }
                Err(Interrupt::NeedsPost) => {
                    cpu.state.pc = cpu.pc;
                    cpu.kept.post.exchange(io)?;
                }
                outcome => break outcome,
            }
        };
        io.spend(cpu.kept.progress.work() + std::mem::take(&mut cpu.kept.untold_work));
        cpu.kept.console.flush(io);
        cpu.conclude(outcome)
    }

    fn is_busy(&self) -> bool {
        self.is_busy
    }

    fn overflow(&mut self, state: &mut State, code: &Bytecode) -> Result<(), Stop> {
        let interrupt =
            if self.objects == 0 { instructions::not_started() } else { calls::too_deep() };
        Cpu { pc: state.pc, state, kept: self, code, result: 0 }.conclude(Err(interrupt))
    }

    fn fork(&self) -> Box<dyn Instance> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> u64 {
        let collection = self.collection.as_ref().map_or(0, |it| it.footprint());
        let buffers = self.progress.draft.len() + self.console.footprint() + self.post.footprint();
        (size_of::<Kept>() + collection + buffers) as u64
    }

    fn shrink(&mut self) {
        self.codes = FxHashMap::default();
        self.progress.shrink();
        self.console.shrink();
        self.exceptions.shrink();
    }

    fn callers(&self, state: &State) -> Vec<Caller> {
        inspect::callers(state)
    }

    fn depth(&self, state: &State) -> u64 {
        state[FRAME]
    }

    fn dynamic<'a>(&'a self, state: &'a State, code: &'a Bytecode) -> Box<dyn Dynamic + 'a> {
        Box::new(inspect::Paused {
            state,
            code,
            cells_end: if self.collection.is_none() { self.objects } else { 0 },
        })
    }
}

impl Cpu<'_> {
    #[inline(always)]
    fn attempt(&mut self, request: &Request) -> Done<()> {
        self.kept.progress.begin_step(self.kept.stress);
        if self.kept.collection.is_some() {
            self.collect_some()?;
        } else if self.state[HEAP_SIZE] > self.state[COLLECT_AT]
            && !self.kept.has_collected
            && self.kept.objects != 0
        {
            return Err(Interrupt::Full);
        }
        self.state.pc = request.at.next;
        self.carry_out(request)
    }

    #[inline(always)]
    fn conclude(&mut self, outcome: Done<()>) -> Result<(), Stop> {
        self.kept.is_busy = true;
        let outcome = match outcome {
            Ok(()) => Ok(()),
            Err(interrupt) => match self.deal_with(interrupt) {
                Some(outcome) => outcome,
                None => return Ok(()),
            },
        };
        self.end_instruction();
        outcome
    }

    #[inline(always)]
    fn end_instruction(&mut self) {
        self.kept.progress.forget();
        (self.kept.is_busy, self.kept.has_collected) = (false, false);
    }

    /// A debugger has moved on from an unfinished instruction. Only a collection must still end.
    fn abandon(&mut self) {
        if self.kept.collection.is_some() {
            self.collect_some().ok();
        }
        if self.kept.collection.is_none() {
            self.end_instruction();
        }
    }

    /// Gives the instruction's outcome, unless it is to be run again.
    fn deal_with(&mut self, interrupt: Interrupt) -> Option<Result<(), Stop>> {
        if !matches!(interrupt, Interrupt::Transferred) {
            self.state.pc = self.pc;
        }
        let next = match interrupt {
            Interrupt::Transferred => return Some(Ok(())),
            Interrupt::Stop(stop) => return Some(Err(*stop)),
            Interrupt::Unfinished | Interrupt::NeedsInput | Interrupt::NeedsPost => return None,
            Interrupt::Full => {
                self.kept.progress.forget();
                self.begin_collection();
                return None;
            }
            Interrupt::OutOfMemory => self.throw_memory_error(),
            Interrupt::Raise(class, message) => self.throw_new(class, &message),
        };
        self.deal_with(next)
    }
}
