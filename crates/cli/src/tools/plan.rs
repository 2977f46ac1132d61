//! `strandline plan`: what a `strandline-pair` job will take, and the line that submits it.

mod flags;
mod output;
mod recorded;
mod sbatch;

use strandline_align::job::PairJob;
use strandline_pairwise::{Prediction, Workload};
use strandline_runtime::{Allocation, Machine, World};

pub use self::flags::Flags;
use crate::failure::Result;
use crate::{pair, stdout};

/// Twice the ranks pay if they leave at most this fraction of the time.
const WORTHWHILE: f64 = 0.75;
/// Without `--memory`, a rank may take this for each thread: half of what clusters commonly have.
const MEMORY_PER_THREAD: u64 = 1 << 30;
/// And this for each letter, which covers what it needs however much it spills.
const MEMORY_PER_LETTER: u64 = 24;
/// The program, its libraries and MPI's buffers, which come on top of a rank's budget.
const PROGRAM_BYTES: u64 = 48 << 20;

/// The predictions for one job.
struct Plan {
    workload: Workload,
    machine: Machine,
    /// The prediction for the nodes that were asked for.
    chosen: Prediction,
    /// Those for 1, 2, 4... such ranks, as far as is of interest.
    series: Vec<Prediction>,
    /// The ranks beyond which more stop paying.
    useful_ranks: usize,
}

pub fn run(flags: &Flags) -> Result<()> {
    let plan = Plan::new(flags)?;
    let line = sbatch::line(flags, &plan.chosen);
    stdout::print(|out| match flags.json {
        true => output::json(out, &plan, &line),
        false => output::text(out, flags, &plan, &line),
    })
}

impl Plan {
    fn new(flags: &Flags) -> Result<Self> {
        flags.check()?;
        let workload = workload(flags)?;
        let mut machine = match flags.speed {
            Some(gcups) => Machine::new(gcups * 1e9),
            None => workload.measure(flags.cores()),
        };
        (machine.latency, machine.bandwidth) = (flags.latency / 1e6, flags.bandwidth * 1e9);

        let mut each = Allocation::new(1, flags.threads());
        each.memory = flags.pair.common.memory.unwrap_or(
            MEMORY_PER_THREAD * each.threads as u64 + MEMORY_PER_LETTER * workload.letters,
        );
        each.scratch = flags.node_scratch / flags.ranks_per_node() as u64;
        each.tile = flags.pair.grid.tile;
        let predict = |ranks| {
            let mut allocation = each;
            allocation.ranks = ranks;
            Prediction::new(&workload, &machine, flags.startup, &allocation)
        };
        let chosen = predict(flags.nodes * flags.ranks_per_node())?;

        // Fewer ranks than were asked for may not fit, and are left out.
        let doublings = (0..=flags::MAX_NODES.ilog2()).map(|power| 1 << power);
        let mut series: Vec<_> = doublings.filter_map(|ranks| predict(ranks).ok()).collect();
        let useful_ranks = last_to_pay(&series).unwrap_or(&chosen).ranks;
        series.retain(|prediction| prediction.ranks <= chosen.ranks.max(2 * useful_ranks));
        Ok(Self { workload, machine, chosen, series, useful_ranks })
    }
}

fn workload(Flags { pair, lengths, .. }: &Flags) -> Result<Workload> {
    let world = World::local(1)?;
    let empty = |job: &PairJob| Workload::new(job.options().expect("it aligns letters").clone());
    if let Some((rows, cols)) = *lengths {
        let mut settings = pair.settings(pair.scoring.read_matrix()?);
        settings.resources = pair.grid.resources(&pair.common, &world)?;
        let mut workload =
            empty(&PairJob::new(&settings, settings.alphabet_of(&[])?, pair.paths())?);
        workload.add_unrelated(rows, cols);
        return Ok(workload);
    }
    let (job, input, roster) = pair::open(&world, pair)?;
    let (input, mut workload) = (input.expect("the only rank reads"), empty(&job));
    workload.letters = input.visit(&roster, &job, |pair| workload.add(pair))?;
    Ok(workload)
}

/// The last of a doubling `series` that is worth its ranks, against every one before it. The tile
/// size changes in steps, so one doubling may fail to pay where the next does.
fn last_to_pay(series: &[Prediction]) -> Option<&Prediction> {
    let pays = |&index: &usize| {
        series[..index].iter().all(|fewer| series[index].seconds() <= WORTHWHILE * fewer.seconds())
    };
    (0..series.len()).rfind(pays).map(|index| &series[index])
}
