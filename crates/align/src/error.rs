//! Why a call fails, in a form that ranks can exchange.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// The outcome of a call.
pub type Result<T> = std::result::Result<T, Error>;

/// What is wrong, and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting is out of range, or does not go with another or with the alphabet.
    Settings,
    /// A sequence has a letter that its alphabet lacks.
    #[non_exhaustive]
    Letter {
        /// The list that it is in.
        role: Role,
        /// Its place in that list, from 0.
        index: usize,
        /// The place of the letter in the sequence, from 0.
        position: usize,
    },
    /// The sequences cannot be used for another reason, such as their number or their lengths.
    Sequences,
    /// The job does not fit its memory or its directories.
    Resources,
    /// The job was told to stop.
    Cancelled,
    /// The machine is at fault.
    Failed,
}

/// What a sequence was given as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Role {
    /// A query.
    Query,
    /// A target, or a record of a database.
    Target,
    /// A member of a family.
    Member,
    /// A row of an alignment that sequences are added to.
    Row,
}

impl Error {
    /// An error whose `message` names settings as flags, like `--gap-open`.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn settings(message: impl Display) -> Self {
        Self::new(ErrorKind::Settings, message)
    }

    pub(crate) fn sequences(message: impl Display) -> Self {
        Self::new(ErrorKind::Sequences, message)
    }

    /// What to make of it.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message for a command line, where `gap_open` is `--gap-open`.
    pub fn with_flags(&self) -> &str {
        &self.message
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind == ErrorKind::Cancelled {
            return f.write_str("the call was cancelled");
        }
        for word in self.message.split_inclusive([' ', '(']) {
            let flag = word.strip_prefix("--").unwrap_or_default();
            let rest = flag.trim_start_matches(|symbol| matches!(symbol, 'a'..='z' | '-'));
            match &flag[..flag.len() - rest.len()] {
                "" => f.write_str(word)?,
                name => write!(f, "`{}`{rest}", name.replace('-', "_"))?,
            }
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

impl From<strandline_runtime::Error> for Error {
    fn from(error: strandline_runtime::Error) -> Self {
        let kind = match error.kind() {
            strandline_runtime::ErrorKind::Usage => ErrorKind::Resources,
            strandline_runtime::ErrorKind::Stopped => ErrorKind::Cancelled,
            strandline_runtime::ErrorKind::Failed => ErrorKind::Failed,
        };
        Self::new(kind, error)
    }
}

impl From<strandline_formats::ReadError> for Error {
    fn from(error: strandline_formats::ReadError) -> Self {
        Self::sequences(error)
    }
}
