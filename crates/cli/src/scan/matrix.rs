//! `--format matrix` and `--format phylip`: the identity of every query with every record.

use strandline_align::job::{IdentityJob, PairJob};
use strandline_formats::IdentityFormat;
use strandline_model::{Identity, Mode, Phase, Sequence};
use strandline_runtime::{Engine, World};

use super::{Flags, Input};
use crate::failure::{Failure, Result};
use crate::launch::read_and_share;
#[cfg(feature = "hdf5")]
use crate::result_file::{ResultFile, parameters};
use crate::stdout::Printer;

pub fn run(world: &World, flags: &Flags, format: IdentityFormat) -> Result<()> {
    let (resources, layout) = (flags.common.resources(world)?, flags.common.settings()?);
    let (_, (alphabet, matrix, queries, records)) = read_and_share(world, || {
        let budget = flags.common.input_budget(world);
        let (input, alphabet, matrix) = Input::open(flags, budget)?;
        let [queries, records] = input.read_all(alphabet, budget)?;
        Ok(((), (alphabet, matrix, queries, records)))
    })?;
    if format == IdentityFormat::Phylip && queries != records {
        return Err(Failure::usage(
            "--format phylip holds the distances within one file; give the same file twice, or use \
             --format matrix",
        ));
    }
    let mut settings = flags.settings(matrix, resources);
    let scheme = settings.scheme(alphabet, Mode::Local)?;
    if settings.mode.replace(scheme.mode).is_none()
        && (scheme.mode, flags.identity == Identity::Shorter) == (Mode::Local, false)
    {
        tracing::warn!(
            "these are identities of local alignments, which are high even for unrelated \
             sequences; give --mode global or overlap, or --identity shorter"
        );
    }
    let pairs = PairJob::new(&settings, alphabet, 1)?;
    let [rows, columns] = [&queries, &records].map(|own| letters(own));
    let job = IdentityJob::new(&pairs, flags.identity, &rows, &columns);
    let (progress, watch) = flags.common.watch(world);
    let engine = Engine::new(world, layout, watch, &job.fingerprint()?)?;

    #[cfg(feature = "hdf5")]
    let mut file =
        ResultFile::new(world, super::PROGRAM, &flags.common, parameters::of_scan(flags, &scheme));
    #[cfg(feature = "hdf5")]
    {
        file.create_identities(&scheme, [&queries, &records]);
        file.check()?;
    }
    let mut printer = Printer::new(&engine);
    let names = queries.iter().filter(|_| world.is_root()).map(|query| &query.name[..]);
    let row_names = format.row_names(names);
    let take_row = |row: usize, identities: &[f64], scores: &[_]| {
        let (mut text, names) = (Vec::new(), records.iter().map(|record| &record.name[..]));
        let header = if row == 0 { format.write_header(&mut text, names) } else { Ok(()) };
        let line = format.write_row(&mut text, row, &row_names[row], identities);
        header.and(line).expect("memory takes any text");
        printer.print(text.into());
        #[cfg(feature = "hdf5")]
        file.write_identities(row, identities, scores);
        Ok(())
    };
    progress.task("aligning", || job.run(&engine, take_row))?;
    let printed = world.timed(Phase::Write, || printer.finish());
    #[cfg(feature = "hdf5")]
    file.finish()?;
    world.agree(printed)?;
    Ok(engine.finish()?)
}

fn letters(records: &[Sequence]) -> Vec<&[u8]> {
    records.iter().map(|record| &record.letters[..]).collect()
}
