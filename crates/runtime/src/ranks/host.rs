//! The machine that a rank runs on, and its share of that machine.

use std::fs;
use std::path::Path;

use rustix::process::{Pid, Resource, getppid, getrlimit};
use serde::{Deserialize, Serialize};

use super::launch::number_in;

/// Where a rank may run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Place {
    pub host: String,
    pub cpus: Vec<usize>,
}

fn parallelism() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The CPUs that a process may use; by default this one.
#[cfg(target_os = "linux")]
fn allowed_cpus(process: Option<Pid>) -> Option<Vec<usize>> {
    let mask = rustix::thread::sched_getaffinity(process).ok()?;
    Some((0..rustix::thread::CpuSet::MAX_CPU).filter(|&cpu| mask.is_set(cpu)).collect())
}

#[cfg(not(target_os = "linux"))]
fn allowed_cpus(_process: Option<Pid>) -> Option<Vec<usize>> {
    None
}

/// How many CPUs the process that started this one may use.
pub(crate) fn launcher_cpus() -> Option<usize> {
    allowed_cpus(getppid()).map(|cpus| cpus.len())
}

impl Place {
    pub fn here() -> Self {
        let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
        Self { host, cpus: allowed_cpus(None).unwrap_or_else(|| (0..parallelism()).collect()) }
    }

    /// Each CPU is shared equally among the `neighbours` (this rank included) that may use it.
    fn cpu_share(&self, neighbours: &[Self]) -> usize {
        let users =
            |cpu| neighbours.iter().filter(|other| other.cpus.binary_search(cpu).is_ok()).count();
        (self.cpus.iter().map(|cpu| 1.0 / users(cpu) as f64).sum::<f64>() + 1e-6) as usize
    }

    /// The threads that this rank should run when nothing else is asked for.
    pub fn default_threads(&self, neighbours: &[Self]) -> usize {
        // Less parallelism than CPUs means a cgroup quota, which the neighbours share too.
        let quota = Some(parallelism()).filter(|&quota| quota < self.cpus.len());
        self.cpu_share(neighbours)
            .min(quota.map_or(usize::MAX, |quota| quota / neighbours.len()))
            .max(1)
    }
}

/// The bytes of a line such as `VmHWM:  1234 kB` in a file of `/proc`.
fn proc_bytes(file: &str, field: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let kilobytes: u64 = text
        .lines()
        .find_map(|line| line.strip_prefix(field))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes * 1024)
}

/// The most memory that this process has had resident, where the system tells.
pub(crate) fn peak_memory() -> Option<u64> {
    proc_bytes("/proc/self/status", "VmHWM:")
}

/// The tightest limit of the cgroups in `membership` (as in `/proc/self/cgroup`) and their parents.
fn cgroup_limit(membership: &str, root: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read =
            |group| fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read).min()
    };
    membership.lines().filter_map(limit_of).min()
}

/// The memory that the ranks on this host may use together.
pub(crate) fn memory_limit() -> u64 {
    const WHEN_UNKNOWN: u64 = 4 << 30;
    let per_cpu = || Some(number_in("SLURM_MEM_PER_CPU")? * number_in("SLURM_CPUS_ON_NODE")?);
    // To Slurm, 0 means all the memory of the node.
    let slurm = number_in("SLURM_MEM_PER_NODE").or_else(per_cpu).filter(|&megabytes| megabytes > 0);
    let cgroup = fs::read_to_string("/proc/self/cgroup")
        .ok()
        .and_then(|text| cgroup_limit(&text, Path::new("/sys/fs/cgroup")));
    let limits = [
        slurm.map(|megabytes| megabytes << 20),
        cgroup,
        proc_bytes("/proc/meminfo", "MemAvailable:"),
    ];
    limits.into_iter().flatten().min().unwrap_or(WHEN_UNKNOWN)
}

/// The memory that `ulimit -v` and `ulimit -d` leave this process. They count what is only reserved,
/// and a growing buffer reserves up to twice what it holds.
pub(crate) fn process_limit() -> u64 {
    let left = |(resource, used)| {
        let limit = getrlimit(resource).current?;
        Some(limit.saturating_sub(proc_bytes("/proc/self/status", used).unwrap_or(0)) / 2)
    };
    let limits = [(Resource::As, "VmSize:"), (Resource::Data, "VmData:")];
    limits.into_iter().filter_map(left).min().unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_share_the_cpus_that_they_have_in_common() {
        let on = |cpus: std::ops::Range<usize>| Place { host: String::new(), cpus: cpus.collect() };
        assert_eq!(on(0..6).cpu_share(&[on(0..6), on(0..6), on(0..6)]), 2);
        assert_eq!(on(0..4).cpu_share(&[on(0..4), on(4..8)]), 4);
    }

    #[test]
    fn a_parent_cgroup_limits_its_children() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "4096\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "512\n"),
        ] {
            let file = root.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/job/step\n", root.path()), Some(4096));
        assert_eq!(cgroup_limit("5:cpu:/job\n4:memory:/old\n", root.path()), Some(512));
        assert_eq!(cgroup_limit("0::/\n", root.path()), None);
    }
}
