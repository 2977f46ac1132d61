//! A part of a sequence, named as samtools names it.

use std::fmt;
use std::str::FromStr;

use strandline_model::Sequence;

use crate::printable;

/// `START-END`, counted from 1 with both ends included. `START-` runs to the last letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    start: usize,
    end: Option<usize>,
}

/// A range that is malformed, or lies outside its sequence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum RegionError {
    #[error("{0:?} is no range; give START-END with 1 <= START <= END, as in 101-200")]
    Malformed(String),
    #[error("range {region} lies outside {}, which has {length} letters; shorten the range", printable(.name))]
    Outside { region: Region, name: String, length: usize },
}

impl Region {
    /// How many letters lie before it.
    pub fn offset(self) -> usize {
        self.start - 1
    }

    /// This part of the `letters` of the record `name`.
    pub fn of<'a>(self, name: &str, letters: &'a [u8]) -> Result<&'a [u8], RegionError> {
        let part = letters.get(self.offset()..self.end.unwrap_or(letters.len()));
        part.filter(|part| !part.is_empty()).ok_or_else(|| RegionError::Outside {
            region: self,
            name: name.to_owned(),
            length: letters.len(),
        })
    }

    /// This part of `record`, as a record named `NAME:START-END`.
    pub fn extract(self, record: &Sequence) -> Result<Sequence, RegionError> {
        let Sequence { name, description, letters } = record;
        let part = self.of(name, letters)?;
        let (start, end) = (self.start, self.offset() + part.len());
        let name = format!("{name}:{start}-{end}");
        Ok(Sequence { name, description: description.clone(), letters: part.to_vec() })
    }
}

impl FromStr for Region {
    type Err = RegionError;

    fn from_str(text: &str) -> Result<Self, RegionError> {
        let position = |text: &str| text.trim().replace(',', "").parse::<usize>().ok();
        let region = || {
            let (start, end) = text.split_once(['-', '\u{2013}'])?;
            let start = position(start).filter(|&start| start >= 1)?;
            let end = match end.trim() {
                "" => None,
                end => Some(position(end).filter(|&end| end >= start)?),
            };
            Some(Self { start, end })
        };
        region().ok_or_else(|| RegionError::Malformed(text.to_owned()))
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-", self.start)?;
        self.end.map_or(Ok(()), |end| write!(f, "{end}"))
    }
}
