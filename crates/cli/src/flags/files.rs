//! The files that flags name.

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
