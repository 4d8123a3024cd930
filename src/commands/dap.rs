use crate::failure::{Exit, Failure};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn dap(_: &Arguments) -> Result<Exit, Failure> {
    todo!("the debug adapter")
}
