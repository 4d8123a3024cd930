//! Palladium.
#![allow(dead_code)]

mod syntax;
mod text;
