//! Which code answers which request.

use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, from_value, json};

use super::client::{Client, Habits, THREAD};
use super::debuggee::Debuggee;
use super::launch::Launch;
use super::refusal::{Refusal, Reply};
use super::stepping::Step;
use crate::framing::Garbled;

const CAPABILITIES: &[&str] = &[
    "supportsConditionalBreakpoints",
    "supportsConfigurationDoneRequest",
    "supportsDataBreakpointBytes",
    "supportsDataBreakpoints",
    "supportsDelayedStackTraceLoading",
    "supportsDisassembleRequest",
    "supportsEvaluateForHovers",
    "supportsExceptionInfoRequest",
    "supportsFunctionBreakpoints",
    "supportsGotoTargetsRequest",
    "supportsHitConditionalBreakpoints",
    "supportsInstructionBreakpoints",
    "supportsLoadedSourcesRequest",
    "supportsLogPoints",
    "supportsReadMemoryRequest",
    "supportsRestartRequest",
    "supportsSetExpression",
    "supportsSetVariable",
    "supportsStepBack",
    "supportsSteppingGranularity",
    "supportsWriteMemoryRequest",
];

#[derive(Default)]
pub struct Adapter {
    client: Client,
    debuggee: Option<Debuggee>,
    pub is_dismissed: bool,
}

#[derive(Deserialize)]
struct Request {
    command: String,
    #[serde(default)]
    arguments: Value,
}

#[derive(Deserialize)]
struct Restart {
    arguments: Option<Launch>,
}

impl Adapter {
    pub fn answer(&mut self, message: Result<Value, Garbled>) {
        let sent = message.as_ref().unwrap_or(&Value::Null);
        let mut response = json!({
            "type": "response",
            "request_seq": sent["seq"].as_i64().unwrap_or(0),
            "command": sent["command"].as_str().unwrap_or_default(),
        });
        let reply = message.map_err(Refusal::from).and_then(|it| self.carry_out(from_value(it)?));
        response["success"] = reply.is_ok().into();
        match reply {
            // The events that follow from a request must follow its response too.
            Ok(body) => {
                response["body"] = body;
                self.client.outbox.insert(0, response);
            }
            // But a client may hang up on an error, and so has to get the details first.
            Err(refusal) => {
                let (text, is_grave) = (refusal.to_string(), matches!(refusal, Refusal::Launch(_)));
                response["body"] =
                    json!({ "error": { "id": 1, "format": text, "showUser": is_grave } });
                response["message"] = text.into();
                self.client.outbox.push(response);
            }
        }
    }

    /// How long nothing needs doing, unless a request comes.
    pub fn time_to_work(&self) -> Duration {
        self.debuggee.as_ref().map_or(Duration::MAX, Debuggee::time_to_work)
    }

    pub fn work(&mut self) {
        self.debuggee.iter_mut().for_each(|debuggee| debuggee.work(&mut self.client));
    }

    pub fn take_messages(&mut self) -> Vec<Value> {
        std::mem::take(&mut self.client.outbox)
    }

    fn carry_out(&mut self, Request { command, arguments }: Request) -> Reply {
        // Lua cannot tell an empty object from an empty array.
        let is_empty = arguments.is_null() || arguments == json!([]);
        let arguments = if is_empty { json!({}) } else { arguments };
        match (&*command, &mut self.debuggee) {
            ("initialize", _) => self.initialize(from_value(arguments)?),
            ("disconnect", _) => {
                self.is_dismissed = true;
                Ok(Value::Null)
            }
            ("threads", debuggee) => {
                let name = debuggee.as_ref().map(|it| it.session.program().machine().about().title);
                let threads =
                    Vec::from_iter(name.map(|name| json!({ "id": THREAD, "name": name })));
                Ok(json!({ "threads": threads }))
            }
            ("attach", _) => Err(Refusal::Unsupported(command)),
            ("launch", Some(_)) => Err(Refusal::Launched),
            ("launch", None) => {
                self.debuggee = Some(Debuggee::launch(from_value(arguments)?, &mut self.client)?);
                // Breakpoints mean nothing before there is a program, so they are invited only now.
                self.client.event("initialized", Value::Null);
                Ok(Value::Null)
            }
            (_, Some(debuggee)) => about_program(debuggee, &mut self.client, command, arguments),
            (_, None) => Err(Refusal::NotLaunched),
        }
    }

    fn initialize(&mut self, habits: Habits) -> Reply {
        if let Some(format) = habits.path_format.as_ref().filter(|&it| it != "path") {
            return Err(Refusal::PathFormat(format.clone()));
        }
        self.client.habits = habits;
        Ok(CAPABILITIES.iter().map(|&name| (name, true)).collect())
    }
}

fn about_program(it: &mut Debuggee, client: &mut Client, command: String, given: Value) -> Reply {
    match &*command {
        "configurationDone" => it.start(client),
        "restart" => it.restart(from_value::<Restart>(given)?.arguments, client),

        "setBreakpoints" => it.set_source_breakpoints(from_value(given)?, client),
        "setFunctionBreakpoints" => it.set_function_breakpoints(from_value(given)?, client),
        "setInstructionBreakpoints" => it.set_instruction_breakpoints(from_value(given)?, client),
        "setDataBreakpoints" => it.set_data_breakpoints(from_value(given)?, client),
        "dataBreakpointInfo" => it.data_breakpoint_info(from_value(given)?),
        // Every fault stops the program, so there is nothing to choose.
        "setExceptionBreakpoints" => Ok(Value::Null),

        "continue" => it.step(Step::Continue, from_value(given)?, client),
        "next" => it.step(Step::Over, from_value(given)?, client),
        "stepIn" => it.step(Step::In, from_value(given)?, client),
        "stepOut" => it.step(Step::Out, from_value(given)?, client),
        "stepBack" => it.step(Step::Back, from_value(given)?, client),
        "reverseContinue" => it.step(Step::ReverseContinue, from_value(given)?, client),
        "pause" => it.pause(client),
        "gotoTargets" => it.jump_targets(from_value(given)?, client),
        "goto" => it.jump(from_value(given)?, client),

        "stackTrace" => it.stack_trace(from_value(given)?, client),
        "exceptionInfo" => it.exception_info(),
        "scopes" => it.scopes(from_value(given)?),
        "variables" => it.variables(from_value(given)?),
        "setVariable" => it.set_variable(from_value(given)?, client),
        "setExpression" => it.set_expression(from_value(given)?, client),
        "evaluate" => it.evaluate(from_value(given)?, client),

        "readMemory" => it.read_memory(from_value(given)?),
        "writeMemory" => it.write_memory(from_value(given)?, client),
        "disassemble" => it.disassemble(from_value(given)?, client),
        "source" => it.sources.content(from_value(given)?),
        "loadedSources" => Ok(it.sources.list()),
        _ => Err(Refusal::Unsupported(command)),
    }
}
