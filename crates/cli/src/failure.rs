//! Why a program ends early: one message and an exit status, in a form that ranks can exchange.

use std::fmt::Display;
use std::process::ExitCode;

use serde::{Deserialize, Serialize};
use strandline_runtime::ErrorKind;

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

    pub fn report(&self) {
        match self.status {
            Status::Stopped => tracing::warn!("{}", self.message),
            Status::Usage | Status::Failed => tracing::error!("{}", self.message),
        }
    }
}

impl From<strandline_runtime::Error> for Failure {
    fn from(error: strandline_runtime::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Usage => Status::Usage,
            ErrorKind::Stopped => Status::Stopped,
            ErrorKind::Failed => Status::Failed,
        };
        Self { status, message: error.to_string() }
    }
}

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
