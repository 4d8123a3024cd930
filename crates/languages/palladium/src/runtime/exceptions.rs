//! Raising exceptions, and ending the program when nothing catches one.

use rustc_hash::FxHashMap;
use smalliron_core::{Fault, Reg, State, Stop, Visit};
use smalliron_iridium::values::function::ENTRY;
use smalliron_iridium::values::{
    CALLS_LEFT, FRAME, FRAMES, Link, STACK, STACK_TOP, Tag, Value, WORD,
};

use super::calls::Code;
use super::classes::Builtin;
use super::heap::{Heap, Root, is_string, word_in};
use super::{Cpu, Done, Interrupt, type_error};
use crate::contract::{Hook, Special};

/// The calls that `_report` may make, even after a `RecursionError`.
const CALLS_FOR_REPORT: u64 = 200;
const POSITION: [Reg; 3] = [FRAME, STACK_TOP, CALLS_LEFT];

#[derive(Clone, Default)]
pub struct Exceptions {
    /// The calls that the last exception has passed, innermost first: where the function starts, and
    /// where it had got to.
    trace: Vec<(u64, u64)>,
    /// While `_report` finds its message: the fault, and the place that the machine will show.
    dying: Option<Box<(Fault, u64, [u64; POSITION.len()])>>,
}

impl Exceptions {
    pub fn shrink(&mut self) {
        self.trace.shrink_to_fit();
    }
}

/// The links on the stack, top first, each with its address and the frame that it goes back to.
pub fn links(state: &State) -> impl Iterator<Item = (u64, Link, u64)> {
    let tops = (0..state[STACK_TOP] / WORD).rev().map(|index| index * WORD);
    tops.scan(state[FRAME], |frame, top| {
        let link = Link::unpack(word_in(state[STACK].buffer(), top));
        *frame = frame.saturating_sub(link.distance);
        Some((top, link, *frame))
    })
}

/// The function whose registers start at `frame`.
pub fn function_in(state: &State, frame: u64) -> Option<Value> {
    Some(Value(word_in(state[FRAMES].buffer(), frame)))
        .filter(|it| frame != 0 && it.tag() == Tag::Function)
}

impl Cpu<'_> {
    /// The instruction has given up, so its exception may use whatever memory is left.
    pub fn throw_new(&mut self, class: Builtin, message: &str) -> Interrupt {
        self.kept.has_collected = true;
        self.string(message).map_or_else(|why| why, |message| self.throw_with(class, message))
    }

    pub fn throw_with(&mut self, class: Builtin, argument: Value) -> Interrupt {
        let class = self.heap().builtin(class);
        self.at_once(|cpu| cpu.new_exception(class, &[argument]))
            .map_or_else(|why| why, |it| self.throw(it, false))
    }

    pub fn throw_memory_error(&mut self) -> Interrupt {
        self.throw(self.heap().root(Root::MemoryError), false)
    }

    /// The service behind `raise`. A class has been called by then.
    pub fn raise(&mut self, exception: Value, is_again: bool) -> Done {
        let heap = self.heap();
        if exception.tag() != Tag::Instance || !heap.is_exception_class(heap.class_of(exception)) {
            return Err(type_error("exceptions must derive from BaseException"));
        }
        Err(self.throw(exception, is_again))
    }

    fn throw(&mut self, exception: Value, is_again: bool) -> Interrupt {
        let (state, trace) = (&*self.state, &mut self.kept.exceptions.trace);
        let entry =
            |frame| function_in(state, frame).map(|it| Heap::of(state).field(it, ENTRY).address());
        if !is_again || exception != Heap::of(state).root(Root::LastRaised) {
            trace.clear();
            trace.extend(entry(state[FRAME]).map(|entry| (entry, self.pc)));
        }
        let mut calls = 0;
        let handler = links(state).find(|&(_, link, frame)| {
            if !link.is_handler {
                calls += 1;
                trace.extend(entry(frame).map(|entry| (entry, link.resume.saturating_sub(1))));
            }
            link.is_handler
        });
        self.kept.progress.spend(calls as usize);
        self.set_root(Root::LastRaised, exception);
        let Some((top, link, frame)) = handler else { return self.begin_dying(exception) };
        (self.state[STACK_TOP], self.state[FRAME], self.state.pc) = (top, frame, link.resume);
        self.state[CALLS_LEFT] = self.state[CALLS_LEFT].saturating_add(calls);
        self.set_register(link.result / WORD, exception);
        Interrupt::Transferred
    }

    /// Nothing is unwound, so that a debugger finds the calls as they were.
    fn begin_dying(&mut self, exception: Value) -> Interrupt {
        if self.kept.exceptions.dying.is_some() {
            return self.die(Some(String::new()));
        }
        let heap = self.heap();
        let class = heap.class_of(exception);
        let arguments =
            heap.own(exception, heap.special(Special::Args)).filter(|it| it.tag() == Tag::Tuple);
        let arguments: Vec<_> = arguments.into_iter().flat_map(|it| heap.all(it)).take(2).collect();
        let message = match arguments[..] {
            [] => Some(String::new()),
            [only] if is_string(only) => Some(heap.text(only).into()),
            _ => None,
        };
        let is_plain = heap.is_builtin(class)
            && ![Builtin::KeyError, Builtin::SystemExit]
                .iter()
                .any(|&it| class == heap.builtin(it));
        let fault = Fault { traceback: self.traceback(), ..Fault::new(heap.name_of(class), "") };
        self.kept.exceptions.dying =
            Some(Box::new((fault, self.pc, POSITION.map(|it| self.state[it]))));
        if !(is_plain && message.is_some()) {
            self.state[CALLS_LEFT] = CALLS_FOR_REPORT;
            if let Interrupt::Transferred = self.hook_first(Hook::Report, &[exception], None) {
                return Interrupt::Transferred;
            }
        }
        self.die(Some(message.unwrap_or_default()))
    }

    /// Ends the program with its uncaught exception, or with no message, well.
    pub fn die(&mut self, message: Option<String>) -> Interrupt {
        let (Some(dying), Some(message)) = (self.kept.exceptions.dying.take(), message) else {
            return Interrupt::Stop(Box::new(Stop::Halted));
        };
        let (fault, pc, position) = *dying;
        POSITION
            .into_iter()
            .zip(position)
            .for_each(|(register, value)| self.state[register] = value);
        self.pc = pc;
        Interrupt::Stop(Box::new(Fault { message, ..fault }.into()))
    }

    fn traceback(&self) -> Vec<Visit> {
        let (mut visits, mut codes) = (Vec::new(), FxHashMap::default());
        for same in self.kept.exceptions.trace.chunk_by(|a, b| a.0 == b.0).rev() {
            let code = codes.entry(same[0].0).or_insert_with_key(|&it| Code::read(self.code, it));
            let info = code.as_ref().map(|code| &code.info);
            let Some(info) = info.filter(|info| !info.file.is_empty()) else { continue };
            visits.extend(same.iter().rev().map(|&(entry, address)| Visit {
                function: info.name.clone(),
                file: info.file.clone(),
                line: info.line_at(address.saturating_sub(entry)),
                address,
            }));
        }
        visits
    }
}
