//! Lines of SAM without their flags and reference names.

use std::collections::HashMap;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use strandline_model::{Path, Sequence, Strand, reverse_complement};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed, xxh3_128_with_seed};

use crate::write::pieces::put;
use crate::write::{Pair, paf};

const MAX_QUERY_NAME: usize = 254;
/// BAM keeps the length of a run in 28 bits.
const MAX_RUN: usize = (1 << 28) - 1;

/// A hash that stands for a record.
pub type Key = [u8; 16];

/// A target, which is known by its given name and its letters.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reference {
    pub key: Key,
    pub name: String,
    pub length: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Line {
    pub read: Key,
    /// Its place in [`Drafts::references`], unless the read is unmapped.
    pub reference: Option<usize>,
    pub is_reverse: bool,
    /// The bytes of the read's name, and of the fields from the position on.
    bytes: [usize; 2],
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Drafts {
    pub references: Vec<Reference>,
    lines: Vec<Line>,
    #[serde(with = "serde_bytes")]
    text: Vec<u8>,
    /// Each reference by the address of its record, so that a genome is hashed only once.
    #[serde(skip)]
    places: HashMap<usize, usize>,
}

impl Drafts {
    /// Each line, with the read's name and the fields from the position on.
    pub fn lines(&self) -> impl Iterator<Item = (&Line, &[u8], &[u8])> {
        self.lines.iter().scan(&self.text[..], |text, line| {
            Some((line, text.split_off(..line.bytes[0])?, text.split_off(..line.bytes[1])?))
        })
    }

    /// Drops the lines, and the last `target` unless it is among the first `known` references. It
    /// may be a copy, whose address another record will take.
    pub fn clear(&mut self, known: usize, target: &Sequence) {
        self.lines.clear();
        self.text.clear();
        if self.references.drain(known..).count() > 0 {
            self.places.remove(&std::ptr::from_ref(target).addr());
        }
    }

    /// The place of `target` among the references. An empty one has none, as SAM allows none.
    pub fn refer_to(&mut self, target: &Sequence) -> Option<usize> {
        let Sequence { name, letters, .. } = Some(target).filter(|t| !t.letters.is_empty())?;
        let add = || {
            let key = xxh3_128_with_seed(letters, xxh3_64(name.as_bytes())).to_le_bytes();
            self.references.push(Reference {
                key,
                name: reference_name(name),
                length: letters.len(),
            });
            self.references.len() - 1
        };
        Some(*self.places.entry(std::ptr::from_ref(target).addr()).or_insert_with(add))
    }

    pub fn add(&mut self, pair: Pair, path: &Path) -> io::Result<()> {
        let Sequence { name, description, letters } = pair.query;
        let header = xxh3_64_with_seed(description.as_bytes(), xxh3_64(name.as_bytes()));
        let read = xxh3_128_with_seed(letters, header).to_le_bytes();
        let is_mapped = !path.query.is_empty() && !path.target.is_empty();
        let reference = self.refer_to(pair.target).filter(|_| is_mapped);
        let is_reverse = is_mapped && pair.alignment.strand == Strand::Reverse;

        let name = percent_encoded(name, |_, byte| byte == b'@');
        let (out, name_bytes) = (&mut self.text, name.len().min(MAX_QUERY_NAME));
        put!(out, name[..name_bytes])?;
        let start = out.len();
        if is_mapped {
            put!(out, '\t', path.target.start + 1, '\t', paf::NO_QUALITY, '\t')?;
            write_cigar(out, path, letters.len(), is_reverse)?;
        } else {
            put!(out, "\t0\t0\t*")?;
        }
        put!(out, "\t*\t0\t0\t", bases(letters, is_reverse)[..], "\t*")?;
        if is_mapped {
            paf::write_distance_tag(out, path.cigar.tally())?;
        }
        paf::write_score_tags(out, pair)?;
        if name.len() > MAX_QUERY_NAME {
            put!(out, "\tqn:Z:", name)?;
        }
        put!(out, '\n')?;
        let bytes = [name_bytes, out.len() - start];
        self.lines.push(Line { read, reference, is_reverse, bytes });
        Ok(())
    }
}

fn write_cigar(
    out: &mut impl Write,
    path: &Path,
    length: usize,
    is_reverse: bool,
) -> io::Result<()> {
    let mut clips = [path.query.start, length - path.query.end];
    if is_reverse {
        clips.reverse();
    }
    let runs = path.cigar.runs().iter().map(|&(op, length)| (op.symbol(), length));
    for (symbol, length) in [('S', clips[0])].into_iter().chain(runs).chain([('S', clips[1])]) {
        for done in (0..length).step_by(MAX_RUN) {
            put!(out, (length - done).min(MAX_RUN), symbol)?;
        }
    }
    Ok(())
}

/// The SEQ field. samtools would read `U` as `N`, so it becomes `T`.
fn bases(letters: &[u8], is_reverse: bool) -> Vec<u8> {
    if letters.is_empty() {
        return b"*".to_vec();
    }
    let mut bases = if is_reverse { reverse_complement(letters) } else { letters.to_vec() };
    for base in &mut bases {
        *base = match *base {
            b'U' => b'T',
            b'u' => b't',
            other => other,
        };
    }
    bases
}

fn reference_name(name: &str) -> String {
    percent_encoded(name, |index, byte| {
        b"\\,\"'`()[]{}<>".contains(&byte) || (index == 0 && b"*=".contains(&byte))
    })
}

/// `name` with `%XX` for each byte that is not visible ASCII, or is forbidden at its index.
fn percent_encoded(name: &str, is_forbidden: impl Fn(usize, u8) -> bool) -> String {
    if name.is_empty() {
        return "unnamed".to_owned();
    }
    let mut encoded = String::with_capacity(name.len());
    for (index, byte) in name.bytes().enumerate() {
        if byte.is_ascii_graphic() && !is_forbidden(index, byte) && name != "*" {
            encoded.push(byte.into());
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}

#[cfg(test)]
mod tests {
    use strandline_model::Op;

    use super::*;

    #[test]
    fn a_run_too_long_for_bam_is_split() {
        let length = MAX_RUN + 5;
        let cigar = [(Op::Match, 1), (Op::Deletion, length)].into_iter().collect();
        let mut text = Vec::new();
        write_cigar(&mut text, &Path { query: 2..3, target: 0..length + 1, cigar }, 3, true)
            .unwrap();
        assert_eq!(text, b"1=268435455D5D2S");
    }
}
