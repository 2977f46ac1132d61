//! The attributes of the root: what made the file, and when.

use std::time::SystemTime;

use hdf5::{Group, Result};

use crate::columns::{read_attribute, read_text_attribute, text, write_attribute};

/// The layout that this release writes. It reads this one and all before it.
pub const FORMAT_VERSION: u32 = 1;

const FORMAT: &str = "strandline";

/// Where a result came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provenance {
    /// The binary, such as `strandline-pair`.
    pub program: String,
    /// Its release.
    pub version: String,
    /// Its command line, quoted for a shell.
    pub command: String,
    /// The time in UTC, as in RFC 3339.
    pub created: String,
}

impl Provenance {
    /// A run of this release, dated now.
    pub fn now(program: &str, command: &str) -> Self {
        Self {
            program: program.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            command: command.to_owned(),
            created: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        }
    }

    pub(crate) fn write(&self, root: &Group) -> Result<()> {
        write_attribute(root, "format", &text(FORMAT))?;
        write_attribute(root, "format_version", &i64::from(FORMAT_VERSION))?;
        write_attribute(root, "program", &text(&self.program))?;
        write_attribute(root, "version", &text(&self.version))?;
        write_attribute(root, "command", &text(&self.command))?;
        write_attribute(root, "created", &text(&self.created))
    }

    pub(crate) fn read(root: &Group) -> Result<Self> {
        Ok(Self {
            program: read_text_attribute(root, "program")?,
            version: read_text_attribute(root, "version")?,
            command: read_text_attribute(root, "command")?,
            created: read_text_attribute(root, "created")?,
        })
    }
}

/// The file's format version, or `None` if it is some other program's HDF5.
pub(crate) fn format_version(root: &Group) -> Option<u32> {
    read_text_attribute(root, "format").ok().filter(|format| format == FORMAT)?;
    read_attribute(root, "format_version").ok()
}
