//! The machine-independent heart of Small Iron.

mod width;

pub use width::Width;
