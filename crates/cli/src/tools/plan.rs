//! `strandline plan`: what a job of `strandline-pair` or `strandline-scan` will take, and the line that submits it.

mod flags;
mod job;
mod output;
mod recorded;
mod sbatch;

use strandline_pairwise::Prediction;
use strandline_runtime::{Allocation, Machine};

use self::flags::Cluster;
pub use self::flags::Flags;
use self::job::Job;
use crate::failure::Result;
use crate::stdout;

/// Twice the ranks pay if they leave at most this fraction of the time.
const WORTHWHILE: f64 = 0.75;
/// Without `--memory`, a rank may take this for each thread: half of what clusters commonly have.
const MEMORY_PER_THREAD: u64 = 1 << 30;
/// And this for each letter, which covers what it needs however much it spills.
const MEMORY_PER_LETTER: u64 = 24;
/// The program, its libraries and MPI's buffers, which come on top of a rank's budget.
const PROGRAM_BYTES: u64 = 48 << 20;

/// The predictions for one job.
struct Plan<'a> {
    job: Job<'a>,
    cluster: &'a Cluster,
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
    let line = sbatch::line(&plan);
    stdout::print(|out| match plan.cluster.json {
        true => output::json(out, &plan, &line),
        false => output::text(out, &plan, &line),
    })
}

impl<'a> Plan<'a> {
    fn new(flags: &'a Flags) -> Result<Self> {
        let (cluster, common) = flags.parts();
        let [cores, threads] = cluster.cores_and_threads(common)?;
        let job = Job::new(flags)?;
        let mut machine = match cluster.speed {
            Some(gcups) => Machine::new(gcups * 1e9),
            None if job.workload.pairs.is_empty() => {
                Machine::new(job.workload.task_cells / job.workload.tasks.seconds)
            }
            None => job.workload.measure(cores),
        };
        (machine.latency, machine.bandwidth) = (cluster.latency / 1e6, cluster.bandwidth * 1e9);

        let (mut each, ranks_per_node) = (Allocation::new(1, threads), cores / threads);
        let ample = MEMORY_PER_THREAD * threads as u64 + MEMORY_PER_LETTER * job.workload.letters;
        (each.memory, each.tile) = (common.memory.unwrap_or(ample), flags.pair.grid.tile);
        each.scratch = cluster.node_scratch / ranks_per_node as u64;
        let predict = |ranks| {
            let mut allocation = each;
            allocation.ranks = ranks;
            Prediction::new(&job.workload, &machine, cluster.startup, &allocation)
        };
        let chosen = predict(cluster.nodes * ranks_per_node)?;

        // Fewer ranks than were asked for may not fit, and are left out.
        let doublings = (0..=flags::MAX_NODES.ilog2()).map(|power| 1 << power);
        let mut series: Vec<_> = doublings.filter_map(|ranks| predict(ranks).ok()).collect();
        let useful_ranks = last_to_pay(&series).unwrap_or(&chosen).ranks;
        series.retain(|prediction| prediction.ranks <= chosen.ranks.max(2 * useful_ranks));
        Ok(Self { job, cluster, machine, chosen, series, useful_ranks })
    }
}

/// The last of a doubling `series` that is worth its ranks, against every one before it. The tile
/// size changes in steps, so one doubling may fail to pay where the next does.
fn last_to_pay(series: &[Prediction]) -> Option<&Prediction> {
    let pays = |&index: &usize| {
        series[..index].iter().all(|fewer| series[index].seconds() <= WORTHWHILE * fewer.seconds())
    };
    (0..series.len()).rfind(pays).map(|index| &series[index])
}
