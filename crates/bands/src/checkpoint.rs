//! A directory of finished work, from which a killed job resumes.
//!
//! - `job` names the format version and the fingerprint of inputs and settings.
//! - `RUN-RANK.tiles` is the append-only log of one rank in one run. No log is written twice, so
//!   a crash can damage only its own last records, and a missing record is simply recomputed.
//! - `RUN-RANK.index` is one shard of the index of all earlier logs. Each run makes its own.
//! - `lock` is held by the job that is running.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::index::{self, Pointer};
use crate::log::{self, Key};

const FORMAT_VERSION: u32 = 4;
const LOG: &str = "tiles";
const SHARD: &str = "index";
const LABEL_START: &str = "strandline checkpoint\nformat_version ";
/// A killed process loses no record that it wrote; a crashed machine loses at most this much work.
const SYNC_INTERVAL: Duration = Duration::from_secs(30);

/// The right to use a checkpoint directory, which one process of a job holds for all.
pub struct Claim {
    dir: PathBuf,
    _lock: File,
}

/// What earlier runs left in a directory. It is found once and sent to every rank.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Contents {
    seed: u64,
    next_run: u64,
    /// The run and rank of each log.
    logs: Vec<(u64, u64)>,
    is_older: bool,
    /// The shards of the index, and the keys in them.
    shards: usize,
    records: usize,
}

/// One rank's access to a checkpoint.
pub struct Checkpoint {
    dir: PathBuf,
    contents: Contents,
    log: Mutex<(File, Instant)>,
}

fn path_of(dir: &Path, (run, rank): (u64, u64), kind: &str) -> PathBuf {
    dir.join(format!("{run}-{rank}.{kind}"))
}

/// The run and rank of each file of one `kind` in `dir`, oldest first.
fn files_in(dir: &Path, kind: &str) -> io::Result<Vec<(u64, u64)>> {
    let parse = |name: &str| {
        let (run, rank) = name.strip_suffix(kind)?.strip_suffix('.')?.split_once('-')?;
        Some((run.parse::<u32>().ok()?.into(), rank.parse().ok()?))
    };
    let mut names = Vec::new();
    for entry in fs::read_dir(dir)? {
        names.extend(entry?.file_name().to_str().and_then(parse));
    }
    names.sort_unstable();
    Ok(names)
}

fn remove_all(dir: &Path, kind: &str) -> io::Result<()> {
    files_in(dir, kind)?.into_iter().try_for_each(|name| fs::remove_file(path_of(dir, name, kind)))
}

fn label(version: u32, fingerprint: u128) -> String {
    format!("{LABEL_START}{version}\nfingerprint {fingerprint:032x}\n")
}

/// The format version of a label that was `found`, if it is that of this job.
fn version_of(found: &str, fingerprint: u128) -> Option<u32> {
    (1..=FORMAT_VERSION).find(|&version| found == label(version, fingerprint))
}

fn read_label(dir: &Path) -> io::Result<String> {
    let mut found = Vec::new();
    File::open(dir.join("job"))?.take(4096).read_to_end(&mut found)?;
    Ok(String::from_utf8_lossy(&found).into_owned())
}

fn failed(dir: &Path) -> impl Fn(io::Error) -> Error {
    |source| Error::Checkpoint { dir: dir.to_owned(), source }
}

impl Claim {
    /// Locks `dir`, creating it if need be, and lists what it holds of the job that `job` describes.
    /// Another job's directory is refused, and left as it is.
    pub fn take(dir: &Path, job: &[u8]) -> Result<(Self, Contents), Error> {
        let (claim, mut contents) = Self::take_unread(dir, job)?;
        let pointers = contents.scan(dir, 0, 1)?.concat();
        let records = contents.write_shard(dir, 0, pointers)?;
        contents.use_index(&[records]);
        Ok((claim, contents))
    }

    /// The same, but the logs are left for all ranks to read: each must [scan](Contents::scan) its
    /// share, [write](Contents::write_shard) its shard, and then [use](Contents::use_index) all.
    pub fn take_unread(dir: &Path, job: &[u8]) -> Result<(Self, Contents), Error> {
        fs::create_dir_all(dir).map_err(failed(dir))?;
        let claim = Self { dir: dir.to_owned(), _lock: lock(dir)? };
        let fingerprint = xxhash_rust::xxh3::xxh3_128(job);
        let logs = files_in(dir, LOG).map_err(failed(dir))?;
        let is_older = claim.label(fingerprint, logs.is_empty())? < FORMAT_VERSION;
        remove_all(dir, SHARD).map_err(failed(dir))?;
        let (seed, next_run) = (fingerprint as u64, logs.last().map_or(0, |&(run, _)| run + 1));
        Ok((claim, Contents { seed, next_run, logs, is_older, shards: 0, records: 0 }))
    }

    /// Whether `dir` is labelled, but not for `job`.
    pub fn is_of_another_job(dir: &Path, job: &[u8]) -> bool {
        let fingerprint = xxhash_rust::xxh3::xxh3_128(job);
        read_label(dir).is_ok_and(|found| version_of(&found, fingerprint).is_none())
    }

