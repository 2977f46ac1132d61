//! A directory of finished work, from which a killed job resumes.
//!
//! - `job` names the format version and the fingerprint of inputs and settings.
//! - `RUN-RANK.tiles` is the append-only log of one rank in one run. No log is written twice, so
//!   a crash can damage only its own last records, and a missing record is simply recomputed.
//! - `lock` is held by the job that is running.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::log::{self, Extent, Key};

const FORMAT_VERSION: u32 = 1;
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
    records: HashMap<Key, (usize, Extent)>,
}

/// One rank's access to a checkpoint.
pub struct Checkpoint {
    dir: PathBuf,
    contents: Contents,
    log: Mutex<(File, Instant)>,
}

fn log_path(dir: &Path, (run, rank): (u64, u64)) -> PathBuf {
    dir.join(format!("{run}-{rank}.tiles"))
}

/// The run and rank of each log in `dir`, oldest first.
fn logs_in(dir: &Path) -> io::Result<Vec<(u64, u64)>> {
    let parse = |name: &str| {
        let (run, rank) = name.strip_suffix(".tiles")?.split_once('-')?;
        Some((run.parse::<u32>().ok()?.into(), rank.parse().ok()?))
    };
    let mut logs = Vec::new();
    for entry in fs::read_dir(dir)? {
        logs.extend(entry?.file_name().to_str().and_then(parse));
    }
    logs.sort_unstable();
    Ok(logs)
}

fn label(fingerprint: u128) -> String {
    format!("{LABEL_START}{FORMAT_VERSION}\nfingerprint {fingerprint:032x}\n")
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
        fs::create_dir_all(dir).map_err(failed(dir))?;
        let claim = Self { dir: dir.to_owned(), _lock: lock(dir)? };
        let fingerprint = xxhash_rust::xxh3::xxh3_128(job);
        let logs = logs_in(dir).map_err(failed(dir))?;
        claim.label(fingerprint, logs.is_empty())?;

        let (seed, mut records) = (fingerprint as u64, HashMap::new());
        for (index, &name) in logs.iter().enumerate() {
            let file = File::open(log_path(dir, name)).map_err(failed(dir))?;
            let size = file.metadata().map_err(failed(dir))?.len();
            records.extend(log::scan(file, size, seed).map(|(key, extent)| (key, (index, extent))));
        }
        let next_run = logs.last().map_or(0, |&(run, _)| run + 1);
        Ok((claim, Contents { seed, next_run, logs, records }))
    }

    /// Whether `dir` is labelled, but not for `job`.
    pub fn is_of_another_job(dir: &Path, job: &[u8]) -> bool {
        let label = label(xxhash_rust::xxh3::xxh3_128(job));
        read_label(dir).is_ok_and(|found| found != label)
    }

    /// Checks the file `job`, or writes it if the directory is `unused`.
    fn label(&self, fingerprint: u128, unused: bool) -> Result<(), Error> {
        let (dir, path) = (self.dir.clone(), self.dir.join("job"));
        let label = label(fingerprint);
        let found = match read_label(&dir) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && unused => {
                let draft = dir.join("job.new");
                let write = |mut file: File| {
                    file.write_all(label.as_bytes()).and_then(|()| file.sync_all())
                };
                return File::create(&draft)
                    .and_then(write)
                    .and_then(|()| fs::rename(draft, path))
                    .map_err(failed(&dir));
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
            found => found.map_err(failed(&dir))?,
        };
        let version =
            found.strip_prefix(LABEL_START).and_then(|rest| rest.lines().next()?.parse().ok());
        match version {
            _ if found == label => Ok(()),
            Some(FORMAT_VERSION) if found.len() == label.len() => Err(Error::OtherJob { dir }),
            Some(version) if version > FORMAT_VERSION => Err(Error::LaterVersion { dir, version }),
            _ => Err(Error::Unlabelled { dir }),
        }
    }

    /// Removes the checkpoint's files, and nothing else, once the job's results are safe.
    pub fn clear(self) -> Result<(), Error> {
        let logs = logs_in(&self.dir)
            .map_err(failed(&self.dir))?
            .into_iter()
            .map(|name| log_path(&self.dir, name));
        logs.chain(["job", "lock"].map(|name| self.dir.join(name)))
            .try_for_each(fs::remove_file)
            .map_err(failed(&self.dir))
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
        self.records.len()
    }
}

