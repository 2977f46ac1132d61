//! Any text gives an error, or scores within the limit that the kernels rely on.
#![no_main]

use strandline_model::{MAX_SCORE, Matrix, Scoring, Substitution};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(matrix) = Matrix::parse("input", text) else { return };
    let alphabet = matrix.alphabet();
    if let Ok(scoring) = Scoring::new(alphabet, Substitution::Matrix(matrix), 1.into(), 1.into()) {
        let (lowest, highest) = scoring.pair_range();
        assert!(-MAX_SCORE <= lowest && highest <= MAX_SCORE);
    }
});
