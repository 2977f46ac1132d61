//! Whole files, written and read back through the real library.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use strandline_model::{
    Alignment, Alphabet, Cigar, Mode, Op, Preset, RankTimings, Scheme, SchemeOptions, Sequence,
    Significance, Strand, TileSpan,
};
use tempfile::TempDir;

use crate::*;

pub(crate) fn scratch() -> (TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run.h5");
    (directory, path)
}

fn scheme(preset: Preset, alphabet: Alphabet) -> Scheme {
    let mut options = SchemeOptions::default();
    options.preset = Some(preset);
    options.resolve(alphabet, Mode::Global).unwrap()
}

pub(crate) fn start(path: &Path, preset: Preset) -> ResultWriter {
    let mut parameters = Parameters::default();
    parameters.set_scheme(&scheme(preset, Alphabet::Dna));
    ResultWriter::create(path, &Provenance::now("test", "test"), &parameters).unwrap()
}

fn records() -> [Sequence; 2] {
    let odd = Sequence { description: "größe\t<b>".into(), ..Sequence::new("=1+1", "ACgu") };
    [Sequence::new("empty", ""), odd]
}

fn row(score: i64, cigar: Option<&str>) -> Row {
    let path = cigar.map(|cigar| strandline_model::Path {
        query: 0..4,
        target: 1..4,
        cigar: Cigar::parse(cigar).unwrap(),
    });
    let alignment = Alignment { score, strand: Strand::Reverse, path };
    Row { query_index: 1, target_index: 1, alignment }
}

/// Lengths pass through every padding, and now and then exceed a collection of the heap.
pub(crate) fn numbered_record(side: &str, number: usize) -> Sequence {
    let length = if number % 5000 == 4999 { 70_000 } else { 1 + number % 41 };
    let letters: Vec<u8> = (0..length).map(|at| b"ACGT"[(at * at + number) % 4]).collect();
    let description = "é".repeat(number % 3);
    Sequence { name: format!("{side}{number}"), description, letters }
}

pub(crate) fn numbered_row([query_index, target_index]: [usize; 2], score: usize) -> Row {
    let cigar = Cigar::from_iter([([Op::Match, Op::Mismatch][score % 2], 1)]);
    let path = Some(strandline_model::Path { query: 0..1, target: 0..1, cigar });
    let alignment = Alignment { score: score as i64 - 7, path, ..Alignment::default() };
    Row { query_index, target_index, alignment }
}

fn save(path: &Path, preset: Preset, rows: &[Row]) -> ResultFile {
    let mut writer = start(path, preset);
    writer.write_alignments(&records(), &records(), rows).unwrap();
    writer.finish().unwrap();
    ResultFile::open(path).unwrap()
}

#[test]
fn alignments_round_trip_with_and_without_paths() {
    for (preset, rows) in [
        (Preset::Needle, vec![row(-21, Some("1=1I2X")), row(7, Some("1I3="))]),
        (Preset::Classic, vec![row((1 << 53) + 1, None)]),
        (Preset::Classic, vec![]),
    ] {
        let (_directory, path) = scratch();
        let file = save(&path, preset, &rows);
        assert_eq!(file.alignments().unwrap(), rows);
        assert_eq!([file.queries().unwrap(), file.targets().unwrap()], [records(), records()]);
        assert_eq!(file.matrix_info().unwrap(), None);
    }
}

#[test]
fn scores_are_stored_in_the_users_units() {
    let (_directory, path) = scratch();
    drop(save(&path, Preset::Needle, &[row(-21, None)]));
    let scores = hdf5::File::open(&path).unwrap().dataset("alignments/score").unwrap();
    assert_eq!(scores.read_raw::<f64>().unwrap(), [-10.5]);
}

#[test]
fn a_path_that_does_not_fit_its_spans_is_refused() {
    let (_directory, path) = scratch();
    let error = save(&path, Preset::Classic, &[row(0, Some("9="))]).alignments().unwrap_err();
    assert!(error.to_string().ends_with("row 0 of /alignments has a damaged cigar"), "{error}");
}

