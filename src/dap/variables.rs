//! Listing values, unfolding them, and setting them.

use std::collections::HashMap;
use std::ops::Range;

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_debugger::{Call, Item, Structure};
use smalliron_vm::Vm;

use super::client::Client;
use super::debuggee::Debuggee;
use super::memory::hex_address;
use super::refusal::{Refusal, Reply};
use super::scopes::Panel;

/// In one reply. Clients ask for a long array in pages.
const MOST_VARIABLES: u64 = 10_000;

/// The numbers, from 1, by which the client asks for what unfolds. They last until the next motion.
#[derive(Default)]
pub struct Handles {
    paths: Vec<Path>,
    numbers: HashMap<Path, usize>,
}

/// The way to a list of values. It is followed anew each time, so an edit leaves nothing stale.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Path {
    root: Root,
    /// The position, in each list, of the value that unfolds into the next.
    positions: Vec<u64>,
}

/// The numbers are those of frames.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Root {
    Locals(usize),
    Globals(usize),
    Registers,
    /// A list of one.
    Expression(String, Option<usize>),
    Panel(Panel),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Listing {
    variables_reference: usize,
    filter: Option<String>,
    #[serde(default)]
    start: u64,
    #[serde(default)]
    count: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SetVariable {
    variables_reference: usize,
    name: String,
    value: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SetExpression {
    pub expression: String,
    pub value: String,
    pub frame_id: Option<usize>,
}

impl Handles {
    pub fn of(&mut self, path: Path) -> usize {
        *self.numbers.entry(path).or_insert_with_key(|path| {
            self.paths.push(path.clone());
            self.paths.len()
        })
    }

    fn path(&self, number: usize) -> Result<Path, Refusal> {
        self.paths.get(number.wrapping_sub(1)).cloned().ok_or(Refusal::NoSuch("list of variables"))
    }

    /// Describes the value at a position in a list.
    fn describe(&mut self, item: &Item, list: &Path, position: u64) -> Value {
        let (structure, mut path) = (item.structure(), list.clone());
        path.positions.push(position);
        json!({
            "name": item.name,
            "value": item.show(),
            "type": item.type_name(),
            "evaluateName": item.expression,
            "variablesReference": if structure == Structure::Plain { 0 } else { self.of(path) },
            "indexedVariables": if let Structure::Indexed(count) = structure { Some(count) } else { None },
            "memoryReference": item.address().map(hex_address),
        })
    }
}

/// Where a path is followed from.
type Standpoint<'a> = (Call, &'a Vm);

impl From<Root> for Path {
    fn from(root: Root) -> Path {
        Path { root, positions: Vec::new() }
    }
}

impl Path {
    fn frame(&self) -> Option<usize> {
        match self.root {
            Root::Locals(frame) | Root::Globals(frame) => Some(frame),
            Root::Expression(_, frame) => frame,
            Root::Registers | Root::Panel(_) => None,
        }
    }

    fn top<'a>(&self, range: Range<u64>, at: Standpoint<'a>) -> Result<Vec<Item<'a>>, Refusal> {
        let (call, vm) = at;
        let all = match &self.root {
            Root::Locals(_) => Item::locals(call, vm),
            Root::Globals(_) => Item::globals(call, vm),
            Root::Registers => Item::registers(vm),
            Root::Expression(text, _) => vec![Item::evaluate(text, call, vm)?],
            Root::Panel(_) => Vec::new(),
        };
        Ok(page(all, range))
    }

    /// The value that unfolds into the list, unless that is a scope's own.
    fn whole<'a>(&self, at: Standpoint<'a>) -> Result<Option<Item<'a>>, Refusal> {
        let Some((&first, rest)) = self.positions.split_first() else { return Ok(None) };
        let part = |whole: Item<'a>, &index: &u64| whole.parts(index..index + 1).pop();
        let whole =
            self.top(first..first + 1, at)?.pop().and_then(|it| rest.iter().try_fold(it, part));
        whole.map(Some).ok_or(Refusal::NoSuch("variable any more"))
    }

    fn items<'a>(&self, range: Range<u64>, at: Standpoint<'a>) -> Result<Vec<Item<'a>>, Refusal> {
        match self.whole(at)? {
            Some(whole) => Ok(whole.parts(range)),
            None => self.top(range, at),
        }
    }

    /// The value of that name in the list, and its position.
    fn find<'a>(&self, name: &str, at: Standpoint<'a>) -> Result<(Item<'a>, u64), Refusal> {
        let index = name.trim_matches(['[', ']']).parse().ok();
        let likely = index.map(|index: u64| index..index.saturating_add(1));
        for range in likely.into_iter().chain(Some(0..MOST_VARIABLES)) {
            let mut items = self.items(range.clone(), at)?.into_iter().zip(range);
            if let Some(found) = items.find(|(item, _)| item.name == name) {
                return Ok(found);
            }
        }
        Err(Refusal::Fixed(name.into()))
    }
}

