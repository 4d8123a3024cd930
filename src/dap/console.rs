//! What is typed in the debug console: input for a running program, an expression, or a command.

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_debugger::{Motion, Stride, Watched};
use smalliron_vm::core::Screen;

use super::client::Client;
use super::debuggee::Debuggee;
use super::refusal::Reply;
use super::running::Until;
use super::variables::SetExpression;
use crate::phrases;

const HELP: &str = r#"While the program runs, a line is its input. While it is paused, a line is an expression, or TARGET = VALUE.
!input TEXT     give the program a line, or with "quotes" just that text
!eof            end its input
!screen         show its text screens
!back-line      go back a statement, even into a call
!goto STEP      go to a step of the run, or to its `end`
!who WHAT       go back to the last write of a variable, a register or ADDRESS:LENGTH"#;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Evaluate {
    expression: String,
    frame_id: Option<usize>,
    context: Option<String>,
}

impl Debuggee {
    pub fn evaluate(
        &mut self,
        Evaluate { expression, frame_id, context }: Evaluate,
        client: &mut Client,
    ) -> Reply {
        if context.as_deref() != Some("repl") {
            return self.value_of(&expression, frame_id).map(as_result);
        }
        let (word, rest) = expression.split_once(' ').unwrap_or((&expression, ""));
        match word {
            "!help" => Ok(plain(HELP)),
            "!input" => self.feed(Some(&phrases::input(rest)?)),
            "!eof" => self.feed(None),
            "!screen" => Ok(plain(&Screen::transcribe(&self.session.vm().inspect().screens()))),
            "!back-line" => self.travel(Motion::Statement(Stride::Back), client),
            "!goto" if rest.trim() == "end" => {
                self.travel(Motion::Goto(self.session.furthest_step()), client)
            }
            "!goto" => {
                self.travel(Motion::Goto(self.session.evaluate(rest)?.as_unsigned()?), client)
            }
            "!who" => {
                self.travel(Motion::LastWrite(Watched::parse(rest, self.session.vm())?), client)
            }
            _ if self.journey.is_some() => self.feed(Some(&format!("{expression}\n"))),
            _ => match phrases::assignment(&expression) {
                Some((target, value)) => {
                    let set =
                        SetExpression { expression: target.into(), value: value.into(), frame_id };
                    self.set_expression(set, client).map(as_result)
                }
                None => self.value_of(&expression, frame_id).map(as_result),
            },
        }
    }

    /// Without a word, a program that has no prompt would seem to hang. Once is enough.
    pub fn ask_for_input(&mut self, client: &mut Client) {
        if !std::mem::replace(&mut self.has_asked_for_input, true) {
            let is_mid_line = self.session.latest_output().last().is_some_and(|&it| it != b'\n');
            let hint =
                "The program is waiting for input. Type a line here, or !eof to end the input.";
            client.remark(&format!("{}{hint}", if is_mid_line { "\n" } else { "" }));
        }
    }

    /// Gives the program input, or with `None` the end of it.
    fn feed(&mut self, input: Option<&str>) -> Reply {
        match input {
            Some(text) => self.session.feed(text.as_bytes()),
            None => self.session.close_input(),
        }
        self.journey.iter_mut().for_each(|journey| journey.needs_input = false);
        Ok(plain(""))
    }

    fn travel(&mut self, motion: Motion, client: &mut Client) -> Reply {
        self.set_out(motion, Until::Arrival, "goto")?;
        self.announce_motion(client);
        Ok(plain(""))
    }
}

fn plain(text: &str) -> Value {
    json!({ "result": text, "variablesReference": 0 })
}

fn as_result(mut variable: Value) -> Value {
    variable["result"] = variable["value"].take();
    variable
}
