use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_mangen::Man;

use crate::cli::Cli;
use crate::failure::{Exit, Failure};
use crate::files;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write them, such as ~/.local/share/man/man1
    #[arg(value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
}

pub fn man_pages(Arguments { folder }: &Arguments) -> Result<Exit, Failure> {
    let failed = |cause| Failure::Write { file: folder.display().to_string(), cause };
    fs::create_dir_all(folder).map_err(failed)?;

    let mut iron = Cli::command().disable_help_subcommand(true);
    iron.build();
    for command in iron.get_subcommands().chain([&iron]) {
        let page = Man::new(command.clone()).manual("Small Iron");
        let page = page.source(concat!("iron ", env!("CARGO_PKG_VERSION")));
        let mut roff = Vec::new();
        page.render(&mut roff).map_err(failed)?;
        files::write(&folder.join(page.get_filename()), &roff)?;
    }
    Ok(Exit::Success)
}
