use crate::failure::{Exit, Failure};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn lsp(_: &Arguments) -> Result<Exit, Failure> {
    todo!("the language server")
}
