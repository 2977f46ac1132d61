//! Ways around Open MPI's `mpirun`, for the ranks that it has started itself.

use std::fs;
use std::io::{self, IsTerminal};
use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, Signal};
use rustix::process::{getppid, kill_process, pidfd_getfd, pidfd_open};
use rustix::termios::{OptionalActions, OutputModes, tcgetattr, tcsetattr};

/// Parts of the names of the options with which `mpirun` labels or diverts what it passes on.
const EDITING: [&str; 3] = ["output", "xml", "xterm"];

/// Long enough for `mpirun` to pass a message on.
const MOMENT: Duration = Duration::from_millis(500);

/// The parent process, if it is `mpirun`.
fn parent() -> Option<Pid> {
    let parent = getppid()?;
    let program = fs::read_link(format!("/proc/{}/exe", parent.as_raw_pid())).ok()?;
    program.ends_with("orterun").then_some(parent)
}

/// Ends `mpirun`, which would wait for ever for its daemon on a silent host. A gentler signal would
/// have to come twice, but the first ends this rank, and two at once can count as one.
pub fn dismiss() {
    let Some(parent) = parent() else { return };
    std::thread::sleep(MOMENT);
    kill_process(parent, Signal::KILL).ok();
}

/// `mpirun` reads each rank's output from a pseudo-terminal, which passes on one line at a time.
/// That is slower than aligning short pairs.
///
/// Returns where `mpirun` would copy the output unchanged, if the system lets this process share
/// that file or pipe. Otherwise the terminal is told to pass on whole buffers.
pub fn output_shortcut() -> Option<OwnedFd> {
    std::env::var_os("OMPI_COMM_WORLD_RANK")?;
    let mut terminal =
        tcgetattr(io::stdout()).ok().filter(|own| own.output_modes == OutputModes::OPOST)?;
    terminal.output_modes = OutputModes::empty();
    tcsetattr(io::stdout(), OptionalActions::Now, &terminal).ok();

    let parent = parent()?;
    let line = fs::read_to_string(format!("/proc/{}/cmdline", parent.as_raw_pid())).ok()?;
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
