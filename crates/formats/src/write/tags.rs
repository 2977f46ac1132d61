//! The tags that spell out the differences in DNA: `NM`, `MD` and minimap2's `cs`.
//!
//! As for `samtools calmd`, two bases agree if they are the same letter, unless that is `N`.

use std::io::{self, Write};
use std::ops::Range;

use strandline_model::{Op, Path, Strand};

use super::Pair;
use super::pieces::put;
use crate::bases::Bases;

/// The columns of one alignment.
pub struct Columns<'a> {
    query: Bases<'a>,
    target: Bases<'a>,
    path: &'a Path,
    /// Without ambiguity codes, the CIGAR alone tells which columns agree.
    is_plain: bool,
}

/// So many columns that agree, and then one difference: its bases of the query and of the target.
type Step = (usize, Range<usize>, Range<usize>);

impl<'a> Columns<'a> {
    pub fn new(pair: Pair<'a>, path: &'a Path) -> Self {
        let query = Bases::new(&pair.query.letters[path.query.clone()], pair.alignment.strand);
        let target = Bases::new(&pair.target.letters[path.target.clone()], Strand::Forward);
        Self { query, target, path, is_plain: query.are_called() && target.are_called() }
    }

    /// Shows `visit` each difference, and returns how many columns agree after the last.
    #[inline]
    fn walk(&self, mut visit: impl FnMut(Step) -> io::Result<()>) -> io::Result<usize> {
        let (mut query, mut target, mut same) = (0, 0, 0);
        for &(op, length) in self.path.cigar.runs() {
            let query_end = query + length * usize::from(op.takes_query());
            let target_end = target + length * usize::from(op.takes_target());
            match op {
                Op::Match if self.is_plain => same += length,
                Op::Insertion | Op::Deletion => {
                    visit((std::mem::take(&mut same), query..query_end, target..target_end))?;
                }
                Op::Match | Op::Mismatch => {
                    for (own, other) in (query..query_end).zip(target..) {
                        if self.query.at(own) == self.target.at(other)
                            && !self.query.is_unknown(own)
                        {
                            same += 1;
                        } else {
                            visit((std::mem::take(&mut same), own..own + 1, other..other + 1))?;
                        }
                    }
                }
            }
            (query, target) = (query_end, target_end);
        }
        Ok(same)
    }

    /// `NM`: the columns that do not agree.
    pub fn write_distance(&self, out: &mut impl Write) -> io::Result<()> {
        let mut distance = 0;
        self.walk(|(_, query, target)| {
            distance += query.len().max(target.len());
            Ok(())
        })?;
        put!(out, "\tNM:i:", distance)
    }

    /// `MD`, as in `10A5^AC6`, and the short form of `cs`, as in `:10*at:5-ac:2+g:4`.
    pub fn write_differences(&self, out: &mut impl Write) -> io::Result<()> {
        put!(out, "\tMD:Z:")?;
        // MD does not show insertions, so its counts run on across them.
        let mut before = 0;
        let last = self.walk(|(same, query, mut target)| {
            before += same;
            if !target.is_empty() {
                put!(out, std::mem::take(&mut before), if query.is_empty() { "^" } else { "" })?;
            }
            target.try_for_each(|index| out.write_all(&[self.target.at(index)]))
        })?;
        put!(out, before + last, "\tcs:Z:")?;
        let last = self.walk(|(same, query, target)| {
            if same > 0 {
                put!(out, ':', same)?;
            }
            put!(
                out,
                if query.is_empty() {
                    '-'
                } else if target.is_empty() {
                    '+'
                } else {
                    '*'
                }
            )?;
            let bases = target.map(|index| self.target.called(index));
            let mut bases = bases.chain(query.map(|index| self.query.called(index)));
            bases.try_for_each(|base| out.write_all(&[base.to_ascii_lowercase()]))
        })?;
        if last > 0 { put!(out, ':', last) } else { Ok(()) }
    }
}
