//! Running out of room at every point of a write. The limit binds the whole process, so this test
//! has a binary to itself.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use strandline_archive::{CellType, Error, MatrixInfo, Parameters, Provenance, ResultWriter, Row};
use strandline_model::{Alignment, RankTimings, Sequence, Strand};

fn write(path: &Path, rows: usize) -> Result<(), Error> {
    ResultWriter::check(path)?;
    let provenance = Provenance::now("test", "test");
    let mut writer = ResultWriter::create(path, &provenance, &Parameters::default())?;
    let records = [Sequence::new("long", "ACGT".repeat(2000))];
    let row = Row { query_index: 0, target_index: 0, alignment: Alignment::default() };
    writer.write_alignments(&records, &records, &vec![row; rows])?;

    let (cell_type, strand) = (CellType::Int32, Strand::Forward);
    let info = MatrixInfo { shape: [64, 32], chunk: [32, 32], stride: 1, strand, cell_type };
    let chunk = cell_type.compress(&(0..1024).map(|cell| cell * cell * cell).collect::<Vec<_>>());
    let mut matrix = writer.create_matrix(&info)?;
    [0, 32].into_iter().try_for_each(|row| matrix.write_chunk([row, 0], &chunk))?;
    drop(matrix);

    writer.write_timings(&[RankTimings::default()])?;
    writer.finish()
}

#[test]
fn every_shortfall_is_a_clear_error_that_spares_the_old_file() {
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default()).unwrap();
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run.h5");
    // So many rows make `/alignments` contiguous, and chunked.
    for (rows, step) in [(1, 997), (9000, 49_999)] {
        write(&path, rows).unwrap();
        let whole = fs::read(&path).unwrap();

        let usual = getrlimit(Resource::Fsize);
        for room in (0..whole.len() as u64).rev().step_by(step).chain([0]) {
            setrlimit(Resource::Fsize, Rlimit { current: Some(room), ..usual }).unwrap();
            let outcome = write(&path, rows);
            setrlimit(Resource::Fsize, usual).unwrap();

            let message = outcome.expect_err(&format!("{room} bytes are too few")).to_string();
            assert!(
                message.contains("run.h5") && message.contains("ulimit -f"),
                "{room}: {message}"
            );
            assert!(fs::read(&path).unwrap() == whole, "{room}");
            assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1, "{room}");
        }
    }
}
