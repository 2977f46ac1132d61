//! `strandline completions`: shell completion for every program.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, Command};
use clap_complete::{Generator, Shell};

use super::{files, programs};
use crate::failure::Result;
use crate::stdout;

const EXAMPLES: &str = "\
Examples:
  source <(strandline completions bash)
  strandline completions bash --dir ~/.local/share/bash-completion/completions
  strandline completions fish --dir ~/.config/fish/completions";

/// Print shell completions for all five programs
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// The shell that will load them
    #[arg(ignore_case = true)]
    shell: Shell,

    /// Write a file per program there instead, named as the shell expects
    #[arg(long, value_name = "DIR")]
    dir: Option<PathBuf>,
}

pub fn run(&Flags { shell, ref dir }: &Flags) -> Result<()> {
    let script = |mut program: Command| {
        let (name, mut text) = (program.get_name().to_owned(), Vec::new());
        clap_complete::generate(shell, &mut program, &name, &mut text);
        (shell.file_name(&name), text)
    };
    let mut scripts = programs().into_iter().map(script);
    match dir {
        Some(dir) => files::write_all(dir, scripts),
        None => stdout::print(|out| scripts.try_for_each(|(_, text)| out.write_all(&text))),
    }
}
