//! The record through which Rust and generated code talk.

use smalliron_core::{RawMemory, State};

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
    /// Takes the frame, an errand's two words and its two addresses, and gives a `Help`. After a
    /// jump, `pc` says where to.
    pub run_errand: unsafe extern "C" fn(*mut Frame, u64, u64, u64, u64) -> u64,
    pub spaces: [SpaceView; State::SPACES],
    /// The first window of each space, and the guest address where it begins.
    pub windows: [SpaceView; State::SPACES],
    pub window_bases: [u64; State::SPACES],
}

/// One memory's buffers.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub struct SpaceView {
    pub bytes: *mut u8,
    /// As many as there are bytes, if the code looks at them.
    pub guards: *const u8,
    pub length: u64,
}

impl SpaceView {
    /// No access fits in this.
    pub const EMPTY: SpaceView =
        SpaceView { bytes: std::ptr::null_mut(), guards: std::ptr::null(), length: 0 };

    #[inline]
    pub fn new(raw: RawMemory, guarded: bool) -> SpaceView {
        let length = if guarded { raw.bytes.len().min(raw.guards.len()) } else { raw.bytes.len() };
        SpaceView {
            bytes: raw.bytes.as_mut_ptr(),
            guards: raw.guards.as_ptr(),
            length: length as u64,
        }
    }
}
