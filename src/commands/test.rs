use crate::failure::{Exit, Failure};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn test(_: &Arguments) -> Result<Exit, Failure> {
    todo!("the grader")
}
