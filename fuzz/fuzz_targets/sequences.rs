//! Any bytes give an error, or records of letters that fit the budget.
#![no_main]

use strandline_formats::Reader;
use strandline_model::{Alphabet, Sequence};

const BUDGET: usize = 1 << 20;

fn check(records: &[Sequence]) {
    assert!(!records.is_empty());
    assert!(records.iter().map(|record| record.letters.len()).sum::<usize>() <= BUDGET);
    for record in records {
        assert!(!record.name.is_empty() && !record.name.contains(char::is_whitespace));
        assert!(Alphabet::Protein.encode(&record.letters).is_ok());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let open = || Reader::new("input", bytes).map(|reader| reader.with_budget(BUDGET));
    if let Ok(records) = open().and_then(|mut reader| reader.read_all()) {
        check(&records);
    }
    if let Ok(coding) = open().and_then(|mut reader| reader.read_coding()) {
        check(&coding.into_iter().map(|cds| cds.sequence).collect::<Vec<_>>());
    }
});
