//! The steps around `-o` that every program takes.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use strandline_archive::{MatrixInfo, Parameters, Provenance, ResultWriter};
use strandline_kernels::Isa;
use strandline_runtime::{Error, Pack, Store, World};

use crate::failure::{Failure, Result};
use crate::signals;

/// Refuses, before any work is done, an `output` that cannot be written or would destroy data.
pub fn check<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    if output == "-" {
        return Err(Failure::usage(
            "-o writes an HDF5 file, which cannot go to standard output; give it a name such as run.h5",
        ));
    }
    let name = output.display();
    check_clash(output, inputs, "-o")?;
    ResultWriter::check(output).map_err(Failure::usage)?;
    let text_endings = ["txt", "json", "tsv", "fa", "fasta", "paf", "sam", "aln"];
    if output.extension().is_some_and(|ending| text_endings.iter().any(|text| ending == *text)) {
        tracing::warn!("{name} will be HDF5; for text, use --format and redirect standard output");
    }
    Ok(())
}

/// Refuses an `output` of `flag` that is also an input, or the file behind standard output.
pub fn check_clash<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
    flag: &str,
) -> Result<()> {
    let name = output.display();
    if let Ok(existing) = fs::metadata(output) {
        let is_output = |other: io::Result<Metadata>| {
            other.is_ok_and(|other| (other.dev(), other.ino()) == (existing.dev(), existing.ino()))
        };
        let input_metadata = |input: &Path| match input == "-" {
            true => stream_metadata(io::stdin().as_fd()),
            false => fs::metadata(input),
        };
        if inputs.into_iter().map(input_metadata).any(is_output) {
            return Err(Failure::usage(format!(
                "{name}: the result would overwrite an input; give {flag} another path"
            )));
        }
        if existing.is_file() && is_output(stream_metadata(io::stdout().as_fd())) {
            return Err(Failure::usage(format!(
                "{name}: standard output goes there too; give {flag} another path"
            )));
        }
    }
    Ok(())
}

fn stream_metadata(stream: BorrowedFd<'_>) -> io::Result<Metadata> {
    File::from(stream.try_clone_to_owned()?).metadata()
}

/// Starts the result file of `program`. Neither an error nor a signal that is handled leaves half
/// of it behind.
pub fn create(output: &Path, program: &str, parameters: &Parameters) -> Result<ResultWriter> {
    let provenance = Provenance::now(program, &command_line());
    let writer = ResultWriter::create(output, &provenance, parameters)?;
    signals::remove_when_killed(writer.temporary_path().to_owned())?;
    Ok(writer)
}

/// Stores the chunks that `sample` streams to rank 0. Collective; `writer` is rank 0's.
pub fn write_matrix(
    world: &World,
    writer: Option<&mut ResultWriter>,
    info: &MatrixInfo,
    sample: impl FnOnce(&Pack, &mut Store) -> std::result::Result<(), Error>,
) -> Result<()> {
    let created = writer.map(|writer| writer.create_matrix(info)).transpose();
    let mut matrix = world.agree(created.map_err(Failure::from))?;
    let mut store = |origin, chunk: &[u8]| {
        let matrix = matrix.as_mut().expect("only rank 0 is handed chunks");
        matrix.write_chunk(origin, chunk).map_err(|error| error.to_string())
    };
    Ok(sample(&|scores| info.cell_type.compress(scores), &mut store)?)
}

/// Adds every rank's timings and gives the file its name. Collective; `writer` is rank 0's.
pub fn finish(world: &World, isa: Isa, writer: Option<ResultWriter>) -> Result<()> {
    let timings = world.gather_timings(isa.name());
    let finished = writer.zip(timings).map_or(Ok(()), |(mut writer, timings)| {
        writer.write_timings(&timings)?;
        writer.finish()
    });
    world.agree(finished.map_err(Failure::from))
}

/// The command as a shell would take it again.
fn command_line() -> String {
    let words: Vec<String> =
        std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    shlex::try_join(words.iter().map(String::as_str)).expect("arguments hold no NUL")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_is_protected_under_any_of_its_names() {
        let directory = tempfile::tempdir().unwrap();
        let [input, link, other] = ["a.fa", "b.h5", "c.h5"].map(|name| directory.path().join(name));
        fs::write(&input, ">a\nACGT\n").unwrap();
        fs::write(&other, "an earlier result").unwrap();
        std::os::unix::fs::symlink(&input, &link).unwrap();
        for output in [&input, &link] {
            assert!(check(output, [&*input]).unwrap_err().message.contains("overwrite an input"));
        }
        assert_eq!(check(&other, [&*input]), Ok(()));
    }
}
