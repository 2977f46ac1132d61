//! Why a program ends early: one message and an exit status, in a form that ranks can exchange.

use std::fmt::Display;
use std::process::ExitCode;

use serde::{Deserialize, Serialize};
use strandline_align::ErrorKind;

/// The exit statuses other than success.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Failed = 1,
    Usage = 2,
    /// `EX_TEMPFAIL`: the same command will go on from a checkpoint.
    Stopped = 75,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// The flags or the input are at fault.
    pub fn usage(message: impl Display) -> Self {
        Self { status: Status::Usage, message: message.to_string() }
    }

    /// The machine is at fault.
    pub fn failed(message: impl Display) -> Self {
        Self { status: Status::Failed, message: message.to_string() }
    }

    /// This build cannot do `what`.
    pub fn no_hdf5(what: &str) -> Self {
        Self::usage(format!(
            "{what} needs HDF5, which this build lacks; print text with --format, or build with \
             the feature `hdf5`, or `static-hdf5` where HDF5 is not installed"
        ))
    }

    pub fn report(&self) {
        match self.status {
            Status::Stopped => tracing::warn!("{}", self.message),
            Status::Usage | Status::Failed => tracing::error!("{}", self.message),
        }
    }
}

impl From<strandline_align::Error> for Failure {
    fn from(error: strandline_align::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Cancelled => Status::Stopped,
            ErrorKind::Failed => Status::Failed,
            _ => Status::Usage,
        };
        Self { status, message: error.with_flags().to_owned() }
    }
}

impl From<strandline_runtime::Error> for Failure {
    fn from(error: strandline_runtime::Error) -> Self {
        strandline_align::Error::from(error).into()
    }
}

#[cfg(feature = "hdf5")]
impl From<strandline_archive::Error> for Failure {
    fn from(error: strandline_archive::Error) -> Self {
        Self::failed(error)
    }
}

impl From<strandline_formats::ReadError> for Failure {
    fn from(error: strandline_formats::ReadError) -> Self {
        Self::usage(error)
    }
}
