//! Failures that can travel between ranks.

use serde::{Deserialize, Serialize};

/// What a caller should make of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ErrorKind {
    /// The job cannot run as it was asked for.
    Usage,
    /// The job was told to stop, and its checkpoint is saved.
    Stopped,
    /// Something went wrong on the way.
    Failed,
}

/// Why a collective call did not finish. The message names the remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// What to make of it.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The input or the settings are at fault.
    pub fn usage(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Usage, message: message.into() }
    }

    /// The machine is at fault.
    pub fn failed(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Failed, message: message.into() }
    }

    /// More optimal paths were asked for than the so many that `fit` in memory.
    pub fn too_many_paths(fit: usize) -> Self {
        Self::usage(format!(
            "the memory budget is used up after {fit} optimal alignment(s); ask for fewer with \
             --all-optimal, or raise --memory"
        ))
    }

    /// The job was told to stop.
    pub fn stopped() -> Self {
        Self {
            kind: ErrorKind::Stopped,
            message: "stopped on request; the same command resumes from the checkpoint".into(),
        }
    }
}

impl From<strandline_bands::Error> for Error {
    fn from(error: strandline_bands::Error) -> Self {
        Self::failed(error.to_string())
    }
}
