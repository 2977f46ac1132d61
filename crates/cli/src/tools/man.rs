//! `strandline man`: a manual page for every program and subcommand, from its `--help`.

use std::path::PathBuf;

use clap::{Args, Command};
use clap_mangen::Man;

use super::{files, programs};
use crate::failure::Result;

/// Write the man pages of all five programs
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  strandline man --dir ~/.local/share/man/man1")]
pub struct Flags {
    /// Where the pages go
    #[arg(long, value_name = "DIR")]
    dir: PathBuf,
}

pub fn run(flags: &Flags) -> Result<()> {
    let pages = programs().into_iter().flat_map(|program| {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let subcommands = program.get_subcommands().cloned().collect::<Vec<_>>();
        std::iter::once(program).chain(subcommands).map(page)
    });
    files::write_all(&flags.dir, pages)
}

fn page(command: Command) -> (String, Vec<u8>) {
    let man = Man::new(command).source(concat!("Strandline ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    man.render(&mut text).expect("a Vec takes any write");
    (man.get_filename(), text)
}
