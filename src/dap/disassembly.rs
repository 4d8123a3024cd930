//! Instructions around an address.

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_debugger::Listing;

use super::client::Client;
use super::debuggee::Debuggee;
use super::memory::{Reference, hex_address};
use super::refusal::{Refusal, Reply};
use crate::state::hex;

const MOST_INSTRUCTIONS: u64 = 10_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Disassemble {
    memory_reference: String,
    #[serde(default)]
    offset: i64,
    #[serde(default)]
    instruction_offset: i64,
    instruction_count: u64,
}

impl Debuggee {
    /// Clients find their place by counting, so they get just as many rows as they ask for, with
    /// fillers where there is no memory.
    pub fn disassemble(&self, wanted: Disassemble, client: &Client) -> Reply {
        let (first, count) = (wanted.instruction_offset, wanted.instruction_count);
        if first.unsigned_abs().max(count) > MOST_INSTRUCTIONS {
            return Err(Refusal::TooMany(MOST_INSTRUCTIONS, "instructions"));
        }
        let origin = Reference::parse(&wanted.memory_reference, wanted.offset)?.within()?;
        let listing = Listing::of(self.session.vm());
        let last = listing.last_address();
        let earlier = |&at: &u64| (1..=last).contains(&at).then(|| listing.before(at));
        let later = |&at: &u64| (at < last).then(|| listing.instruction(at).1);
        let before = std::iter::successors(earlier(&origin), earlier);
        let before: Vec<_> = before.take(first.min(0).unsigned_abs() as usize).collect();
        let positions = first..first + count as i64;
        let after = std::iter::successors(Some(origin), later);
        let after: Vec<_> = after.take(positions.end.max(0) as usize).collect();
        let row = |position: i64| {
            let address = match position {
                0.. => after.get(position as usize),
                _ => before.get((-1 - position) as usize),
            };
            match address.filter(|&&address| address <= last) {
                Some(&address) => self.instruction(&listing, address, client),
                None => {
                    json!({ "address": "-1", "instruction": "", "presentationHint": "invalid" })
                }
            }
        };
        Ok(json!({ "instructions": Vec::from_iter(positions.map(row)) }))
    }

    fn instruction(&self, listing: &Listing, address: u64, client: &Client) -> Value {
        let (text, next) = listing.instruction(address);
        let mut row = json!({
            "address": hex_address(address),
            "instructionBytes": hex(&listing.bytes(address, next)),
            "instruction": text.as_deref().unwrap_or("??"),
            "presentationHint": text.is_none().then_some("invalid"),
            "symbol": listing.label_at(address),
        });
        let Some(place) = self.session.vm().source_of(address) else { return row };
        row["location"] = self.sources.describe(&place.file).cloned().into();
        client.habits.mark(row, &place)
    }
}
