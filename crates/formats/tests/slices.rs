//! A database in slices against the same database read record by record.

use strandline_formats::{Reader, Slices};
use strandline_model::Sequence;

/// The records or the error, from the reader and from the slices, and the number of slices.
fn both_ways(text: &[u8], budget: usize) -> ([Result<Vec<Sequence>, String>; 2], usize) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let whole = Reader::open(&file).unwrap().with_budget(budget).collect::<Result<Vec<_>, _>>();
    let (name, mut records, mut count) = (file.path().display().to_string(), Vec::new(), 0);
    let sliced = Slices::open(&file, budget).unwrap().try_for_each(|slice| {
        let (slice, before) = (slice?, records.len());
        records.extend(slice.parse(&name)?.records);
        assert_eq!(slice.records(), before..records.len());
        count += 1;
        Ok(())
    });
    ([whole, sliced.map(|()| records)].map(|read| read.map_err(|error| error.to_string())), count)
}

#[test]
fn untidy_records_and_late_damage_come_out_alike() {
    for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
        let record = |k: usize| {
            let lead = ["", " \t", "\u{feff}", "; not >this\n", "\n"][k % 5];
            let name = if k.is_multiple_of(7) { String::new() } else { format!("r{k} a>b") };
            format!("{lead}>{name}\n{}", "ACGT ACGTAC\n".repeat(k % 23 * (k / 10_000)))
        };
        let text = format!("A title\n{}", (0..20_000).map(record).collect::<String>());
        let ([whole, sliced], slices) = both_ways(text.replace('\n', ending).as_bytes(), 1 << 20);
        assert!(whole == sliced && whole.unwrap().len() == 20_000 && slices > 3, "{ending:?}");

        let damaged = (text + ">last\nAC%T\n").replace('\n', ending);
        let ([whole, sliced], _) = both_ways(damaged.as_bytes(), 1 << 20);
        assert!(sliced.as_ref().unwrap_err().contains("record 20001 (last), line"), "{ending:?}");
        assert_eq!(whole, sliced);
    }
}

#[test]
fn other_layouts_are_sliced_too() {
    let ([whole, sliced], slices) = both_ways(&b"@r\nACGT\n+\n>III\n".repeat(20_000), 1 << 20);
    assert!(whole == sliced && whole.unwrap().len() == 20_000 && slices > 2);
}

#[test]
fn a_record_beyond_the_budget_is_named() {
    let text = format!(">a\nAC\n>big one\n{}\n>c\nAC\n", "A".repeat(300_000));
    let ([_, sliced], _) = both_ways(text.as_bytes(), 100_000);
    assert!(sliced.unwrap_err().contains("record 2 (big): the input expands past the memory"));
}