fn page<T>(all: Vec<T>, range: Range<u64>) -> Vec<T> {
    all.into_iter().zip(0..).filter(|(_, at)| range.contains(at)).map(|(it, _)| it).collect()
}

impl Debuggee {
    pub fn variables(&mut self, listing: Listing) -> Reply {
        let (path, start) = (self.handles.path(listing.variables_reference)?, listing.start);
        let count =
            if listing.count == 0 { MOST_VARIABLES } else { listing.count.min(MOST_VARIABLES) };
        let range = start..start.saturating_add(count);
        let at = (self.call_of(path.frame())?, self.session.vm());
        if let Root::Panel(panel) = path.root {
            return Ok(json!({ "variables": page(self.rows(panel), range) }));
        }
        let kind = match path.whole(at)?.map(|it| it.structure()) {
            Some(Structure::Indexed(_)) => "indexed",
            _ => "named",
        };
        let is_wanted = listing.filter.is_none_or(|filter| filter == kind);
        let items = if is_wanted { path.items(range.clone(), at)? } else { Vec::new() };
        let described =
            items.iter().zip(range).map(|(it, at)| self.handles.describe(it, &path, at));
        Ok(json!({ "variables": Vec::from_iter(described) }))
    }

    /// Describes what an expression comes to.
    pub fn value_of(&mut self, text: &str, frame: Option<usize>) -> Reply {
        let item = Item::evaluate(text, self.call_of(frame)?, self.session.vm())?;
        Ok(self.handles.describe(&item, &Root::Expression(text.into(), frame).into(), 0))
    }

    /// An expression by which to set or watch a value in a list.
    pub fn expression_of(&self, reference: usize, name: &str) -> Result<String, Refusal> {
        let path = self.handles.path(reference)?;
        self.check_innermost(path.frame())?;
        let (item, _) = path.find(name, (self.call_of(None)?, self.session.vm()))?;
        item.expression.ok_or_else(|| Refusal::Fixed(name.into()))
    }

    pub fn set_variable(&mut self, set: SetVariable, client: &mut Client) -> Reply {
        self.check_paused()?;
        let path = self.handles.path(set.variables_reference)?;
        let value = without_remark(&set.value);
        if path.root == Root::Registers {
            self.session.set_register(&set.name, self.session.evaluate(value)?)?;
        } else {
            let target = self.expression_of(set.variables_reference, &set.name)?;
            self.session.assign(&target, value)?;
        }
        self.after_edit(client);
        let (item, position) =
            path.find(&set.name, (self.call_of(path.frame())?, self.session.vm()))?;
        Ok(self.handles.describe(&item, &path, position))
    }

    pub fn set_expression(&mut self, set: SetExpression, client: &mut Client) -> Reply {
        self.check_paused()?;
        self.check_innermost(set.frame_id)?;
        self.session.assign(set.expression.trim(), without_remark(&set.value))?;
        self.after_edit(client);
        self.value_of(&set.expression, None)
    }

    /// In an outer call, a name might be taken for the innermost's variable.
    pub fn check_innermost(&self, frame: Option<usize>) -> Result<(), Refusal> {
        let is_outer = self.call_of(frame)?.waiting.is_some();
        if is_outer { Err(Refusal::OuterCall) } else { Ok(()) }
    }
}

/// An editor offers the old value for editing, and a register's is shown as `7 (0x7)`.
fn without_remark(value: &str) -> &str {
    let is_bits =
        |it: &str| it.strip_suffix(')').is_some_and(|it| u64::from_str_radix(it, 16).is_ok());
    let parts = value
        .rsplit_once(" (0x")
        .filter(|(number, bits)| number.parse::<i128>().is_ok() && is_bits(bits));
    parts.map_or(value, |(number, _)| number)
}
