//! `iron lsp`.

use crate::failure::{Exit, Failure};

#[derive(clap::Args)]
pub struct Arguments {
    /// Changes nothing, but some editors always pass it
    #[arg(long)]
    stdio: bool,
}

/// The protocol asks for the status 1 if the editor leaves without a shutdown.
pub fn lsp(_: &Arguments) -> Result<Exit, Failure> {
    Ok(if crate::lsp::serve() { Exit::Success } else { Exit::Faulted })
}
