//! Blocks, laid out by this crate and read back by the library.

use hdf5::types::VarLenUnicode;
use strandline_model::{Alignment, Preset};

use super::Records::{New, Stored};
use super::*;
use crate::ResultFile;
use crate::tests::{numbered_record as record, numbered_row as row, scratch, start};

#[test]
fn blocks_of_any_size_make_one_table() {
    // Which side is a single record, and where the blocks end. Each pair has two rows.
    for (preset, single, ends) in [
        (Preset::Classic, None, &[0, 1, 1, 300, 4096, 4097, 9000][..]),
        (Preset::Needle, Some(0), &[5, 8192]),
        (Preset::Classic, Some(1), &[2, 3, 40]),
    ] {
        let pairs = ends[ends.len() - 1];
        let records = [0, 1].map(|side| -> Vec<_> {
            let count = if single == Some(side) { 1 } else { pairs };
            (0..count).map(|number| record(["q", "t"][side], number)).collect()
        });
        let rows = |pairs: std::ops::Range<usize>, first: usize| -> Vec<Row> {
            let index = |side, pair| if single == Some(side) { 0 } else { pair - first };
            (2 * pairs.start..2 * pairs.end)
                .map(|number| row([0, 1].map(|side| index(side, number / 2)), number))
                .collect()
        };
        let (_directory, path) = scratch();
        let mut writer = start(&path, preset);
        for (&first, &end) in [0].iter().chain(ends).zip(ends) {
            let [queries, targets] = [0, 1].map(|side| match single == Some(side) {
                true if first == 0 => New(&records[side]),
                true => Stored(&records[side]),
                false => New(&records[side][first..end]),
            });
            let sent = postcard::to_stdvec(&Block::new(queries, targets, &rows(first..end, first)));
            writer.append(&postcard::from_bytes(&sent.unwrap()).unwrap()).unwrap();
        }
        writer.finish().unwrap();

        let (file, rows) = (ResultFile::open(&path).unwrap(), rows(0..pairs, 0));
        assert!([file.queries().unwrap(), file.targets().unwrap()] == records, "{single:?}");
        assert!(file.alignments().unwrap() == rows, "{single:?}");
        drop(file);
        let names = hdf5::File::open(&path).unwrap().dataset("alignments/target").unwrap();
        let names: Vec<VarLenUnicode> = names.read_raw().unwrap();
        let expected = rows.iter().map(|row| &records[1][row.target_index].name);
        assert!(names.iter().map(VarLenUnicode::as_str).eq(expected), "{single:?}");
    }
}

#[test]
fn a_heap_may_end_anywhere_near_the_least_size_of_a_collection() {
    let records: Vec<_> =
        (3960..4060).map(|length| Sequence::new("a", vec![b'A'; length])).collect();
    let (_directory, path) = scratch();
    let mut writer = start(&path, Preset::Classic);
    records.chunks(1).for_each(|one| writer.append(&Block::new(New(one), New(&[]), &[])).unwrap());
    writer.finish().unwrap();
    assert!(ResultFile::open(&path).unwrap().queries().unwrap() == records);
}

#[test]
fn another_program_can_edit_a_string_and_harm_no_other() {
    let (_directory, path) = scratch();
    let mut records = [Sequence::new("a\0b", *b"A\xff"), record("q", 1)];
    let mut writer = start(&path, Preset::Classic);
    writer.write_alignments(&records, &records, &[row([1, 1], 0)]).unwrap();
    writer.finish().unwrap();
    records[0] = Sequence::new("a\u{fffd}b", "A\u{fffd}");

    let (edited, name) = (hdf5::File::open_rw(&path).unwrap(), "long".repeat(2000));
    let names = edited.dataset("queries/name").unwrap();
    names.write_slice(&[crate::columns::text(&name)], 1..2).unwrap();
    drop((names, edited));
    let file = ResultFile::open(&path).unwrap();
    assert_eq!(file.targets().unwrap(), records);
    records[1].name = name;
    assert_eq!(file.queries().unwrap(), records);
}

#[test]
fn blocks_that_do_not_belong_together_give_no_file() {
    let records = [record("q", 0), record("q", 1)];
    let score_only = Row { alignment: Alignment::default(), ..row([0, 0], 0) };
    for (block, reason) in [
        (Block::new(New(&records), New(&records), &[score_only]), "differ in their fields"),
        (Block::new(New(&records), Stored(&records), &[]), "no earlier one added"),
    ] {
        let (_directory, path) = scratch();
        let mut writer = start(&path, Preset::Classic);
        writer.write_alignments(&records, &records[..1], &[row([0, 0], 0)]).unwrap();
        assert!(writer.append(&block).unwrap_err().to_string().contains(reason), "{reason}");
        assert!(writer.finish().is_err() && !path.exists(), "{reason}");
    }
}
