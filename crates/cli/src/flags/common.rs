//! The flags of every aligner: the result file, and how the machine is used.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgAction, Args, ValueEnum};
use strandline_align::{Isa, Resources};
use strandline_runtime::{MpiUse, Partition, Settings, Watch, World};
use tracing::level_filters::LevelFilter;

use super::values;
use crate::failure::{Failure, Result};
use crate::progress::Progress;
use crate::signals;

const MAX_THREADS: usize = 4096;
/// Input this small is read under any budget, since the process itself takes as much.
const LEAST_INPUT_BUDGET: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum PartitionFlag {
    Equal,
    Cyclic,
    Speed,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum MpiFlag {
    Auto,
    Always,
    Never,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Resources")]
pub struct CommonFlags {
    /// Also write the result as HDF5; the file appears whole or not at all
    #[arg(short, long, value_name = "FILE.h5", help_heading = "Output")]
    pub output: Option<PathBuf>,

    /// Show no progress and no warnings
    #[arg(short, long, overrides_with = "verbose", help_heading = "Output")]
    quiet: bool,

    /// Log what every rank does
    #[arg(short, long, action = ArgAction::Count, help_heading = "Output")]
    verbose: u8,

    /// Threads per rank [default: this rank's share of the CPUs it may use]
    #[arg(short, long, value_name = "N", value_parser = values::count(MAX_THREADS))]
    threads: Option<usize>,

    /// Instruction set
    #[arg(long, default_value = "auto", ignore_case = true)]
    #[arg(value_parser = ["auto", "avx512", "avx2", "sse4.1", "neon", "scalar"])]
    isa: String,

    /// How rows are dealt to ranks; speed measures the ranks unless --speeds is given [default: cyclic]
    #[arg(long, value_name = "HOW", ignore_case = true)]
    partition: Option<PartitionFlag>,

    /// Relative speed of each rank; implies --partition speed
    #[arg(long, value_name = "2,4,..", value_delimiter = ',', value_parser = values::speed)]
    pub speeds: Option<Vec<f64>>,

    /// Memory budget per rank, as in 256M or 4G [default: a share of what the job may use]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub memory: Option<u64>,

    /// Where to spill what exceeds the budget [default: the system's temporary directory]
    #[arg(long, value_name = "DIR")]
    pub scratch: Option<PathBuf>,

    /// Save progress there; the same command resumes from it. SIGTERM and SIGUSR1 save and stop
    #[arg(long, value_name = "DIR")]
    pub checkpoint: Option<PathBuf>,

    /// End a job in which some rank has been silent for that long; a busy rank is never silent
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = values::seconds)]
    pub stall_timeout: Duration,

    /// When to start MPI; auto does so only under mpirun or srun
    #[arg(long, value_name = "WHEN", default_value = "auto", ignore_case = true)]
    pub mpi: MpiFlag,
}

impl CommonFlags {
    pub fn log_level(&self) -> LevelFilter {
        match (self.quiet, self.verbose) {
            (true, _) => LevelFilter::ERROR,
            (_, 0) => LevelFilter::INFO,
            (_, 1) => LevelFilter::DEBUG,
            _ => LevelFilter::TRACE,
        }
    }

    pub fn mpi(&self) -> MpiUse {
        match self.mpi {
            MpiFlag::Auto => MpiUse::Auto,
            MpiFlag::Always => MpiUse::Always,
            MpiFlag::Never => MpiUse::Never,
        }
    }

    pub fn threads(&self) -> Option<usize> {
        self.threads
    }

    /// Refuses an `-o` that cannot be written, or would destroy one of the `inputs`.
    pub fn check_output<'a>(&self, inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        self.output.as_ref().map_or(Ok(()), |output| super::files::check_output(output, inputs))
    }

    /// This rank's instruction set.
    pub fn own_isa(&self) -> Result<Isa> {
        match self.isa.to_ascii_lowercase().as_str() {
            "auto" => Ok(Isa::best()),
            name => name.parse().map_err(Failure::usage),
        }
    }

    /// What a job may use of this rank. Collective, since ranks may have different CPUs.
    pub fn resources(&self, world: &World) -> Result<Resources> {
        let isa = world.agree(self.own_isa().map_err(|failure| match world.size() {
            1 => failure,
            _ => Failure::usage(format!("rank {}: {}", world.rank(), failure.message)),
        }))?;
        let mut resources = Resources::default();
        (resources.isa, resources.memory) = (Some(isa), self.memory);
        Ok(resources)
    }

    /// This rank's budget in bytes.
    pub fn memory(&self, world: &World) -> u64 {
        self.memory.unwrap_or_else(|| world.default_memory())
    }

    /// The most bytes that the records of one file may take.
    pub fn input_budget(&self, world: &World) -> usize {
        self.memory(world).max(LEAST_INPUT_BUDGET).try_into().unwrap_or(usize::MAX)
    }

    pub fn partition(&self) -> PartitionFlag {
        let implied = self.speeds.as_ref().map(|_| PartitionFlag::Speed);
        self.partition.or(implied).unwrap_or(PartitionFlag::Cyclic)
    }

    /// How the engine is to lay out its work.
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        settings.partition = match (self.partition(), &self.speeds) {
            (PartitionFlag::Speed, speeds) => Partition::Speed(speeds.clone()),
            (_, Some(_)) => {
                return Err(Failure::usage(
                    "--speeds goes with --partition speed; drop one of them",
                ));
            }
            (PartitionFlag::Equal, None) => Partition::Equal,
            (PartitionFlag::Cyclic, None) => Partition::Cyclic,
        };
        settings.memory = self.memory;
        (settings.scratch, settings.checkpoint) = (self.scratch.clone(), self.checkpoint.clone());
        Ok(settings)
    }

    /// The progress display, and what ties it and the stop signals to the engine.
    pub fn watch(&self, world: &World) -> (Progress, Watch) {
        let progress = Progress::new(world.is_root() && !self.quiet);
        let shown = progress.clone();
        let mut watch = Watch::default();
        watch.stop = signals::stop_flag();
        watch.progress = Some(Box::new(move |fraction| shown.advance(fraction)));
        (progress, watch)
    }
}
