//! The user's side of `iron run`: streams, keys and live screens.

pub mod keys;
mod live;
pub mod modes;
mod reader;
pub mod screens;
mod stdio;

pub use self::modes::can_draw;
pub use self::reader::Reader;
pub use self::stdio::Stdio;
