//! What the interpreter tells the compiler about an instruction whose work depends on its operands.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// One of the ways that an instruction can go, such as adding two integers or adding two floats.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    /// The bits that taking it leaves in the [`Feedback`].
    pub marks: u8,
    /// Bits which mean that some later way would serve the instruction better.
    pub unless: u8,
}

/// The ways that one instruction has gone. It decides how fast code runs, never what it does, so
/// the machines that run a program can share it.
#[derive(Debug, Default)]
pub struct Feedback(AtomicU8);

impl Feedback {
    /// Adds marks.
    #[inline(always)]
    pub(crate) fn note(&self, marks: u8) {
        // A race can lose a mark, which is then made again.
        if marks != 0 && self.0.load(Relaxed) & marks != marks {
            self.0.store(self.0.load(Relaxed) | marks, Relaxed);
        }
    }

    /// Whether to compile that way. An instruction that has never run gets its first.
    pub(crate) fn favours(&self, way: Way) -> bool {
        let seen = self.0.load(Relaxed);
        seen == 0 || seen & way.marks != 0 && seen & way.unless == 0
    }
}
