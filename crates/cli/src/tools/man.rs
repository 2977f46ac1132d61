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
    let names: Vec<_> = programs().iter().map(|program| program.get_name().to_owned()).collect();
    let pages = programs().into_iter().flat_map(|program| {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let subcommands = program.get_subcommands().cloned().collect::<Vec<_>>();
        std::iter::once(program).chain(subcommands).map(|command| page(command, &names))
    });
    files::write_all(&flags.dir, pages)
}

/// The name and the text of a page, which refers to the other `programs`.
fn page(command: Command, programs: &[String]) -> (String, Vec<u8>) {
    let name = command.get_display_name().unwrap_or(command.get_name());
    let others = programs.iter().filter(|&program| program != name);
    let others: Vec<String> = others.map(|program| format!(r"\fB{program}\fR(1)")).collect();
    let source = concat!("Strandline ", env!("CARGO_PKG_VERSION"));
    // A blank date keeps the page the same from build to build, and the later fields in place.
    let man = Man::new(command).date(" ").source(source).manual("Strandline Manual");
    let mut text = Vec::new();
    man.render(&mut text).expect("a Vec takes any write");
    let text = String::from_utf8_lossy(&text).replace("\n.SH EXTRA\n", "\n.SH NOTES\n");
    let text = format!("{text}.SH \"SEE ALSO\"\n{}\n", others.join(", "));
    (man.get_filename(), text.into())
}
