//! Code that has no source, such as a built-in library or a binary, as a text of instructions. Not
//! every editor has a view for disassembly, but all can show a text.

use std::iter::successors;

use serde_json::{Value, json};
use smalliron_debugger::{Call, Listing};
use smalliron_vm::Vm;

use super::memory::hex_address;

/// Where no function is known, an excerpt has this many instructions on either side.
const REACH: i64 = 100;
const MOST_LINES: usize = 5000;
const MOST_EXCERPTS: usize = 1000;
/// Lower references are for the program's files.
const FIRST_REFERENCE: usize = 1_000_000;

#[derive(Default)]
pub struct Excerpts(Vec<Excerpt>);

pub struct Excerpt {
    name: String,
    /// Each instruction's address and text.
    lines: Vec<(u64, String)>,
}

impl Excerpts {
    pub fn get(&self, reference: usize) -> Option<&Excerpt> {
        self.0.get(reference.checked_sub(FIRST_REFERENCE)?)
    }

    /// The description of an excerpt that shows the call's instruction, and the line of that.
    pub fn showing(&mut self, call: &Call, vm: &Vm) -> Option<(Value, usize)> {
        let listing = Listing::of(vm);
        let address = if call.inside == call.next { call.next } else { listing.before(call.next) };
        // Code can change, so the text has to match too.
        let wanted = line(address, &listing);
        let find = |it: &Excerpt| it.lines.binary_search(&wanted).ok();
        if self.0.len() < MOST_EXCERPTS && self.0.iter().all(|it| find(it).is_none()) {
            self.0.push(Excerpt::around(address, call.label(vm), vm));
        }
        let (index, row) =
            self.0.iter().enumerate().find_map(|(index, it)| Some((index, find(it)?)))?;
        let description = json!({
            "name": self.0[index].name,
            "sourceReference": FIRST_REFERENCE + index,
            "origin": "disassembled",
            // An editor then opens the user's own code, further down the stack.
            "presentationHint": vm.program().language().map(|_| "deemphasize"),
        });
        Some((description, row + 1))
    }
}

impl Excerpt {
    fn around(address: u64, label: Option<&str>, vm: &Vm) -> Excerpt {
        let (listing, base) = (Listing::of(vm), vm.inspect().image_base());
        let scopes = vm.program().debug_info().scopes();
        let function = vm.inspect().image_offset(address).and_then(|it| scopes.function_at(it));
        let code = function.map_or_else(
            || listing.walk(address, -REACH)..listing.walk(address, REACH),
            |(_, code)| base + code.start..base + code.end,
        );
        // Both halves start from the address, so that it is sure to begin a line.
        let earlier = |&at: &u64| (at > code.start).then(|| listing.before(at));
        let later = |&at: &u64| Some(listing.instruction(at).1).filter(|&next| next < code.end);
        let mut addresses: Vec<_> =
            successors(earlier(&address), earlier).take(MOST_LINES / 2).collect();
        addresses.reverse();
        addresses.extend(successors(Some(address), later).take(MOST_LINES / 2));
        Excerpt {
            name: label
                .map_or_else(|| format!("code at {}", hex_address(addresses[0])), Into::into),
            lines: addresses.into_iter().map(|at| line(at, &listing)).collect(),
        }
    }

    pub fn text(&self) -> String {
        self.lines
            .iter()
            .map(|(address, text)| format!("{}  {text}\n", hex_address(*address)))
            .collect()
    }

    /// That of a line, counted from 1.
    pub fn address(&self, line: usize) -> Option<u64> {
        self.lines.get(line.checked_sub(1)?).map(|&(address, _)| address)
    }
}

fn line(address: u64, listing: &Listing) -> (u64, String) {
    let label = listing.label_at(address).map(|it| format!("{it}:")).unwrap_or_default();
    let text = listing.instruction(address).0.unwrap_or_else(|| "??".into());
    (address, format!("{label:15} {text}"))
}
