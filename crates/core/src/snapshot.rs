//! A machine as it was at one step.

use std::any::Any;

use crate::memory::Contents;
use crate::{Machine, Run, Runner, State};

/// What [`Run::save`] gives, and [`Run::go_back`] takes.
///
/// It is far smaller than a copy of the machine: pages of zeros are left out, and the others are
/// packed, and shared with the snapshot before it for as long as they stay the same.
pub struct Snapshot {
    /// A copy without the buffers of its processor's memories.
    hollow: Box<dyn Run>,
    hollow_footprint: u64,
    spaces: [Contents; State::SPACES],
}

impl Snapshot {
    pub(crate) fn take<M: Machine>(runner: &mut Runner<M>, like: Option<&Snapshot>) -> Snapshot {
        let buffers = runner.spaces().each_mut().map(|it| it.swap_buffers(Default::default()));
        let mut hollow = runner.fork();
        let nothing = Contents::default();
        let spaces = std::array::from_fn(|space| {
            Contents::of(&buffers[space], like.map_or(&nothing, |like| &like.spaces[space]))
        });
        for (memory, buffers) in runner.spaces().iter_mut().zip(buffers) {
            memory.swap_buffers(buffers);
        }
        Snapshot { hollow_footprint: hollow.footprint(), hollow, spaces }
    }

    /// The whole machine, if it is of that kind.
    pub(crate) fn to_runner<M: Machine>(&self) -> Option<Runner<M>> {
        let mut runner = (&*self.hollow as &dyn Any).downcast_ref::<Runner<M>>()?.clone();
        for (memory, contents) in runner.spaces().iter_mut().zip(&self.spaces) {
            memory.swap_buffers(contents.to_buffers());
        }
        Some(runner)
    }

    /// How many pages of memory it holds, shared or not.
    pub fn pages(&self) -> usize {
        self.spaces.iter().map(Contents::pages).sum()
    }

    /// Roughly how many bytes of host memory dropping this would free.
    pub fn own_footprint(&self) -> u64 {
        self.hollow_footprint
            + self.spaces.iter().map(Contents::own_footprint).sum::<usize>() as u64
    }
}
