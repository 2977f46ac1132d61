//! The files that flags name.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use strandline_model::Matrix;

use crate::failure::{Failure, Result};

/// Refuses `inputs` that name standard input twice.
pub fn check_standard_input<'a>(inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
    if inputs.filter(|&input| input == "-").count() > 1 {
        return Err(Failure::usage(
            "standard input can be read only once; save one of the inputs as a file",
        ));
    }
    Ok(())
}

/// Whether `path` is a matrix's file, rather than the name of one that is built in.
pub fn is_matrix_file(path: &Path) -> bool {
    path.to_str().and_then(Matrix::built_in).is_none()
}

/// Refuses, before any work is done, an `output` that cannot be written or would destroy data.
pub fn check_output<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    if cfg!(not(feature = "hdf5")) {
        return Err(Failure::no_hdf5("-o"));
    }
    if output == "-" {
        return Err(Failure::usage(
            "-o writes an HDF5 file, which cannot go to standard output; give it a name such as run.h5",
        ));
    }
    let name = output.display();
    check_clash(output, inputs, "-o")?;
    #[cfg(feature = "hdf5")]
    strandline_archive::ResultWriter::check(output).map_err(Failure::usage)?;
    if has_text_ending(output) {
        tracing::warn!("{name} will be HDF5; for text, use --format and redirect standard output");
    }
    Ok(())
}

/// Whether a file of this name would be taken for text, or for compressed text.
fn has_text_ending(path: &Path) -> bool {
    const ENDINGS: &str = "txt text out json jsonl tsv csv tab m8 blast6 paf sam bam vcf bcf \
        fa fas fasta fna faa ffn fsa mfa afa afasta a2m a3m aln clw clu clustal msa msf sto stk sth \
        stockholm phy phylip ph dist nex nexus nxs nwk newick nw tre tree treefile dnd html gz";
    let ending = path.extension().unwrap_or_default();
    ENDINGS.split(' ').any(|text| ending.eq_ignore_ascii_case(text))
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

#[cfg(all(test, feature = "hdf5"))]
mod tests {
    use super::*;

    #[test]
    fn the_names_of_text_formats_are_known() {
        for name in ["x.afa", "x.sto", "x.phy", "x.nwk", "x.FA", "x.vcf.gz"] {
            assert!(has_text_ending(Path::new(name)), "{name}");
        }
        assert!(!["x.h5", "x.fa.hdf5", "x"].map(Path::new).into_iter().any(has_text_ending));
    }

    #[test]
    fn an_input_is_protected_under_any_of_its_names() {
        let directory = tempfile::tempdir().unwrap();
        let [input, link, other] = ["a.fa", "b.h5", "c.h5"].map(|name| directory.path().join(name));
        fs::write(&input, ">a\nACGT\n").unwrap();
        fs::write(&other, "an earlier result").unwrap();
        std::os::unix::fs::symlink(&input, &link).unwrap();
        for output in [&input, &link] {
            assert!(
                check_output(output, [&*input]).unwrap_err().message.contains("overwrite an input")
            );
        }
        assert_eq!(check_output(&other, [&*input]), Ok(()));
    }
}
