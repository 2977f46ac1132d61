//! From the command line to the exit status, alike for one process and for many ranks.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{AssertUnwindSafe, PanicHookInfo, catch_unwind};
use std::process::ExitCode;

use clap::Parser;
use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::Phase;
use strandline_runtime::{MpiUse, World, launcher_rank};

use crate::failure::{Failure, Result, Status};
use crate::flags::CommonFlags;
use crate::{allocator, last_word, logging, signals, stalls};

/// Parses the flags, starts the ranks and calls `run` on each.
///
/// If `run` fails, it must fail on every rank, which [`World::agree`] and [`on_root`] see to.
/// Rank 0 alone then reports it.
pub fn launch<Flags>(run: fn(&World, &Flags) -> Result<()>) -> ExitCode
where
    Flags: Parser + AsRef<CommonFlags>,
{
    skip_network_probes();
    allocator::keep_freed_memory();
    match Flags::try_parse() {
        Ok(flags) => run_guarded(&flags, run),
        Err(error) => explain_usage(&error),
    }
}

/// Open MPI spends a quarter of a second looking for networks, even if all ranks share one host.
/// Tells it to use shared memory then, unless the user chose a transport.
fn skip_network_probes() {
    let ranks = |scope| std::env::var_os(format!("OMPI_COMM_WORLD_{scope}"));
    let is_chosen = |layer| std::env::var_os(format!("OMPI_MCA_{layer}")).is_some();
    let on_one_host = ranks("SIZE").is_some() && ranks("SIZE") == ranks("LOCAL_SIZE");
    if on_one_host && !["pml", "btl", "mtl"].into_iter().any(is_chosen) {
        // SAFETY: this is the first thing that `main` does, so no other thread exists.
        unsafe {
            std::env::set_var("OMPI_MCA_pml", "ob1");
            std::env::set_var("OMPI_MCA_btl", "self,vader");
        }
    }
}

fn run_guarded<Flags: AsRef<CommonFlags>>(
    flags: &Flags,
    run: fn(&World, &Flags) -> Result<()>,
) -> ExitCode {
    std::panic::set_hook(Box::new(report_panic));
    // By the time a panic arrives here it has been printed, and the other ranks aborted.
    match catch_unwind(AssertUnwindSafe(|| run_in_world(flags, run))) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(status)) => status.into(),
        Err(_) => Status::Failed.into(),
    }
}

fn report_panic(panic: &PanicHookInfo) {
    last_word::take_turn(|is_first| {
        if is_first == Some(false) {
            return;
        }
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        let cause = panic.payload_as_str().unwrap_or("no message");
        let calls = Backtrace::capture();
        let calls = match calls.status() {
            BacktraceStatus::Captured => format!("\n{calls}"),
            _ => String::new(),
        };
        tracing::error!("a bug in Strandline, at {place}: {cause}; please report it{calls}");
    });
}

fn run_in_world<Flags: AsRef<CommonFlags>>(
    flags: &Flags,
    run: fn(&World, &Flags) -> Result<()>,
) -> std::result::Result<(), Status> {
    let common = flags.as_ref();
    let rank = expected_rank(common.mpi());
    logging::start(common.log_level(), rank);
    let report = |failure: Failure, speaks: bool| {
        if speaks {
            last_word::take_turn(|_| failure.report());
        }
        failure.status
    };
    let (timeout, has_checkpoint) = (common.stall_timeout, common.checkpoint.is_some());
    let handlers = signals::install(has_checkpoint, launcher_rank().is_some());
    let starting = launcher_rank().map(|_| stalls::while_starting(timeout));
    let world = World::start(common.mpi(), common.threads())
        .map_err(|error| report(error.into(), rank == 0))?;
    last_word::share(&world);
    let is_root = world.is_root();
    let watchdog =
        world.watchdog(timeout, move |stall| stalls::end(&stall, is_root, has_checkpoint));
    drop(starting);
    let ready = watchdog.as_ref().map(drop).map_err(|error| error.clone().into());
    let outcome = world.agree(handlers).and(ready).and_then(|()| run(&world, flags));
    // The message is out before the world is dropped: once a rank exits, launchers kill the rest.
    let outcome = outcome.map_err(|failure| report(failure, is_root));
    drop(watchdog);
    let _ending = (world.size() > 1).then(|| stalls::while_ending(timeout, outcome.err()));
    drop(world);
    outcome
}

/// This process's rank, as far as it can be known before MPI starts.
fn expected_rank(mpi: MpiUse) -> usize {
    if matches!(mpi, MpiUse::Never) { 0 } else { launcher_rank().unwrap_or(0) }
}

/// Prints help, the version or a mistake in the flags, once for the whole job.
fn explain_usage(error: &clap::Error) -> ExitCode {
    let words: Vec<_> = std::env::args_os().map(|word| word.to_ascii_lowercase()).collect();
    let shuns_mpi = words.iter().any(|word| word == "--mpi=never")
        || words.windows(2).any(|pair| pair == ["--mpi", "never"]);
    let mpi = if shuns_mpi { MpiUse::Never } else { MpiUse::Auto };
    if expected_rank(mpi) == 0 {
        error.print().ok();
    }
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    // Meeting the other ranks keeps them alive until rank 0 has spoken, and stops any whose own
    // flags were sound.
    if let Ok(world) = World::start(mpi, Some(1)) {
        let text = error.to_string();
        let mistake = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
        let failure = Failure::usage(format!("rank {}: {mistake}", world.rank()));
        world.agree::<(), _>(Err(failure)).ok();
    }
    Status::Usage.into()
}

/// Runs `step` on rank 0 alone, which gets its value. If it fails, every rank does.
pub fn on_root<T>(world: &World, step: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    world.agree(world.is_root().then(step).transpose())
}

/// Has rank 0 `read` the input, which it keeps, and the job, which every rank gets. Collective.
pub fn read_and_share<Input, Job: Serialize + DeserializeOwned>(
    world: &World,
    read: impl FnOnce() -> Result<(Input, Job)>,
) -> Result<(Option<Input>, Job)> {
    world.timed(Phase::Read, || {
        let (input, job) = on_root(world, read)?.unzip();
        Ok((input, world.broadcast(0, job)))
    })
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        common: CommonFlags,
    }

    impl AsRef<CommonFlags> for Flags {
        fn as_ref(&self) -> &CommonFlags {
            &self.common
        }
    }

    fn fail_on_rank_one(world: &World, _: &Flags) -> Result<()> {
        assert!(world.rank() != 1, "the test's own fault");
        world.agree(Ok(()))
    }

    /// No input makes a program panic, so this test launches itself as the ranks of one that does.
    #[test]
    fn a_panic_on_one_rank_ends_the_job() {
        if launcher_rank().is_some() {
            run_guarded(&Flags::parse_from(["test", "-t", "1"]), fail_on_rank_one);
            return;
        }
        let job = Command::new("timeout")
            .args(["240", "mpirun", "-n", "3"])
            .arg(std::env::current_exe().unwrap())
            .args(["a_panic_on_one_rank", "--nocapture"])
            .envs(["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"].map(|on| (on, "1")))
            .env("OMPI_MCA_rmaps_base_oversubscribe", "1")
            .env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")
            .env("RUST_BACKTRACE", "1")
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&job.stderr);
        assert_eq!(job.status.code(), Some(1), "{said}");
        assert_eq!(said.matches("error:").count(), 1, "{said}");
        assert!(said.contains("rank 1: a bug") && said.contains("own fault"), "{said}");
        assert!(said.contains("report_panic"), "there is no backtrace: {said}");
    }
}
