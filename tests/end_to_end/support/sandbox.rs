//! A temporary folder in which a test writes inputs, runs programs and reads their files.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Launch;
use super::programs::{program, python};

/// The working directory of a test's launches, so that they can use bare file names.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A sandbox whose `pair.fa` holds the records `query` and `target`.
    pub fn with_pair(query: &str, target: &str) -> Self {
        let sandbox = Self::new();
        sandbox.fasta("pair.fa", &[("query", query), ("target", target)]);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn fasta(&self, name: &str, records: &[(&str, &str)]) {
        let entries = records.iter().map(|(header, letters)| format!(">{header}\n{letters}\n"));
        self.write(name, entries.collect::<String>());
    }

    /// The sorted names in a folder; none if the folder does not exist.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.map(|e| e.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The bytes of the files in a folder.
    pub fn size_of(&self, folder: &str) -> u64 {
        let size = |name| fs::metadata(self.path(folder).join(name)).map_or(0, |file| file.len());
        self.list(folder).into_iter().map(size).sum()
    }

    /// `strandline-pair` with these arguments.
    pub fn pair(&self, args: &str) -> Launch {
        Launch::new(self.0.path(), program("strandline-pair")).args(args)
    }

    /// `strandline-codon` with these arguments.
    pub fn codon(&self, args: &str) -> Launch {
        Launch::new(self.0.path(), program("strandline-codon")).args(args)
    }

    /// `strandline-scan` with these arguments.
    pub fn scan(&self, args: &str) -> Launch {
        Launch::new(self.0.path(), program("strandline-scan")).args(args)
    }

    /// `strandline` with these arguments.
    pub fn strandline(&self, args: &str) -> Launch {
        self.program("strandline").args(args)
    }

    /// A command line that starts with the name of one of the programs.
    pub fn program(&self, line: &str) -> Launch {
        let (name, args) = line.split_once(' ').unwrap_or((line, ""));
        Launch::new(self.0.path(), program(name)).args(args)
    }

    /// Another project's program, such as samtools, with these arguments.
    pub fn tool(&self, name: &str, args: &str) -> Launch {
        Launch::new(self.0.path(), name).args(args)
    }

    /// `strandline-msa` with these arguments.
    pub fn msa(&self, args: &str) -> Launch {
        Launch::new(self.0.path(), program("strandline-msa")).args(args)
    }

    /// The JSON that a script of `tests/python` prints.
    #[track_caller]
    pub fn python(&self, script: &str, args: &str) -> Value {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("python").join(script);
        let launch = Launch::new(self.0.path(), python()).arg(script).args(args);
        serde_json::from_str(&launch.env("OPENBLAS_NUM_THREADS", "1").stdout()).unwrap()
    }

    /// An HDF5 result as h5py reads it.
    #[track_caller]
    pub fn result(&self, name: &str) -> ResultFile {
        ResultFile(self.python("read_result.py", name))
    }
}

/// The content of an HDF5 file, indexed by `/path`, `/path@attribute` or `/path#compression`.
pub struct ResultFile(Value);

impl ResultFile {
    /// Each rank's value of a counter in `/timings`.
    #[track_caller]
    pub fn counts(&self, counter: &str) -> Vec<u64> {
        let per_rank = self[&format!("/timings/{counter}")].as_array().unwrap();
        per_rank.iter().map(|count| count.as_u64().unwrap()).collect()
    }

    /// Their sum.
    #[track_caller]
    pub fn total(&self, counter: &str) -> u64 {
        self.counts(counter).iter().sum()
    }
}

impl std::ops::Index<&str> for ResultFile {
    type Output = Value;

    #[track_caller]
    fn index(&self, path: &str) -> &Value {
        let paths = || self.0.as_object().unwrap().keys().collect::<Vec<_>>();
        self.0.get(path).unwrap_or_else(|| panic!("no {path} among {:?}", paths()))
    }
}