#[test]
fn parameters_give_back_the_scheme() {
    for (preset, alphabet) in [(Preset::Needle, Alphabet::Protein), (Preset::Edit, Alphabet::Dna)] {
        let (_directory, path) = scratch();
        let (given, provenance) = (scheme(preset, alphabet), Provenance::now("test", "a 'b c'"));
        let mut parameters = Parameters::default();
        parameters.set_scheme(&given);
        parameters.set("prune", true);
        ResultWriter::create(&path, &provenance, &parameters).unwrap().finish().unwrap();

        let file = ResultFile::open(&path).unwrap();
        assert_eq!(file.provenance().unwrap(), provenance);
        assert_eq!(file.parameters().unwrap(), parameters);
        let mut again = Parameters::default();
        again.set_scheme(&file.parameters().unwrap().scheme().unwrap());
        again.set("prune", true);
        assert_eq!(again, parameters);
    }
}

#[test]
fn timings_round_trip() {
    let mut ranks = vec![RankTimings::default(); 3];
    for (number, rank) in (1..).zip(&mut ranks) {
        (rank.host, rank.isa, rank.threads) = (format!("node{number}"), "avx2".into(), 4);
        [rank.cells, rank.tiles, rank.bytes_sent, rank.bytes_spilled, rank.peak_memory] =
            [1 << 40, 5, 2, 3, 4].map(|count| count * number);
        rank.seconds = (0..6).map(|phase| (phase * number) as f64 / 8.0).collect();
        let tile = TileSpan { thread: 3, rows: [0, number], cols: [5, 9], seconds: [0.5, 0.75] };
        rank.timeline = vec![tile; number as usize - 1];
    }
    let (_directory, path) = scratch();
    let mut writer = start(&path, Preset::Classic);
    writer.write_timings(&ranks).unwrap();
    writer.finish().unwrap();
    assert_eq!(ResultFile::open(&path).unwrap().timings().unwrap(), ranks);
}

#[test]
fn the_librarys_filters_undo_our_compression() {
    for (unit, shape, chunk) in [(1000, [7, 9], [3, 4]), (1 << 40, [2, 5], [4, 4])] {
        let cell = |i: usize, j: usize| (i as i64 * 10 - j as i64 * 7) * unit;
        let block = |rows: std::ops::Range<usize>, columns: std::ops::Range<usize>| -> Vec<i64> {
            rows.flat_map(|i| columns.clone().map(move |j| cell(i, j))).collect()
        };
        let cell_type = CellType::holding(100 * unit as u64);
        let info = MatrixInfo { shape, chunk, stride: 2, strand: Strand::Forward, cell_type };
        let (_directory, path) = scratch();
        let mut writer = start(&path, Preset::Classic);
        let mut matrix = writer.create_matrix(&info).unwrap();
        for i in (0..shape[0]).step_by(chunk[0]).rev() {
            for j in (0..shape[1]).step_by(chunk[1]) {
                let scores = block(i..i + chunk[0], j..j + chunk[1]);
                matrix.write_chunk([i, j], &cell_type.compress(&scores)).unwrap();
            }
        }
        drop(matrix);
        writer.finish().unwrap();

        let file = ResultFile::open(&path).unwrap();
        assert_eq!(file.matrix_info().unwrap(), Some(info));
        let (rows, columns) = (0..shape[0], 1..shape[1]);
        assert_eq!(file.matrix_block(rows.clone(), columns.clone()).unwrap(), block(rows, columns));
    }
}

#[test]
fn the_table_of_scores_grows_from_blocks_in_any_order() {
    for (preset, cell_type, unit) in [
        (Preset::Classic, CellType::Int32, 1),
        (Preset::Classic, CellType::Int64, 1 << 40),
        (Preset::Needle, CellType::Int32, 1),
    ] {
        let block = |rows: std::ops::Range<usize>, columns: std::ops::Range<usize>| -> Vec<i64> {
            let cell = |i: usize, j: usize| (i as i64 * 7 - j as i64) * unit;
            rows.flat_map(|i| columns.clone().map(move |j| cell(i, j))).collect()
        };
        let (_directory, path) = scratch();
        let mut writer = start(&path, preset);
        writer.create_scores(70, cell_type).unwrap();
        for (rows, columns) in [(3..70, 900..1500), (0..70, 0..900), (0..3, 900..1500)] {
            writer.write_scores(rows.clone(), columns.clone(), &block(rows, columns)).unwrap();
        }
        writer.finish().unwrap();
        let file = ResultFile::open(&path).unwrap();
        assert_eq!(file.scores_shape().unwrap(), Some([70, 1500]));
        assert!(file.scores_block(1..70, 5..1500).unwrap() == block(1..70, 5..1500));
    }
}

