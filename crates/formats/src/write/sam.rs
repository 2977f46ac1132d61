//! SAM 1.6, with the query as the read and the target as the reference.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use strandline_model::{Path, Sequence, Strand, reverse_complement};

use super::{Pair, paf};

const UNMAPPED: u16 = 0x4;
const REVERSE: u16 = 0x10;
const SECONDARY: u16 = 0x100;
const MAX_QUERY_NAME: usize = 254;
/// BAM keeps the length of a run in 28 bits.
const MAX_RUN: usize = (1 << 28) - 1;

#[derive(Default)]
pub struct Sam<'a> {
    /// The unique name in the header of each target, by its given name and its letters.
    references: HashMap<(&'a str, &'a [u8]), String>,
    last_query: Option<Sequence>,
}

impl<'a> Sam<'a> {
    /// Writes the header. Empty targets are left out, since a reference has at least one letter.
    pub fn begin(
        out: &mut impl Write,
        targets: impl IntoIterator<Item = &'a Sequence>,
    ) -> io::Result<Self> {
        writeln!(out, "@HD\tVN:1.6\tSO:unsorted\tGO:query")?;
        let targets: Vec<_> =
            targets.into_iter().filter(|target| !target.letters.is_empty()).collect();
        let given: HashSet<_> = targets.iter().map(|target| reference_name(&target.name)).collect();
        let mut copies: HashMap<String, usize> = HashMap::new();
        let mut references = HashMap::new();
        for target in targets {
            let key = (target.name.as_str(), target.letters.as_slice());
            if references.contains_key(&key) {
                continue;
            }
            let base = reference_name(&target.name);
            let copy = copies.entry(base.clone()).or_default();
            let mut name = base.clone();
            *copy += 1;
            while *copy > 1 && given.contains(&name) {
                *copy += usize::from(name != base);
                name = format!("{base}#{copy}");
            }
            writeln!(out, "@SQ\tSN:{name}\tLN:{}", target.letters.len())?;
            references.insert(key, name);
        }
        writeln!(out, "@PG\tID:strandline\tPN:strandline\tVN:{}", env!("CARGO_PKG_VERSION"))?;
        Ok(Self { references, last_query: None })
    }

    pub fn write(&mut self, out: &mut impl Write, pair: Pair, path: &Path) -> io::Result<()> {
        let is_secondary = self.last_query.as_ref() == Some(pair.query);
        let is_mapped = !path.query.is_empty() && !path.target.is_empty();
        if is_secondary && !is_mapped {
            // "Unmapped" describes the whole read, so it cannot follow another line of that read.
            return Ok(());
        }
        if !is_secondary {
            self.last_query = Some(pair.query.clone());
        }
        let is_reverse = is_mapped && pair.alignment.strand == Strand::Reverse;
        let name = percent_encoded(&pair.query.name, |_, byte| byte == b'@');
        write!(out, "{}", &name[..name.len().min(MAX_QUERY_NAME)])?;
        if is_mapped {
            let key = (pair.target.name.as_str(), pair.target.letters.as_slice());
            let reference = self.references.get(&key).ok_or_else(|| {
                io::Error::other(format!("target {:?} is not in the SAM header", key.0))
            })?;
            let flags = (REVERSE * u16::from(is_reverse)) | (SECONDARY * u16::from(is_secondary));
            write!(
                out,
                "\t{flags}\t{reference}\t{}\t{}\t",
                path.target.start + 1,
                paf::NO_QUALITY
            )?;
            write_cigar(out, path, pair.query.letters.len(), is_reverse)?;
        } else {
            write!(out, "\t{UNMAPPED}\t*\t0\t0\t*")?;
        }
        out.write_all(b"\t*\t0\t0\t")?;
        out.write_all(&bases(&pair.query.letters, is_reverse))?;
        out.write_all(b"\t*")?;
        if is_mapped {
            paf::write_distance_tag(out, path.cigar.tally())?;
        }
        paf::write_score_tags(out, pair)?;
        if name.len() > MAX_QUERY_NAME {
            write!(out, "\tqn:Z:{name}")?;
        }
        writeln!(out)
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
            write!(out, "{}{symbol}", (length - done).min(MAX_RUN))?;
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
