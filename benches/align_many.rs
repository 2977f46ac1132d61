//! Aligns two FASTA files record by record with one call of the library, on one thread. Prints the
//! seconds of that call, and then each score.

use std::error::Error;
use std::io::{BufWriter, Write, stdout};
use std::time::Instant;

use strandline_align::{Aligner, Reader, Settings};

fn read_letters(file: &str) -> Result<Vec<Vec<u8>>, Box<dyn Error>> {
    Ok(Reader::open(file)?.read_all()?.into_iter().map(|record| record.letters).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [queries, targets, isa, preset @ ..] = &arguments[..] else {
        return Err("usage: align_many QUERIES TARGETS ISA [PRESET]".into());
    };
    let (queries, targets) = (read_letters(queries)?, read_letters(targets)?);
    let mut settings = Settings::default();
    settings.preset = preset.first().map(|name| name.parse()).transpose()?;
    (settings.resources.threads, settings.resources.isa) = (Some(1), Some(isa.parse()?));

    let start = Instant::now();
    let alignments = Aligner::new(&settings)?.align_many(&queries, &targets)?;
    let seconds = start.elapsed().as_secs_f64();

    let mut out = BufWriter::new(stdout().lock());
    writeln!(out, "{seconds}")?;
    for alignment in alignments {
        writeln!(out, "{}", alignment.score)?;
    }
    Ok(out.flush()?)
}
