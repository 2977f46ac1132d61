//! The job that is planned.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use strandline_align::job::{AlignedBlock, PairJob, rehearse_search};
use strandline_formats::TextBlock;
use strandline_pairwise::Workload;
use strandline_runtime::{Engine, Settings, Watch, World};

use super::flags::{Flags, Other};
use super::recorded::Recorded;
use crate::failure::Result;
use crate::{pair, scan};

/// Flags that change the time in ways that the model does not know.
const UNMODELLED: [&str; 7] = [
    "--all-optimal",
    "--format=matrix",
    "--format=phylip",
    "--groups",
    "--partition",
    "--save-matrix",
    "--speeds",
];

pub struct Job<'a> {
    /// The job script, and its arguments.
    pub script: &'static str,
    pub words: Vec<&'a OsStr>,
    pub description: String,
    pub workload: Workload,
}

impl<'a> Job<'a> {
    pub fn new(flags: &'a Flags) -> Result<Self> {
        let world = World::local(1)?;
        let engine = Engine::new(&world, Settings::default(), Watch::default(), &[])?;
        match &flags.other {
            Some(Other::Scan { scan, .. }) => Self::of_scan(&engine, scan),
            None => Self::of_pairs(&engine, &flags.pair, flags.lengths),
        }
    }

    fn of_pairs(
        engine: &Engine,
        flags: &'a Recorded<pair::Flags>,
        lengths: Option<(usize, usize)>,
    ) -> Result<Self> {
        flags.check()?;
        let mut words = checked(&flags.words, flags.inputs());
        let (workload, pairs) = if let Some((rows, cols)) = lengths {
            let mut settings = flags.settings(flags.scoring.read_matrix()?);
            settings.resources = flags.grid.resources(&flags.common, engine.world())?;
            let job = PairJob::new(&settings, settings.alphabet_of(&[])?, flags.paths())?;
            let mut workload = Workload::new(job.options().expect("it aligns letters").clone());
            workload.add_unrelated(rows, cols);
            words.splice(..0, ["QUERY".as_ref(), "TARGET".as_ref()]);
            (workload, 1)
        } else {
            let (job, input, roster) = pair::open(engine.world(), flags)?;
            let scheme = job.scheme().expect("it aligns letters");
            let render = |block: &AlignedBlock| {
                let text = TextBlock::of_pairs(flags.format, block.is_first, block.pairs(scheme));
                text.map_or(0, |text| postcard::to_stdvec(&text).map_or(0, |bytes| bytes.len()))
            };
            job.rehearse(engine, (input.expect("the only rank reads"), &roster), render)?
        };
        let description = match (pairs, &workload.pairs[..]) {
            (1, [strands]) => {
                format!("{} x {} letters", strands[0].whole.rows, strands[0].whole.cols)
            }
            _ => format!("{pairs} pairs"),
        };
        Ok(Self { script: "pair.sbatch", words, description, workload })
    }

    fn of_scan(engine: &Engine, flags: &'a Recorded<scan::Flags>) -> Result<Self> {
        flags.check(usize::MAX)?;
        let words = checked(&flags.words, flags.inputs());
        let (input, search) = scan::open(engine.world(), flags)?;
        let input = input.expect("the only rank reads");
        let database = [Ok(input.first)].into_iter().chain(input.rest.map(|slice| Ok(slice?)));
        let (workload, records) = rehearse_search(engine, &search, database)?;
        let description = format!("{} queries against {records} records", search.queries.len());
        Ok(Self { script: "scan.sbatch", words, description, workload })
    }
}

/// The `words` of a job, after warnings of those that a plan cannot stand by.
fn checked<'a>(
    words: &'a [OsString],
    mut inputs: impl Iterator<Item = &'a Path>,
) -> Vec<&'a OsStr> {
    let is_given = |flag: &&str| {
        words.iter().any(|word| word.to_string_lossy().to_ascii_lowercase().starts_with(flag))
    };
    for flag in UNMODELLED.into_iter().filter(is_given) {
        tracing::warn!("the prediction leaves out the effect of {flag}");
    }
    if inputs.any(|input| input == "-") {
        tracing::warn!("a Slurm job has no standard input; put a file for - in the sbatch line");
    }
    words.iter().map(AsRef::as_ref).collect()
}
