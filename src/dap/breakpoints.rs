//! The client's breakpoints, and the session's stoppers that stand for them.

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_debugger::{Place, StopperKind, Watched};

use super::client::Client;
use super::debuggee::Debuggee;
use super::memory::{Reference, hex_address};
use super::reaction::Terms;
use super::refusal::{Refusal, Reply};
use super::sources::Source;

#[derive(Default)]
pub struct Breakpoints {
    all: Vec<Breakpoint>,
    made: u64,
}

/// It is kept even if it cannot be placed, since the next build may have room for it.
pub struct Breakpoint {
    pub id: u64,
    pub terms: Terms,
    target: Target,
    stopper: Option<u32>,
    hits: u64,
}

#[derive(Clone, PartialEq)]
enum Target {
    Line(Source, usize),
    Function(String),
    Instruction(String, i64),
    /// An expression for what is watched.
    Data(String),
}

#[derive(Deserialize)]
pub struct Set<T> {
    #[serde(default)]
    source: Source,
    #[serde(default = "Vec::new")]
    breakpoints: Vec<Wish<T>>,
}

#[derive(Deserialize)]
struct Wish<T> {
    #[serde(flatten)]
    target: T,
    #[serde(flatten)]
    terms: Terms,
}

#[derive(Deserialize)]
pub struct AtLine {
    line: usize,
}

