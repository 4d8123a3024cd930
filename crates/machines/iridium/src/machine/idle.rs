//! An idle machine keeps its memories packed. It gets them back exactly as they were, so nothing
//! can depend on whether it has been idle.

use std::sync::OnceLock;

use smalliron_core::{Memory, Packed, State};

#[derive(Clone)]
pub(super) struct Idle {
    spaces: [Option<Packed>; State::SPACES],
    /// A whole copy of the state, for whoever looks at the machine meanwhile.
    view: OnceLock<Box<State>>,
}

impl Idle {
    pub fn pack(state: &mut State) -> Idle {
        Idle { spaces: state.spaces.each_mut().map(Memory::pack), view: OnceLock::new() }
    }

    pub fn unpack(&self, state: &mut State) {
        for (memory, packed) in state.spaces.iter_mut().zip(&self.spaces) {
            packed.iter().for_each(|packed| memory.unpack(packed));
        }
    }

    pub fn view(&self, state: &State) -> &State {
        self.view.get_or_init(|| {
            let mut copy = Box::new(state.clone());
            self.unpack(&mut copy);
            copy
        })
    }

    pub fn forget_view(&mut self) {
        self.view.take();
    }

    pub fn footprint(&self) -> u64 {
        self.spaces.iter().flatten().map(Packed::footprint).sum()
    }
}
