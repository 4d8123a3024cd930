//! What a path through a tree knows about the contents of memory.

use super::Place;
use crate::values::{Value, Values};

/// The places whose values are known, because the path stored or loaded them.
#[derive(Clone, Default)]
pub struct KnownMemory(Vec<(Place, Value)>);

impl KnownMemory {
    pub fn read(&self, place: Place, values: &mut Values) -> Option<Value> {
        let holds = |known: &Place| Place { width: place.width, ..*known } == place;
        let &(_, value) =
            self.0.iter().find(|(known, _)| holds(known) && known.width >= place.width)?;
        Some(values.truncate(place.width, value))
    }

    pub fn loaded(&mut self, place: Place, value: Value) {
        self.0.push((place, value));
    }

    pub fn stored(&mut self, place: Place, value: Value) {
        self.0.retain(|(known, _)| !known.extent().may_overlap(&place.extent()));
        self.0.push((place, value));
    }
}

/// Adds a store to those that a segment will make, dropping any that it overwrites.
pub fn add_store(stores: &mut Vec<(Place, Value)>, place: Place, value: Value) {
    stores.retain(|(earlier, _)| !place.extent().covers(&earlier.extent()));
    stores.push((place, value));
}
