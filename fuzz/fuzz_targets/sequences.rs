//! Any bytes give an error, or records of letters that fit the budget.
#![no_main]

use strandline_formats::Reader;
use strandline_model::{Alphabet, Sequence};

const BUDGET: usize = 1 << 20;

/// A fuzzer seldom finds the first line of a format, so a first byte below their number picks one.
const HEADS: [&str; 8] = [
    "CLUSTAL\n",
    "# STOCKHOLM 1.0\n",
    "#NEXUS\nbegin data; dimensions nchar=4; format ",
    "MSF: 4 Check: 0 ..\nName: a Len: 4\n",
    "2 4\n",
    ">P1;a\n",
    "a Length: 4 Check: 0 ..\n",
    "LOCUS a bp circular\nFEATURES\n     CDS             ",
];

fn check(records: &[Sequence]) {
    assert!(!records.is_empty());
    assert!(records.iter().map(|record| record.letters.len()).sum::<usize>() <= BUDGET);
    for record in records {
        assert!(!record.name.is_empty() && !record.name.contains(char::is_whitespace));
        assert!(Alphabet::Protein.encode(&record.letters).is_ok());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let head = bytes.first().and_then(|&first| HEADS.get(usize::from(first)));
    let bytes = &head.map_or(bytes.to_vec(), |head| [head.as_bytes(), &bytes[1..]].concat())[..];
    let open = || Reader::new("input", bytes).map(|reader| reader.with_budget(BUDGET));
    if let Ok(records) = open().and_then(|mut reader| reader.read_all()) {
        check(&records);
    }
    if let Ok(coding) = open().and_then(|mut reader| reader.read_coding()) {
        check(&coding.into_iter().map(|cds| cds.sequence).collect::<Vec<_>>());
    }
});
