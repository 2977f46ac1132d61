//! Records together with their FASTQ qualities.

use serde::{Deserialize, Serialize};
use strandline_model::Sequence;

use super::{Reader, record};
use crate::ReadError;

/// A record, and its qualities if it has any.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its header and its letters.
    pub sequence: Sequence,
    /// In FASTQ, one character for each letter.
    #[serde(with = "serde_bytes")]
    pub qualities: Option<Vec<u8>>,
}

impl Entry {
    /// The records of some `entries` of one file, and the qualities of each or of none.
    pub fn split(entries: impl IntoIterator<Item = Self>) -> (Vec<Sequence>, Vec<Vec<u8>>) {
        let (mut records, mut all) = (Vec::new(), Vec::new());
        for Self { sequence, qualities } in entries {
            records.push(sequence);
            all.extend(qualities);
        }
        (records, all)
    }
}

impl From<Sequence> for Entry {
    fn from(sequence: Sequence) -> Self {
        Self { sequence, qualities: None }
    }
}

impl Reader<'_> {
    /// The remaining records in turn, with their qualities.
    pub fn into_entries(mut self) -> impl Iterator<Item = Result<Entry, ReadError>> {
        std::iter::from_fn(move || self.next_entry().transpose())
    }

    /// Like [`Self::read_all`], with the qualities.
    pub fn read_entries(&mut self) -> Result<Vec<Entry>, ReadError> {
        let mut entries = Vec::new();
        while let Some(mut entry) = self.next_entry()? {
            entry.sequence.letters.shrink_to_fit();
            self.held += record::footprint(&entry.sequence);
            self.held += entry.qualities.as_ref().map_or(0, Vec::len);
            entries.push(entry);
        }
        Ok(entries)
    }

    fn next_entry(&mut self) -> Result<Option<Entry>, ReadError> {
        let record = self.next_record(None)?;
        Ok(record.map(|own| Entry { sequence: own.sequence, qualities: own.qualities }))
    }
}
