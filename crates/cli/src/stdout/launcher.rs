//! Getting a large output past Open MPI's `mpirun`.
//!
//! It reads each rank's output from a pseudo-terminal, which passes on one line at a time. That is
//! slower than aligning short pairs.

use std::fs;
use std::io::{self, IsTerminal};
use std::os::fd::OwnedFd;

use rustix::process::{PidfdFlags, PidfdGetfdFlags, getppid, pidfd_getfd, pidfd_open};
use rustix::termios::{OptionalActions, OutputModes, tcgetattr, tcsetattr};

/// Parts of the names of the options with which `mpirun` labels or diverts what it passes on.
const EDITING: [&str; 3] = ["output", "xml", "xterm"];

/// Where `mpirun` would copy this rank's output unchanged, if it is the parent and the system lets
/// this process share that file or pipe. Otherwise the terminal is told to pass on whole buffers.
pub fn shortcut() -> Option<OwnedFd> {
    std::env::var_os("OMPI_COMM_WORLD_RANK")?;
    let mut terminal =
        tcgetattr(io::stdout()).ok().filter(|own| own.output_modes == OutputModes::OPOST)?;
    terminal.output_modes = OutputModes::empty();
    tcsetattr(io::stdout(), OptionalActions::Now, &terminal).ok();

    let parent = getppid()?;
    let of_parent = |name| format!("/proc/{}/{name}", parent.as_raw_pid());
    fs::read_link(of_parent("exe")).ok().filter(|program| program.ends_with("orterun"))?;
    let line = fs::read_to_string(of_parent("cmdline")).ok()?;
    let options =
        line.split_terminator('\0').rev().skip(std::env::args_os().len()).map(str::to_owned);
    let settings = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    let mut words = options.chain(settings.filter(|name| name.starts_with("OMPI_MCA_")));
    if words.any(|word| EDITING.iter().any(|part| word.contains(part))) {
        return None;
    }
    let shared =
        pidfd_getfd(pidfd_open(parent, PidfdFlags::empty()).ok()?, 1, PidfdGetfdFlags::empty());
    // A write to a file that is set not to wait could fail half-way.
    let waits = |own: &OwnedFd| {
        rustix::fs::fcntl_getfl(own)
            .is_ok_and(|flags| !flags.contains(rustix::fs::OFlags::NONBLOCK))
    };
    shared.ok().filter(|own| !own.is_terminal() && waits(own))
}
