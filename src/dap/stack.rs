//! The stack trace, and the fault that it may have led to.

use std::cell::OnceCell;
use std::mem::replace;

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_debugger::Call;
use smalliron_debugger::source::opening_statement;
use smalliron_vm::core::CallerKind;
use smalliron_vm::source::Location;
use smalliron_vm::{Stop, Vm};

use super::client::Client;
use super::debuggee::Debuggee;
use super::memory::hex_address;
use super::refusal::{Refusal, Reply};

/// In one reply. The client can ask for more.
const MOST_FRAMES: usize = 1000;

/// Those of the present step, innermost first. Their positions, from 1, are their ids.
#[derive(Default)]
pub struct Frames(OnceCell<Vec<Frame>>);

#[derive(Clone)]
struct Frame {
    call: Call,
    place: Option<Location>,
    role: Role,
}

/// One call has a frame for its statement, and one for each use through which that was assembled.
#[derive(Clone)]
enum Role {
    Routine,
    /// Its place is in the body of the macro that is named here.
    Macro(Location),
    /// Its place is an `.include`.
    Include,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Page {
    start_frame: usize,
    levels: usize,
}

fn frames_of(vm: &Vm) -> Vec<Frame> {
    let mut frames = Vec::new();
    for call in Call::all(vm) {
        // Start-up code has no source, and the start of a run should show the user's own.
        let is_starting = vm.steps() == 0 && vm.program().language().is_some();
        let mut place =
            vm.source_of(call.inside).or_else(|| is_starting.then(|| opening_statement(vm))?);
        let offset = vm.inspect().image_offset(call.inside);
        let mut role = Role::Routine;
        for it in offset.into_iter().flat_map(|offset| vm.program().debug_info().uses_at(offset)) {
            let inner = place.replace(it.place.clone());
            match &it.definition {
                Some(name) => {
                    frames.push(Frame { call, place: inner, role: Role::Macro(name.clone()) })
                }
                None => frames.push(Frame {
                    call,
                    place: inner,
                    role: replace(&mut role, Role::Include),
                }),
            }
        }
        frames.push(Frame { call, place, role });
    }
    frames
}

impl Debuggee {
    fn frames(&self) -> &[Frame] {
        self.frames.0.get_or_init(|| frames_of(self.session.vm()))
    }

    /// The call that a frame is part of. No frame means the innermost.
    pub fn call_of(&self, frame: Option<usize>) -> Result<Call, Refusal> {
        let Some(id) = frame else { return Ok(Call::innermost(self.session.vm())) };
        let frame = self.frames().get(id.wrapping_sub(1));
        frame.map(|it| it.call).ok_or(Refusal::NoSuch("frame"))
    }

    pub fn stack_trace(&mut self, Page { start_frame, levels }: Page, client: &Client) -> Reply {
        let count = if levels == 0 { MOST_FRAMES } else { levels.min(MOST_FRAMES) };
        let total = self.frames().len();
        let page = (start_frame..total).take(count).map(|index| self.describe_frame(index, client));
        Ok(json!({ "stackFrames": Vec::from_iter(page), "totalFrames": total }))
    }

    fn describe_frame(&mut self, index: usize, client: &Client) -> Value {
        let (Frame { call, place, role, .. }, vm) =
            (self.frames()[index].clone(), self.session.vm());
        let name = match &role {
            Role::Routine => routine_name(&call, vm),
            Role::Macro(name) => format!("{} (macro)", name.text()),
            Role::Include => "(included from here)".into(),
        };
        let mut frame = json!({
            "id": index + 1,
            "name": name,
            "presentationHint": matches!(role, Role::Include).then_some("subtle"),
            "line": 0,
            "column": 0,
            "instructionPointerReference": hex_address(call.next),
        });
        if let Some(place) = place {
            return self.sources.mark(frame, &place, &client.habits);
        }
        if let Some((source, line)) = self.sources.excerpts.showing(&call, vm) {
            frame["source"] = source;
            frame["line"] = client.habits.line_out(line).into();
            frame["column"] = client.habits.first_column().into();
        }
        frame
    }

    pub fn exception_info(&self) -> Reply {
        let stop = self.session.end().filter(|&it| *it != Stop::Halted).ok_or(Refusal::NoFault)?;
        let (name, message) = match stop {
            Stop::Faulted(fault) => (&*fault.name, &*fault.message),
            _ => ("OutOfMemory", stop.describe()),
        };
        let trace = self.session.vm().backtrace().join("\n");
        Ok(json!({
            "exceptionId": name,
            "description": message,
            "breakMode": "unhandled",
            "details": { "typeName": name, "message": message, "stackTrace": trace },
        }))
    }
}

fn routine_name(call: &Call, vm: &Vm) -> String {
    let remark = match call.waiting.map(|it| it.kind) {
        Some(CallerKind::Interrupt) => " (interrupted)",
        Some(CallerKind::Error) => " (raised an error)",
        Some(CallerKind::Call) | None => "",
    };
    call.label(vm).map_or_else(|| hex_address(call.next), Into::into) + remark
}
