//! What a breakpoint does when it is hit: stop, count, or log.

use serde::Deserialize;
use smalliron_debugger::{Call, Item};
use smalliron_vm::Vm;

use super::breakpoints::Breakpoints;
use super::output::Output;
use super::refusal::Refusal;

const LONGEST_MESSAGE: usize = 1000;

/// What the client asks of a breakpoint of any kind. It may send an empty text for none.
#[derive(Clone, Default, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase", default)]
pub struct Terms {
    condition: String,
    hit_condition: String,
    log_message: String,
}

impl Terms {
    pub fn condition(&self) -> Option<&str> {
        Some(self.condition.trim()).filter(|it| !it.is_empty())
    }

    pub fn check(&self) -> Result<(), Refusal> {
        if self.log_message.chars().count() > LONGEST_MESSAGE {
            return Err(Refusal::TooMany(LONGEST_MESSAGE as u64, "characters in a message"));
        }
        self.counts(1).map(drop).ok_or_else(|| Refusal::HitCount(self.hit_condition.clone()))
    }

    /// Whether the hit with that number counts; `None` if the hit condition is malformed.
    fn counts(&self, hit: u64) -> Option<bool> {
        let text = self.hit_condition.trim();
        if text.is_empty() {
            return Some(true);
        }
        let (operator, number) = text.split_at(text.find(|it: char| it.is_ascii_digit())?);
        let number: u64 = number.parse().ok()?;
        Some(match operator.trim() {
            "" | "=" | "==" => hit == number,
            ">" => hit > number,
            ">=" => hit >= number,
            "<" => hit < number,
            "<=" => hit <= number,
            "%" => hit.checked_rem(number)? == 0,
            _ => return None,
        })
    }
}

/// Counts and logs the hits of a run, and says which are to stop it.
pub fn forwards(
    breakpoints: &mut Breakpoints,
    output: &mut Output,
) -> impl FnMut(u32, &Vm) -> bool {
    |stopper, vm| {
        let Some((terms, hit)) = breakpoints.count_hit(stopper) else { return true };
        let counts = terms.counts(hit) == Some(true);
        if counts && !terms.log_message.is_empty() {
            output.log(fill_in(&terms.log_message, vm) + "\n", vm);
        }
        counts && terms.log_message.is_empty()
    }
}

/// A search meets hits out of order, and more than once, so it neither counts nor logs.
pub fn backwards(breakpoints: &Breakpoints) -> impl FnMut(u32, &Vm) -> bool {
    |stopper, _| breakpoints.of_stopper(stopper).is_none_or(|it| it.terms.log_message.is_empty())
}

/// Replaces each `{expression}` by its value.
fn fill_in(mut message: &str, vm: &Vm) -> String {
    let mut line = String::new();
    while let Some((before, rest)) = message.split_once('{')
        && let Some((expression, after)) = rest.split_once('}')
    {
        let value = Item::evaluate(expression, Call::innermost(vm), vm);
        line += before;
        line += &value.map_or_else(|error| format!("<{error}>"), |it| it.show());
        message = after;
    }
    line + message
}