#[test]
fn what_a_scan_adds_round_trips_and_is_otherwise_absent() {
    let (_directory, path) = scratch();
    let file = save(&path, Preset::Classic, &[row(3, None)]);
    assert_eq!((file.scores_shape().unwrap(), file.significance().unwrap()), (None, None));
    assert_eq!((file.database().unwrap(), file.database_indices().unwrap()), (vec![], None));

    let listings: Vec<_> = (0..3).map(|k| Listing { name: format!("r{k}"), length: k }).collect();
    let significance = vec![Significance { bit_score: 20.5, evalue: 1e-200 }];
    let mut writer = start(&path, Preset::Classic);
    listings.chunks(2).for_each(|part| writer.append_database(part).unwrap());
    writer.write_alignments(&records(), &records(), &[row(3, None)]).unwrap();
    writer.write_significance(&significance).unwrap();
    writer.write_database_indices(&[0, 2]).unwrap();
    writer.finish().unwrap();
    let file = ResultFile::open(&path).unwrap();
    assert_eq!(file.database().unwrap(), listings);
    assert_eq!(file.database_sample(&[0, 2]).unwrap(), [0, 2].map(|row| listings[row].clone()));
    assert_eq!(file.significance().unwrap(), Some(significance));
    assert_eq!(file.database_indices().unwrap(), Some(vec![0, 2]));
}

#[test]
fn cells_widen_just_past_32_bits() {
    let limit = i32::MAX as u64;
    assert_eq!([limit, limit + 1].map(CellType::holding), [CellType::Int32, CellType::Int64]);
}

#[test]
fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
    let (directory, path) = scratch();
    fs::write(&path, "old").unwrap();
    ResultWriter::check(&path).unwrap();
    drop(start(&path, Preset::Classic));
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn permissions_and_links_are_those_of_an_ordinary_write() {
    let (directory, path) = scratch();
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode();
    let [plain, link] = ["plain", "link"].map(|name| directory.path().join(name));
    fs::write(&plain, "").unwrap();
    start(&path, Preset::Classic).finish().unwrap();
    assert_eq!(mode(&path), mode(&plain));

    fs::set_permissions(&plain, fs::Permissions::from_mode(0o660)).unwrap();
    symlink(&plain, &link).unwrap();
    start(&link, Preset::Classic).finish().unwrap();
    assert!(link.is_symlink() && ResultFile::open(&plain).is_ok());
    assert_eq!(mode(&plain) & 0o777, 0o660);
}

#[test]
fn a_hopeless_destination_is_found_early() {
    let (directory, path) = scratch();
    let message = |path: &Path| ResultWriter::check(path).unwrap_err().to_string();
    assert!(message(&path.join("run.h5")).ends_with("create its directory first"));
    assert!(message(directory.path()).contains("it is a directory"));
    assert!(message(&path.join("")).contains("it names a directory"));
}

#[test]
fn foreign_and_future_files_are_told_apart() {
    let (directory, path) = scratch();
    let [text, foreign] = ["text", "foreign"].map(|name| directory.path().join(name));
    fs::write(&text, ">a\nACGT\n").unwrap();
    hdf5::File::create(&foreign).unwrap();
    for path in [text, foreign] {
        assert!(matches!(ResultFile::open(&path), Err(Error::NotAResult { .. })));
    }
    assert!(ResultFile::open(&path).unwrap_err().to_string().contains("No such file"));

    start(&path, Preset::Classic).finish().unwrap();
    hdf5::File::open_rw(&path).unwrap().attr("format_version").unwrap().write_scalar(&2).unwrap();
    assert!(matches!(ResultFile::open(&path), Err(Error::TooNew { found: 2, .. })));
}

#[test]
fn identities_are_written_by_rows_and_read_by_blocks() {
    let (_directory, path) = scratch();
    assert_eq!(save(&path, Preset::Classic, &[]).identity_shape().unwrap(), None);
    let mut writer = start(&path, Preset::Classic);
    writer.create_identity(3, 2).unwrap();
    writer.write_identity(1..3, &[0.3, 0.4, 0.5, 2.0 / 3.0]).unwrap();
    writer.write_identity(0..1, &[1.0, 0.0]).unwrap();
    writer.finish().unwrap();
    let file = ResultFile::open(&path).unwrap();
    assert_eq!(file.identity_shape().unwrap(), Some([3, 2]));
    assert_eq!(file.identity_block(0..3, 1..2).unwrap(), [0.0, 0.4, 2.0 / 3.0]);
    assert_eq!(file.identity_sample(&[2, 0], &[1, 0]).unwrap(), [2.0 / 3.0, 0.5, 0.0, 1.0]);
}
