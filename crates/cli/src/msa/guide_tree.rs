//! What rank 0 reads and checks before any work is done.

use std::fs::{self, File};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_formats::{Reader, encode};
use strandline_model::{Alphabet, Matrix, Sequence};

use super::flags::Flags;
use crate::failure::{Failure, Result};
use crate::result_file;

/// What every rank is sent.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub alphabet: Alphabet,
    pub matrix: Option<Matrix>,
    sequences: Vec<ByteBuf>,
}

impl Job {
    /// The letter codes of each record. There is at least one.
    pub fn into_sequences(self) -> Vec<Vec<u8>> {
        self.sequences.into_iter().map(ByteBuf::into_vec).collect()
    }
}

/// The records, which rank 0 keeps to print them later, and the job.
pub fn read(flags: &Flags, budget: usize) -> Result<(Vec<Sequence>, Job)> {
    if let Some(output) = &flags.common.output {
        result_file::check(output, flags.inputs())?;
    }
    if let Some(path) = &flags.guide_tree {
        check_tree_file(path, flags)?;
    }
    let matrix = flags.scoring.read_matrix()?;
    let mut reader = Reader::open(&flags.input)?.with_budget(budget);
    let (records, file) = (reader.read_all()?, reader.file());
    let alphabet = flags.scoring.alphabet(&[(file, 1, &records)])?;
    let codes = |(number, record)| Ok(encode(alphabet, file, number, record)?.into());
    let sequences = (1..).zip(&records).map(codes).collect::<Result<_>>()?;
    Ok((records, Job { alphabet, matrix, sequences }))
}

/// Refuses a `--guide-tree` that cannot be written or would destroy data, and leaves no trace.
fn check_tree_file(path: &Path, flags: &Flags) -> Result<()> {
    if path == "-" {
        return Err(Failure::usage("to print the guide tree, use --format newick"));
    }
    result_file::check_clash(path, flags.inputs(), "--guide-tree")?;
    let refused = |cause| {
        Failure::usage(format!("{}: {cause}; give --guide-tree another path", path.display()))
    };
    // A pipe is not tried, since closing it would end its reader.
    if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
        return Ok(());
    }
    let is_new = fs::symlink_metadata(path).is_err();
    File::options().append(true).create(true).open(path).map_err(|e| refused(e.to_string()))?;
    let result = flags.common.output.as_ref().and_then(|output| output.canonicalize().ok());
    let is_result = result.is_some() && result == path.canonicalize().ok();
    if is_new {
        fs::remove_file(path).map_err(|error| refused(error.to_string()))?;
    }
    if is_result { Err(refused("-o goes there too".to_owned())) } else { Ok(()) }
}
