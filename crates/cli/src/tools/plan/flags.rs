//! The command line of `strandline plan`: that of an aligner, and the cluster.

use clap::{Args, Subcommand};

use super::recorded::Recorded;
use crate::failure::{Failure, Result};
use crate::flags::{CommonFlags, count, letters, size};
use crate::{pair, scan};

pub const MAX_NODES: usize = 1 << 20;
const MAX_CORES: usize = 4096;
const MAX_LENGTH: usize = 100_000_000_000;

const ABOUT: &str = "Predict the time, memory and disk of a job, and print its sbatch line";
const EXAMPLES: &str = "\
It takes the arguments of strandline-pair, or after --scan those of strandline-scan, and passes
them on in the sbatch line.
--threads and --memory are for each rank; by default a node runs one rank.

Examples:
  strandline plan a.fa b.fa --nodes 4 --cores 32
  strandline plan --scan queries.faa database.faa --nodes 4 --cores 32
  strandline plan --lengths 250M,240M --nodes 64 --cores 128 --threads 16 --speed 30";

#[derive(Args, Debug)]
#[command(about = ABOUT, after_help = EXAMPLES, next_help_heading = "Plan", disable_version_flag = true)]
#[command(args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
#[group(id = "plan")]
pub struct Flags {
    #[command(subcommand)]
    pub other: Option<Other>,

    /// Plan every cell of sequences of these lengths instead of files, as in 250M,240M
    #[arg(long, value_name = "QUERY,TARGET", value_parser = lengths)]
    #[arg(conflicts_with_all = ["query", "target", "deck", "query_range", "target_range"])]
    pub lengths: Option<(usize, usize)>,

    #[command(flatten)]
    cluster: Cluster,

    #[command(flatten, next_help_heading = None)]
    pub pair: Recorded<pair::Flags>,
}

/// A job of another program than `strandline-pair`.
#[derive(Debug, Subcommand)]
pub enum Other {
    #[command(name = "strandline-scan", long_flag = "scan", disable_version_flag = true)]
    #[command(about = "Plan a search; this comes first", after_help = EXAMPLES)]
    Scan {
        #[command(flatten, next_help_heading = None)]
        scan: Recorded<scan::Flags>,

        #[command(flatten, next_help_heading = "Plan")]
        cluster: Cluster,
    },
}

#[derive(Args, Debug)]
pub struct Cluster {
    /// Nodes to run on
    #[arg(long, value_name = "N", default_value = "1", value_parser = count(MAX_NODES))]
    pub nodes: usize,

    /// Cores of each node [default: those of this machine]
    #[arg(long, value_name = "N", value_parser = count(MAX_CORES))]
    cores: Option<usize>,

    /// Billions of cells that one core computes in a second [default: measured here]
    #[arg(long, value_name = "GCUPS", value_parser = number_from(1e-6))]
    pub speed: Option<f64>,

    /// Microseconds to start a message between ranks
    #[arg(long, value_name = "µS", default_value = "2", value_parser = number_from(0.0))]
    pub latency: f64,

    /// Gigabytes a second between ranks
    #[arg(long, value_name = "GB/S", default_value = "10", value_parser = number_from(1e-6))]
    pub bandwidth: f64,

    /// Seconds that MPI takes to start and end, for more than one rank
    #[arg(long, value_name = "SECONDS", default_value = "0.2", value_parser = number_from(0.0))]
    pub startup: f64,

    /// Free scratch space of each node
    #[arg(long, value_name = "SIZE", default_value = "100G", value_parser = size)]
    pub node_scratch: u64,

    /// Print the plan as one JSON object
    #[arg(long)]
    pub json: bool,
}

impl Flags {
    /// Those of the program that is planned.
    pub fn parts(&self) -> (&Cluster, &CommonFlags) {
        match &self.other {
            Some(Other::Scan { scan, cluster }) => (cluster, &scan.common),
            None => (&self.cluster, &self.pair.common),
        }
    }
}

impl Cluster {
    /// The cores of a node, and the threads of a rank.
    pub fn cores_and_threads(&self, common: &CommonFlags) -> Result<[usize; 2]> {
        let cores = self.cores.unwrap_or_else(|| {
            let here = std::thread::available_parallelism().map_or(1, usize::from);
            common.threads().map_or(here, |threads| (here / threads).max(1) * threads)
        });
        let threads = common.threads().unwrap_or(cores);
        if threads > cores {
            return Err(Failure::usage(format!(
                "a rank of {threads} threads does not fit {cores} core(s); lower --threads or raise --cores"
            )));
        }
        Ok([cores, threads])
    }
}

/// The lengths of query and target, or one for both.
fn lengths(text: &str) -> std::result::Result<(usize, usize), String> {
    let length = |text| letters(text).filter(|&length| length <= MAX_LENGTH);
    let (query, target) = text.split_once([',', 'x']).unwrap_or((text, text));
    length(query)
        .zip(length(target))
        .ok_or_else(|| "give lengths up to 100G, as in 250M,16500".into())
}

fn number_from(least: f64) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=1e9).contains(number));
        number.ok_or_else(|| format!("give a number from {least} to 1e9"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_decimal_and_one_stands_for_both() {
        assert_eq!(lengths("1.5M,16500"), Ok((1_500_000, 16_500)));
        assert_eq!(lengths("40k"), Ok((40_000, 40_000)));
        for bad in ["", "0", "-5,5", "1,2,3", "M", "nan", "101G"] {
            assert!(lengths(bad).is_err(), "{bad}");
        }
    }
}
