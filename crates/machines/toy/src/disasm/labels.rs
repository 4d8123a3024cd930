//! Names for the places that a listing refers to.

use std::collections::{HashMap, HashSet};

use super::pieces::Piece;
use crate::asm::is_plain_name;
use crate::rom::{ENTRY_LABEL, Rom};

/// A record's name is repeated at every use, so a longer one could make a huge listing.
const LONGEST_NAME: usize = 200;

/// At most one label for each piece, and no name twice.
pub struct Labels(HashMap<usize, String>);

impl Labels {
    pub fn choose(rom: &Rom, pieces: &[Piece]) -> Labels {
        let piece_at = |address| {
            pieces.binary_search_by_key(&address, |it| it.bytes.start).ok().map(|it| &pieces[it])
        };
        let entry = (usize::from(rom.header.entry), ENTRY_LABEL.to_owned());
        let recorded = rom.records().into_iter().filter_map(|record| {
            let name = str::from_utf8(record.name).ok()?;
            (name.len() <= LONGEST_NAME && is_plain_name(name)).then(|| (record.end, name.into()))
        });
        let (calls, others): (Vec<_>, Vec<_>) = pieces.iter().partition(|piece| piece.is_call());
        let invented = calls.into_iter().chain(others).filter_map(|piece| {
            let address = piece.reference()?;
            let kind = match piece_at(address)?.instruction {
                None => "data",
                Some(_) if piece.is_call() => "routine",
                Some(_) => "at",
            };
            Some((address, format!("{kind}_{address:04X}")))
        });

        // `_START` is taken even if it cannot be written, because it would set the entry point.
        let (mut labels, mut taken) = (HashMap::new(), HashSet::new());
        for (address, name) in [entry].into_iter().chain(recorded).chain(invented) {
            if !labels.contains_key(&address)
                && taken.insert(name.clone())
                && piece_at(address).is_some()
            {
                labels.insert(address, name);
            }
        }
        Labels(labels)
    }

    pub fn at(&self, address: usize) -> Option<&str> {
        self.0.get(&address).map(String::as_str)
    }
}
