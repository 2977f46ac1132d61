//! Substitution matrices by name or from a file.

use std::io::Read;
use std::path::Path;

use strandline_model::Matrix;

use super::{lines::Lines, source};
use crate::ReadError;
use crate::error::{Place, Problem};

const MAX_BYTES: usize = 1 << 20;

/// The built-in matrix of that name, or else the one in that file, in NCBI or EMBOSS layout.
pub fn read_matrix(name_or_path: impl AsRef<Path>) -> Result<Matrix, ReadError> {
    let path = name_or_path.as_ref();
    if let Some(matrix) = path.to_str().and_then(Matrix::built_in) {
        return Ok(matrix);
    }
    if path != Path::new("-") && matches!(path.try_exists(), Ok(false)) {
        return Err(Place::file(&path.to_string_lossy()).error(Problem::UnknownMatrix));
    }
    let (file, bytes) = source::open(path)?;
    parse(&file, bytes).map_err(|problem| Place::file(&file).error(problem))
}

fn parse(file: &str, bytes: impl Read + Send) -> Result<Matrix, Problem> {
    let mut lines = Lines::new(bytes).map_err(|problem| match problem {
        Problem::WrongKind { kind, .. } => Problem::MatrixKind(kind),
        other => other,
    })?;
    let mut text = String::new();
    while lines.peek()?.is_some() {
        let line = lines.text()?;
        if line.contains('\0') {
            return Err(Problem::NulInMatrix(lines.number()));
        }
        text += &line;
        text.push('\n');
        if text.len() > MAX_BYTES {
            return Err(Problem::LargeMatrix);
        }
    }
    Ok(Matrix::parse(file, &text)?)
}
