//! `iron lsp`, driven over its standard streams.

mod assembly;
mod diagnostics;
mod editor;
mod languages;
mod mangled;
mod neovim;
#[path = "../support/outside.rs"]
mod outside;
mod protocol;