#[derive(Deserialize)]
pub struct AtFunction {
    name: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AtInstruction {
    instruction_reference: String,
    #[serde(default)]
    offset: i64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct OnData {
    data_id: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Data {
    name: String,
    #[serde(default)]
    variables_reference: usize,
    frame_id: Option<usize>,
    bytes: Option<u64>,
}

impl<T> Set<T> {
    fn wishes(self, target: impl Fn(T) -> Target) -> Vec<(Target, Terms)> {
        self.breakpoints.into_iter().map(|it| (target(it.target), it.terms)).collect()
    }
}

impl Breakpoint {
    pub fn reason(&self) -> &'static str {
        match self.target {
            Target::Line(..) => "breakpoint",
            Target::Function(_) => "function breakpoint",
            Target::Instruction(..) => "instruction breakpoint",
            Target::Data(_) => "data breakpoint",
        }
    }
}

impl Breakpoints {
    pub fn of_stopper(&self, stopper: u32) -> Option<&Breakpoint> {
        self.all.iter().find(|it| it.stopper == Some(stopper))
    }

    /// Gives the breakpoint's terms, and the number of this hit.
    pub fn count_hit(&mut self, stopper: u32) -> Option<(&Terms, u64)> {
        let breakpoint = self.all.iter_mut().find(|it| it.stopper == Some(stopper))?;
        breakpoint.hits += 1;
        Some((&breakpoint.terms, breakpoint.hits))
    }
}

impl Debuggee {
    pub fn set_source_breakpoints(&mut self, set: Set<AtLine>, client: &Client) -> Reply {
        let source = set.source.clone().identity();
        let wishes = set.wishes(|it| Target::Line(source.clone(), client.habits.line_in(it.line)));
        self.replace(|it| matches!(it, Target::Line(its, _) if *its == source), wishes, client)
    }

    pub fn set_function_breakpoints(&mut self, set: Set<AtFunction>, client: &Client) -> Reply {
        let wishes = set.wishes(|it| Target::Function(it.name));
        self.replace(|it| matches!(it, Target::Function(_)), wishes, client)
    }

    pub fn set_instruction_breakpoints(
        &mut self,
        set: Set<AtInstruction>,
        client: &Client,
    ) -> Reply {
        let wishes = set.wishes(|it| Target::Instruction(it.instruction_reference, it.offset));
        self.replace(|it| matches!(it, Target::Instruction(..)), wishes, client)
    }

    pub fn set_data_breakpoints(&mut self, set: Set<OnData>, client: &Client) -> Reply {
        let wishes = set.wishes(|it| Target::Data(it.data_id));
        self.replace(|it| matches!(it, Target::Data(_)), wishes, client)
    }

    pub fn data_breakpoint_info(&mut self, data: Data) -> Reply {
        Ok(match self.watchable(data) {
            Ok(text) => json!({ "dataId": text, "description": text, "accessTypes": ["write"] }),
            Err(refusal) => json!({ "dataId": null, "description": refusal.to_string() }),
        })
    }

    fn watchable(&self, data: Data) -> Result<String, Refusal> {
        self.check_innermost(data.frame_id)?;
        let text = match (data.variables_reference, data.bytes) {
            (0, Some(length)) => format!("{}:{length}", data.name),
            (0, None) => data.name,
            (reference, _) => self.expression_of(reference, &data.name)?,
        };
        Watched::parse(&text, self.session.vm())?.check(self.session.vm())?;
        Ok(text)
    }

    /// Places the breakpoints of an earlier build, and tells the client where they are now.
    pub fn inherit(&mut self, old: Breakpoints, client: &mut Client) {
        self.breakpoints.made = old.made;
        for breakpoint in old.all {
            let state = self.add(Breakpoint { stopper: None, hits: 0, ..breakpoint }, client);
            client.event("breakpoint", json!({ "reason": "changed", "breakpoint": state }));
        }
    }

    /// The client sends a whole group whenever one of it changes. The others keep their counts, and
    /// a watched local stays that of the call in which it was chosen.
    fn replace(
        &mut self,
        is_of_group: impl Fn(&Target) -> bool,
        wishes: Vec<(Target, Terms)>,
        client: &Client,
    ) -> Reply {
        let mut old: Vec<_> =
            self.breakpoints.all.extract_if(.., |it| is_of_group(&it.target)).collect();
        let mut states = Vec::new();
        for (target, terms) in wishes {
            let kept = old.iter().position(|it| it.target == target && it.terms == terms);
            let breakpoint = kept.map(|index| old.remove(index)).unwrap_or_else(|| {
                self.breakpoints.made += 1;
                Breakpoint { id: self.breakpoints.made, terms, target, stopper: None, hits: 0 }
            });
            states.push(self.add(breakpoint, client));
        }
        for stopper in old.iter().filter_map(|it| it.stopper) {
            self.session.remove_stopper(stopper)?;
        }
        Ok(json!({ "breakpoints": states }))
    }

    /// Keeps a breakpoint, places it if it can, and says how that went.
    fn add(&mut self, mut breakpoint: Breakpoint, client: &Client) -> Value {
        let placed = breakpoint.stopper.map_or_else(|| self.place(&breakpoint), Ok);
        let mut state = json!({ "id": breakpoint.id, "verified": placed.is_ok() });
        match placed {
            Ok(stopper) => breakpoint.stopper = Some(stopper),
            Err(refusal) => state["message"] = refusal.to_string().into(),
        }
        let stopper = self.session.stoppers().iter().find(|it| Some(it.id) == breakpoint.stopper);
        if let Some(StopperKind::Breakpoint(place)) = stopper.map(|it| &it.kind)
            && let Some(&address) = place.addresses.first()
        {
            state["instructionReference"] = hex_address(address).into();
            if let Target::Line(_, asked) = breakpoint.target {
                let line = place.line.as_ref().map_or(asked, |&(_, found)| found);
                state["line"] = client.habits.line_out(line).into();
            } else if let Some(place) = self.session.vm().source_of(address) {
                state = self.sources.mark(state, &place, &client.habits);
            }
        }
        self.breakpoints.all.push(breakpoint);
        state
    }

    fn place(&mut self, Breakpoint { target, terms, .. }: &Breakpoint) -> Result<u32, Refusal> {
        if self.launch.no_debug {
            return Err(Refusal::NoDebug);
        }
        terms.check()?;
        let vm = self.session.vm();
        let kind = match target {
            Target::Line(source, line) => {
                StopperKind::Breakpoint(self.sources.place(source, *line, vm)?)
            }
            Target::Function(name) => StopperKind::Breakpoint(Place::find(name, vm)?),
            Target::Instruction(reference, offset) => StopperKind::Breakpoint(Place::at_address(
                Reference::parse(reference, *offset)?.within()?,
            )),
            Target::Data(text) => StopperKind::Watchpoint(Watched::parse(text, vm)?),
        };
        Ok(self.session.add_stopper(kind, terms.condition())?.id)
    }
}