impl Checkpoint {
    /// Starts the log of `rank` in a directory that its job has claimed.
    pub fn join(dir: &Path, contents: Contents, rank: usize) -> Result<Self, Error> {
        let log = File::create_new(log_path(dir, (contents.next_run, rank as u64)))
            .map_err(failed(dir))?;
        Ok(Self { dir: dir.to_owned(), contents, log: Mutex::new((log, Instant::now())) })
    }

    /// What an earlier run saved under `key`, if that is still whole.
    pub fn load(&self, key: Key) -> Option<Vec<u8>> {
        let &(log, extent) = self.contents.records.get(&key)?;
        let mut payload = vec![0; extent.length as usize];
        let file = File::open(log_path(&self.dir, self.contents.logs[log])).ok()?;
        file.read_exact_at(&mut payload, extent.offset).ok()?;
        extent.vouches_for(&payload, self.contents.seed).then_some(payload)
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
mod tests {
    use super::*;

    fn open(dir: &Path) -> (Claim, Checkpoint) {
        let (claim, contents) = Claim::take(dir, b"job").unwrap();
        (claim, Checkpoint::join(dir, contents, 0).unwrap())
    }

    fn saved_three() -> tempfile::TempDir {
        let dir = tempfile::tempdir().unwrap();
        let (_claim, checkpoint) = open(dir.path());
        (0..3).for_each(|k| checkpoint.save([k; 5], &[k as u8; 36]).unwrap());
        dir
    }

    #[test]
    fn damage_loses_records_but_never_changes_one() {
        let dir = saved_three();
        let log = log_path(dir.path(), (0, 0));
        let whole = fs::read(&log).unwrap();
        for at in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[at] ^= 0x10;
            let in_header = at % 100 < 64;
            for (bytes, loses_rest) in [(&whole[..at], true), (&flipped[..], in_header)] {
                fs::write(&log, bytes).unwrap();
                let (_claim, checkpoint) = open(dir.path());
                for k in 0..3 {
                    let survives = k < at / 100 || (k > at / 100 && !loses_rest);
                    assert_eq!(
                        checkpoint.load([k as u64; 5]),
                        survives.then(|| vec![k as u8; 36]),
                        "byte {at}"
                    );
                }
                fs::remove_file(log_path(dir.path(), (1, 0))).unwrap();
            }
        }
    }

    #[test]
    fn only_one_job_and_only_the_same_may_use_a_directory() {
        let dir = saved_three();
        let refusal = |job| Claim::take(dir.path(), job).err().unwrap();
        assert!(matches!(refusal(b"other"), Error::OtherJob { .. }));
        let (claim, checkpoint) = open(dir.path());
        assert!(checkpoint.load([2; 5]).is_some());
        assert!(matches!(refusal(b"job"), Error::InUse { .. }));
        drop(claim);
        fs::write(dir.path().join("job"), format!("{LABEL_START}2\n")).unwrap();
        assert!(matches!(refusal(b"job"), Error::LaterVersion { version: 2, .. }));
        fs::remove_file(dir.path().join("job")).unwrap();
        assert!(matches!(refusal(b"job"), Error::Unlabelled { .. }));
    }

    #[test]
    fn clearing_spares_other_files() {
        let dir = saved_three();
        fs::write(dir.path().join("notes.tiles"), "mine").unwrap();
        open(dir.path()).0.clear().unwrap();
        let names: Vec<_> =
            dir.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
        assert_eq!(names, ["notes.tiles"]);
    }
}
