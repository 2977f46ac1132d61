//! What a call may use, and how it is ended early.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use strandline_runtime::{Engine, Watch, World};
use strandline_simd::Isa;

use crate::{Error, ErrorKind, Result};

/// The most threads that can be asked for.
pub(crate) const MAX_THREADS: usize = 4096;
/// A thread is started for each so many cells, which take about ten times as long as its start.
const CELLS_PER_THREAD: u64 = 1 << 22;

/// How the machine is used. Nothing here changes a result.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Resources {
    /// The most threads of one call, instead of one for each CPU that the process may use.
    pub threads: Option<usize>,
    /// The instruction set, instead of this CPU's best.
    pub isa: Option<Isa>,
    /// The bytes that one call may work in, instead of half of what is free. Its input and its
    /// results come on top.
    pub memory: Option<u64>,
    /// Where a large matrix spills, instead of the system's temporary directory.
    pub scratch: Option<PathBuf>,
    /// Whether to compute even the cells that no optimal path can cross.
    pub no_prune: bool,
}

/// Bytes, as in `256M`, `1.5G` or `4GiB`. Units are powers of 1024, as in Slurm.
pub fn parse_size(text: &str) -> std::result::Result<u64, String> {
    let upper = text.to_ascii_uppercase();
    let (number, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let units = ["", "K", "M", "G", "T"];
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = units.iter().position(|&known| known == unit);
    let bytes = number.trim().parse::<f64>().ok().zip(power);
    match bytes.map(|(number, power)| number * 1024f64.powi(power as i32)) {
        Some(bytes) if (1.0..i64::MAX as f64).contains(&bytes) => Ok(bytes as u64),
        _ => Err("give a size such as 256M or 4G".to_owned()),
    }
}

/// Ends calls from another thread. Clones are the same switch, and it stays on.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Has the calls that heed this switch end soon, with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.0.load(Ordering::Relaxed) {
            true => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
            false => Ok(()),
        }
    }
}

impl Resources {
    pub(crate) fn check(&self) -> Result<()> {
        if self.threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
            return Err(Error::settings(format!("--threads must be from 1 to {MAX_THREADS}")));
        }
        if self.memory == Some(0) {
            return Err(Error::settings("--memory must be above 0"));
        }
        Ok(())
    }

    pub(crate) fn isa(&self) -> Isa {
        self.isa.unwrap_or_else(Isa::best)
    }

    /// The threads for work on about so many `cells`.
    pub(crate) fn threads_for(&self, cells: u64) -> usize {
        static CPUS: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        match cells / CELLS_PER_THREAD {
            0 | 1 => 1,
            worthwhile => worthwhile.min(self.threads.unwrap_or(*CPUS) as u64) as usize,
        }
    }

    /// Lends `work` an engine for about so many `cells`. Its threads end with it, so calls never
    /// wait for each other, and a process may fork between them.
    pub(crate) fn with_engine<T>(
        &self,
        cancel: &Cancel,
        cells: u64,
        work: impl FnOnce(&Engine) -> Result<T>,
    ) -> Result<T> {
        cancel.check()?;
        let (mut settings, mut watch) = (strandline_runtime::Settings::default(), Watch::default());
        (settings.memory, settings.scratch) = (self.memory, self.scratch.clone());
        watch.stop = Arc::clone(&cancel.0);
        work(&Engine::new(&World::local(self.threads_for(cells))?, settings, watch, &[])?)
    }
}
