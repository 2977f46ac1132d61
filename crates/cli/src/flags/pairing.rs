//! The flags that say which records are aligned with which.

use std::path::{Path, PathBuf};

use clap::Args;
use strandline_align::job::PairFiles;

#[derive(Args, Debug)]
pub struct PairingFlags {
    /// The queries' file, or a file with both sequences; - is standard input
    #[arg(required = true)]
    pub query: Option<PathBuf>,

    /// The targets' file. Records are paired in order, or a single one with each of the other file
    pub target: Option<PathBuf>,

    /// Take the record of this name as the query
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub query_id: Option<String>,

    /// Take the record of this name as the target
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub target_id: Option<String>,
}

impl PairingFlags {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.query.iter().chain(&self.target).map(PathBuf::as_path)
    }

    pub fn pair_files(&self) -> PairFiles {
        let mut files = PairFiles::default();
        (files.query, files.target) = (self.query.clone().unwrap_or_default(), self.target.clone());
        files.ids = [self.query_id.clone(), self.target_id.clone()];
        files
    }
}
