use std::io;

use crate::failure::{Exit, Failure};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn dap(_: &Arguments) -> Result<Exit, Failure> {
    crate::dap::serve(io::stdin(), io::stdout().lock()).map_err(Failure::stdout)?;
    Ok(Exit::Success)
}
