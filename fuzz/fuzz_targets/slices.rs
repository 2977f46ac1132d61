//! A database read in slices gives what it gives record by record, or an error if that does.
#![no_main]

use strandline_formats::{ReadError, Reader, Slices};
use strandline_model::Sequence;

const BUDGET: usize = 64 << 20;
/// Enough for two cuts between slices.
const MAX_BYTES: usize = 1200 << 10;

/// Slices are far longer than a fuzzer's inputs, so what lies between two of this is repeated.
const REPEAT_MARK: u8 = 0x01;

fn expanded(bytes: &[u8]) -> Vec<u8> {
    match bytes.splitn(3, |&byte| byte == REPEAT_MARK).collect::<Vec<_>>()[..] {
        [head, [power, middle @ ..], tail] => {
            let times = (1 << (power % 20)).min(MAX_BYTES / middle.len().max(1));
            [head, &middle.repeat(times), tail].concat()
        }
        _ => bytes.to_vec(),
    }
}

fn in_slices(slices: Slices) -> Result<Vec<Sequence>, ReadError> {
    let mut records = Vec::new();
    for slice in slices {
        let (slice, before) = (slice?, records.len());
        records.extend(slice.parse("input")?.records);
        assert_eq!(slice.records(), before..records.len());
    }
    Ok(records)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, expanded(bytes)).unwrap();
    // Only the whole reader's budget covers all records, so it alone stops a compressed flood.
    let whole = Reader::open(&file).and_then(|reader| reader.with_budget(BUDGET).read_all());
    if whole.as_ref().is_err_and(|error| error.to_string().contains("memory budget")) {
        return;
    }
    assert_eq!(whole.ok(), Slices::open(&file, BUDGET).and_then(in_slices).ok());
});
