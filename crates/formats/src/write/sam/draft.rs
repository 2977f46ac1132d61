//! Lines of SAM without their flags, reference names and mapping qualities.

use std::io::{self, Write};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::{Path, Sequence, Strand};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::bases::Bases;
use crate::write::names::percent_encoded;
use crate::write::pieces::put;
use crate::write::tags::Columns;
use crate::write::{Pair, paf};

const MAX_QUERY_NAME: usize = 254;
/// BAM keeps the length of a run in 28 bits.
const MAX_RUN: usize = (1 << 28) - 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Line {
    /// A hash that tells apart the reads of one name.
    pub read: u64,
    /// `None` if the read is unmapped.
    pub place: Option<Place>,
    /// The bytes of the read's name, and of the fields from the CIGAR on.
    bytes: [usize; 2],
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Place {
    /// Among the targets of the block.
    pub target: usize,
    pub span: Range<usize>,
    pub is_reverse: bool,
    pub score: i64,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Drafts {
    lines: Vec<Line>,
    #[serde(with = "serde_bytes")]
    text: Vec<u8>,
}

impl Drafts {
    /// Each line, with the read's name and the fields from the CIGAR on.
    pub fn lines(&self) -> impl Iterator<Item = (&Line, &[u8], &[u8])> {
        self.lines.iter().scan(&self.text[..], |text, line| {
            Some((line, text.split_off(..line.bytes[0])?, text.split_off(..line.bytes[1])?))
        })
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Adds a line for `pair`, which has this `target` of the block.
    pub fn add(&mut self, pair: Pair, path: &Path, target: usize) -> io::Result<()> {
        let Sequence { name, description, letters } = pair.query;
        let is_mapped = !path.query.is_empty() && !path.target.is_empty();
        let strand = if is_mapped { pair.alignment.strand } else { Strand::Forward };
        let is_reverse = strand == Strand::Reverse;

        let name = percent_encoded(name, |_, byte| byte == b'@');
        let (out, name_bytes) = (&mut self.text, name.len().min(MAX_QUERY_NAME));
        put!(out, name[..name_bytes])?;
        let start = out.len();
        put!(out, if is_mapped { "\t" } else { "\t*" })?;
        if is_mapped {
            write_cigar(out, path, letters.len(), is_reverse)?;
        }
        put!(out, "\t*\t0\t0\t", if letters.is_empty() { "*" } else { "" })?;
        Bases::new(letters, strand).append_to(out);
        put!(out, '\t', if pair.qualities.is_empty() { "*" } else { "" })?;
        match strand {
            Strand::Forward => out.extend_from_slice(pair.qualities),
            Strand::Reverse => out.extend(pair.qualities.iter().rev()),
        }
        let columns = is_mapped.then(|| Columns::new(pair, path));
        columns.iter().try_for_each(|columns| columns.write_distance(out))?;
        paf::write_score_tags(out, pair)?;
        if name.len() > MAX_QUERY_NAME {
            put!(out, "\tqn:Z:", name)?;
        }
        columns.iter().try_for_each(|columns| columns.write_differences(out))?;
        put!(out, '\n')?;

        let (span, score) = (path.target.clone(), pair.alignment.score);
        self.lines.push(Line {
            read: xxh3_64_with_seed(letters, xxh3_64(description.as_bytes())),
            place: is_mapped.then_some(Place { target, span, is_reverse, score }),
            bytes: [name_bytes, out.len() - start],
        });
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
