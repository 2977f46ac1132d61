//! The command line of `strandline plan`: that of `strandline-pair`, and the cluster.

use clap::Args;

use super::recorded::Recorded;
use crate::failure::{Failure, Result};
use crate::flags::{count, letters, size};
use crate::pair;

pub const MAX_NODES: usize = 1 << 20;
const MAX_CORES: usize = 4096;
const MAX_LENGTH: usize = 100_000_000_000;
/// Flags that change the time in ways that the model does not know.
const UNMODELLED: [&str; 4] = ["--all-optimal", "--partition", "--save-matrix", "--speeds"];

const ABOUT: &str =
    "Predict the time, memory and disk of a strandline-pair job, and print its sbatch line";
const EXAMPLES: &str = "\
It takes the arguments of strandline-pair, and passes them on in the sbatch line.
--threads and --memory are for each rank; by default a node runs one rank.

Examples:
  strandline plan a.fa b.fa --nodes 4 --cores 32
  strandline plan --lengths 250M,240M --nodes 64 --cores 128 --threads 16 --speed 30";

#[derive(Args, Debug)]
#[command(about = ABOUT, after_help = EXAMPLES, next_help_heading = "Plan", disable_version_flag = true)]
#[group(id = "plan")]
pub struct Flags {
    /// Nodes to run on
    #[arg(long, value_name = "N", default_value = "1", value_parser = count(MAX_NODES))]
    pub nodes: usize,

    /// Cores of each node [default: those of this machine]
    #[arg(long, value_name = "N", value_parser = count(MAX_CORES))]
    cores: Option<usize>,

    /// Plan for unrelated sequences of these lengths instead of files, as in 250M,240M
    #[arg(long, value_name = "QUERY,TARGET", value_parser = lengths)]
    #[arg(conflicts_with_all = ["query", "target", "deck", "query_range", "target_range"])]
    pub lengths: Option<(usize, usize)>,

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

    #[command(flatten, next_help_heading = None)]
    pub pair: Recorded<pair::Flags>,
}

impl Flags {
    pub fn cores(&self) -> usize {
        self.cores.unwrap_or_else(|| {
            let here = std::thread::available_parallelism().map_or(1, usize::from);
            self.pair.common.threads().map_or(here, |threads| (here / threads).max(1) * threads)
        })
    }

    pub fn threads(&self) -> usize {
        self.pair.common.threads().unwrap_or_else(|| self.cores())
    }

    pub fn ranks_per_node(&self) -> usize {
        self.cores() / self.threads()
    }

    pub fn check(&self) -> Result<()> {
        self.pair.check()?;
        let (cores, threads) = (self.cores(), self.threads());
        if threads > cores {
            return Err(Failure::usage(format!(
                "a rank of {threads} threads does not fit {cores} core(s); lower --threads or raise --cores"
            )));
        }
        for flag in UNMODELLED.into_iter().filter(|flag| self.pair.has(flag)) {
            tracing::warn!("the prediction leaves out the effect of {flag}");
        }
        if self.pair.inputs().any(|input| input == "-") {
            tracing::warn!(
                "a Slurm job has no standard input; put a file for - in the sbatch line"
            );
        }
        Ok(())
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
