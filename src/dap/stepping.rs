//! What the buttons of an editor mean, as motions.

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_debugger::{Motion, Number, Outcome, Stride};

use super::client::Client;
use super::debuggee::Debuggee;
use super::memory::hex_address;
use super::refusal::Reply;
use super::running::Until;
use super::sources::Source;

#[derive(Clone, Copy)]
pub enum Step {
    Continue,
    Over,
    In,
    Out,
    Back,
    ReverseContinue,
}

#[derive(Deserialize)]
pub struct Stepping {
    #[serde(default)]
    granularity: Granularity,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
enum Granularity {
    #[default]
    Statement,
    Line,
    Instruction,
}

#[derive(Deserialize)]
pub struct Line {
    source: Source,
    line: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Jump {
    /// The address.
    target_id: u64,
}

impl Debuggee {
    pub fn step(
        &mut self,
        step: Step,
        Stepping { granularity }: Stepping,
        client: &mut Client,
    ) -> Reply {
        let vm = self.session.vm();
        let by_source = granularity != Granularity::Instruction;
        let is_compiled = by_source && self.session.has_statements();
        let motion = match step {
            Step::Over if is_compiled => Motion::Statement(Stride::Over),
            Step::In if is_compiled => Motion::Statement(Stride::Into),
            Step::Back if is_compiled => Motion::Statement(Stride::BackOver),
            Step::Over => Motion::Over,
            Step::In => Motion::Step(1),
            Step::Back => Motion::Back(1),
            Step::Out if !vm.inspect().callers().is_empty() => Motion::Out,
            Step::Out | Step::Continue => Motion::Continue,
            Step::ReverseContinue => Motion::ReverseContinue,
        };
        let until = match motion {
            Motion::Statement(_) if granularity == Granularity::Line => Until::leaving_line(vm),
            Motion::Over | Motion::Step(_) | Motion::Back(_) if by_source => Until::WholeStatement,
            _ => Until::Arrival,
        };
        self.check_paused()?;
        if motion.goes_forward() && self.session.end().is_some() {
            self.exit(client);
        } else {
            self.set_out(motion, until, "step")?;
        }
        Ok(json!({ "allThreadsContinued": true }))
    }

    pub fn jump_targets(&self, Line { source, line }: Line, client: &Client) -> Reply {
        let vm = self.session.vm();
        let place = self.sources.place(&source, client.habits.line_in(line), vm)?;
        let target = |&address: &u64| {
            json!({
                "id": address,
                "label": vm.describe(address),
                "line": place.line.as_ref().map_or(line, |it| client.habits.line_out(it.1)),
                "instructionPointerReference": hex_address(address),
            })
        };
        Ok(json!({ "targets": Vec::from_iter(place.addresses.iter().map(target)) }))
    }

    /// Moves the program counter, without running what lies between.
    pub fn jump(&mut self, Jump { target_id }: Jump, client: &mut Client) -> Reply {
        self.check_paused()?;
        self.session.set_register("pc", Number::Integer(target_id.into()))?;
        self.stop(&Outcome::Arrived, "goto", client);
        Ok(Value::Null)
    }
}
