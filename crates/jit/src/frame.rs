//! The record through which Rust and generated code talk.

use smalliron_core::State;

/// [`Frame::from`] when the code has bailed. No instruction lies there, as none could end.
pub const BAILED: u64 = u64::MAX;

#[repr(C)]
pub struct Frame {
    /// Steps left, on the way in and on the way out.
    pub fuel: u64,
    /// Out: where to go on.
    pub pc: u64,
    /// Out: the last instruction's address, or [`BAILED`].
    pub from: u64,
    pub spaces: [SpaceView; State::SPACES],
}

/// One memory's buffers.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct SpaceView {
    pub bytes: *mut u8,
    /// As many as there are bytes, if the code looks at them.
    pub guards: *const u8,
    /// For each [`Width`](smalliron_core::Width), the first address where that many do not fit.
    pub limits: [u64; 4],
}