    /// Checks the file `job`, or writes it if the directory is `unused`. Returns its version.
    fn label(&self, fingerprint: u128, unused: bool) -> Result<u32, Error> {
        let (dir, path) = (self.dir.clone(), self.dir.join("job"));
        let label = label(FORMAT_VERSION, fingerprint);
        let found = match read_label(&dir) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && unused => {
                let draft = dir.join("job.new");
                let write = |mut file: File| {
                    file.write_all(label.as_bytes()).and_then(|()| file.sync_all())
                };
                return File::create(&draft)
                    .and_then(write)
                    .and_then(|()| fs::rename(draft, path))
                    .map(|()| FORMAT_VERSION)
                    .map_err(failed(&dir));
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
            found => found.map_err(failed(&dir))?,
        };
        let version =
            found.strip_prefix(LABEL_START).and_then(|rest| rest.lines().next()?.parse().ok());
        version_of(&found, fingerprint).ok_or(match version {
            Some(1..=FORMAT_VERSION) if found.len() == label.len() => Error::OtherJob { dir },
            Some(version) if version > FORMAT_VERSION => Error::LaterVersion { dir, version },
            _ => Error::Unlabelled { dir },
        })
    }

    /// Removes the checkpoint's files, and nothing else, once the job's results are safe.
    pub fn clear(self) -> Result<(), Error> {
        let (dir, remove) = (&self.dir, |name| fs::remove_file(self.dir.join(name)));
        [SHARD, LOG].into_iter().try_for_each(|kind| remove_all(dir, kind)).map_err(failed(dir))?;
        ["job", "lock"].into_iter().try_for_each(remove).map_err(failed(dir))
    }
}

/// The system drops the lock when its holder ends, however that happens.
fn lock(dir: &Path) -> Result<File, Error> {
    let path = dir.join("lock");
    let file = File::options().create(true).append(true).open(&path).map_err(failed(dir))?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => return Err(Error::InUse { dir: dir.to_owned() }),
        Err(TryLockError::Error(error)) => {
            tracing::warn!(
                "cannot lock {} ({error}); make sure that no other job uses it",
                dir.display()
            );
        }
    }
    // A job that was just finishing may have removed the file that we locked.
    let inode = |metadata: io::Result<fs::Metadata>| metadata.ok().map(|metadata| metadata.ino());
    if inode(file.metadata()) == inode(path.metadata()) { Ok(file) } else { lock(dir) }
}

impl Contents {
    /// How many records earlier runs left.
    pub fn records(&self) -> usize {
        self.records
    }

    /// Whether the checkpoint was started in an earlier format version.
    pub fn is_older(&self) -> bool {
        self.is_older
    }

    /// Reads the headers in the logs that fall to `rank` of `ranks`. Returns each rank's pointers.
    pub fn scan(&self, dir: &Path, rank: usize, ranks: usize) -> Result<Vec<Vec<Pointer>>, Error> {
        let mut shards = vec![Vec::new(); ranks];
        for (log, &name) in (0..).zip(&self.logs).skip(rank).step_by(ranks) {
            let file = File::open(path_of(dir, name, LOG)).map_err(failed(dir))?;
            let size = file.metadata().map_err(failed(dir))?.len();
            for (key, offset) in log::scan(&file, size, self.seed) {
                let hash = index::hash_of(key);
                shards[index::shard_of(hash, ranks)].push(Pointer { log, offset, hash });
            }
        }
        Ok(shards)
    }

    /// Stores the `pointers` that all ranks found for `rank`, and returns how many keys they have.
    pub fn write_shard(
        &self,
        dir: &Path,
        rank: usize,
        pointers: Vec<Pointer>,
    ) -> Result<usize, Error> {
        if pointers.is_empty() {
            return Ok(0);
        }
        index::write(&self.shard(dir, rank), pointers).map_err(failed(dir))
    }

    /// Takes up the index, given what [`Self::write_shard`] returned on each rank.
    pub fn use_index(&mut self, keys: &[usize]) {
        (self.shards, self.records) = (keys.len(), keys.iter().sum());
    }

    fn shard(&self, dir: &Path, rank: usize) -> PathBuf {
        path_of(dir, (self.next_run, rank as u64), SHARD)
    }
}

impl Checkpoint {
    /// Starts the log of `rank` in a directory that its job has claimed.
    pub fn join(dir: &Path, contents: Contents, rank: usize) -> Result<Self, Error> {
        let log = File::create_new(path_of(dir, (contents.next_run, rank as u64), LOG))
            .map_err(failed(dir))?;
        Ok(Self { dir: dir.to_owned(), contents, log: Mutex::new((log, Instant::now())) })
    }

    /// What an earlier run saved under `key`, if that is still whole.
    pub fn load(&self, key: Key) -> Option<Vec<u8>> {
        let Self { dir, contents, .. } = self;
        let hash = (contents.records > 0).then(|| index::hash_of(key))?;
        let shard = contents.shard(dir, index::shard_of(hash, contents.shards));
        let Pointer { log, offset, .. } = index::find(&shard, hash)?;
        let file = File::open(path_of(dir, *contents.logs.get(log as usize)?, LOG)).ok()?;
        log::read(&file, offset, key, contents.seed)
    }

    /// Saves `payload` for later runs.
    pub fn save(&self, key: Key, payload: &[u8]) -> Result<(), Error> {
        let record = log::record(key, payload, self.contents.seed);
        let mut log = self.log.lock();
        log.0.write_all(&record).map_err(failed(&self.dir))?;
        let due = log.1.elapsed() >= SYNC_INTERVAL;
        drop(log);
        if due { self.sync() } else { Ok(()) }
    }

    /// Waits until all that was saved is on the disk.
    pub fn sync(&self) -> Result<(), Error> {
        let mut log = self.log.lock();
        log.1 = Instant::now();
        log.0
            .sync_data()
            .and_then(|()| File::open(&self.dir)?.sync_all())
            .map_err(failed(&self.dir))
    }
}

#[cfg(test)]
mod tests;
