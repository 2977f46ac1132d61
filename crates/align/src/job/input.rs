//! Rank 0's files of pairs. Only their *head* is read before the work starts.

use std::path::Path;

use serde::{Deserialize, Serialize};
use strandline_formats::{Coding, Deck, Entry, Slice, Slices, printable};
use strandline_model::{Alphabet, CodonModel, GeneticCode, Sequence};

use super::blocks::Source;
use super::pairing::{PairFiles, Side, unequal_counts};
use super::pairs::{Codes, Given};
use super::{Origin, PairJob, genes};
use crate::{CodonSettings, Result, Settings};

/// The head has about this many bytes. It tells the alphabet, and identifies the job.
const HEAD_BYTES: usize = 512 << 10;
/// The input of a checkpoint that has only tiles was held in memory, so it is no larger than the
/// budget or else than this.
const HELD_BYTES: usize = 1 << 30;

/// What every rank must know of the queries and of the targets.
#[derive(Serialize, Deserialize)]
pub struct Roster {
    /// What messages call each file, and the number there (from 1) of its first record.
    files: [(String, u64); 2],
    /// The only query, and the only target.
    singles: [Option<Sequence>; 2],
    /// The qualities of the only query, if it has any.
    single_qualities: Vec<Vec<u8>>,
}

impl Roster {
    /// Whether there is just one query, and just one target.
    pub fn are_single(&self) -> [bool; 2] {
        self.singles.each_ref().map(Option::is_some)
    }

    pub(super) fn file(&self, side: usize) -> &str {
        &self.files[side].0
    }

    /// The queries and targets of some pairs, given those that were `read` from files of many.
    pub(super) fn records<'a>(&'a self, read: &'a [Vec<Sequence>; 2]) -> [&'a [Sequence]; 2] {
        [0, 1].map(|side| self.singles[side].as_ref().map_or(&read[side][..], std::slice::from_ref))
    }

    /// The qualities of such queries, given those that were `read` with them.
    pub(super) fn qualities<'a>(&'a self, read: &'a [Vec<u8>]) -> &'a [Vec<u8>] {
        if self.singles[0].is_some() { &self.single_qualities } else { read }
    }

    /// The pairs of such `records`, which follow so many pairs `before`.
    pub(super) fn pairs<'a>(
        &'a self,
        before: usize,
        records: [&'a [Sequence]; 2],
    ) -> impl Iterator<Item = [Given<'a>; 2]> + Clone {
        let many = (0..2).filter(|&side| self.singles[side].is_none());
        let count = many.map(|side| records[side].len()).min().unwrap_or(1);
        (0..count).map(move |pair| self.pair(before, records, pair))
    }

    /// The one at place `pair` among them.
    #[inline]
    pub(super) fn pair<'a>(
        &'a self,
        before: usize,
        records: [&'a [Sequence]; 2],
        pair: usize,
    ) -> [Given<'a>; 2] {
        [0, 1].map(|side| {
            let (place, before) =
                if self.singles[side].is_some() { (0, 0) } else { (pair, before) };
            let ((file, first), Sequence { name, description, letters }) =
                (&self.files[side], &records[side][place]);
            let number = first + (before + place) as u64;
            (Origin::File { file, number, name, description }, &letters[..])
        })
    }
}

/// The records that rank 0 has yet to read.
pub struct PairInput {
    /// The queries and the targets, where there are several.
    many: [Option<Slices>; 2],
    /// The lengths of the others.
    single_lengths: [usize; 2],
    /// A copy of the first records of each file of many.
    head: [Vec<Sequence>; 2],
    /// The number of pairs, if the head has them all, and those that were cut off.
    count: Option<usize>,
    taken: usize,
    /// The pairs that the fingerprint covers.
    covered: usize,
    budget: usize,
}

impl PairInput {
    /// Opens `files`, of which no record may take more than `budget` bytes.
    pub fn open(files: &PairFiles, budget: usize) -> Result<(Self, Roster)> {
        Self::new(files.open(budget)?, budget)
    }

    /// Reads the two sequences of a deck.
    pub fn of_deck(path: &Path, budget: usize) -> Result<(Self, Roster)> {
        let (Deck { query, mut targets, .. }, file) =
            (Deck::open(path, budget)?, path.display().to_string());
        if let copies @ 2.. = targets.len() {
            tracing::warn!(
                "{}: the {copies} copies are alike, so one is aligned",
                printable(&file)
            );
        }
        let both = [query, targets.swap_remove(0)].map(Entry::from);
        Self::new(Side::both(&file, both).map(Side::into_slices), budget)
    }

    /// Reads and checks all genes of `files`, which must fit the `budget`, and resolves the costs.
    /// Without a genetic `code`, that of their CDS features is taken.
    pub fn of_genes(
        files: &PairFiles,
        (settings, code): (&CodonSettings, Option<GeneticCode>),
        budget: usize,
    ) -> Result<(Self, Roster, CodonModel)> {
        let (sides, mut costs) = (files.read::<Coding>(budget)?, settings.costs.clone());
        costs.code = code.map_or_else(|| genes::annotated_code(&sides), Ok)?;
        let model = genes::model(&costs)?;
        let all = sides.iter().enumerate().flat_map(|(index, side)| {
            (side.first_number..).zip(&side.records).map(move |(number, coding)| {
                let Sequence { name, description, letters } = &coding.sequence;
                (
                    index,
                    (Origin::File { file: &side.file, number, name, description }, &letters[..]),
                )
            })
        });
        let framing = genes::Framing::new(settings, costs.code)?;
        all.clone().try_for_each(|(side, gene)| framing.codons(side, gene).map(drop))?;
        let counts = sides.each_ref().map(|side| (&side.file[..], side.records.len()));
        if counts[0].1 != counts[1].1 && counts[0].1.min(counts[1].1) > 1 {
            return Err(unequal_counts(counts));
        }
        framing.warn_of_stops(all);
        let (input, roster) = Self::new(sides.map(Side::into_slices), budget)?;
        Ok((input, roster, model))
    }

    fn new(sides: [(Slices, u64); 2], budget: usize) -> Result<(Self, Roster)> {
        let files = sides.each_ref().map(|(slices, first)| (slices.file().to_owned(), *first));
        let (mut many, mut singles, mut single_qualities) =
            ([None, None], [None, None], Vec::new());
        for (side, (mut slices, _)) in sides.into_iter().enumerate() {
            if slices.size_of(1)?.is_some() {
                many[side] = Some(slices);
                continue;
            }
            let mut parsed = slices.cut(1)?.into_parsed(slices.file())?;
            parsed.warning.inspect(|warning| tracing::warn!("{warning}"));
            singles[side] = parsed.records.pop();
            if side == 0 {
                single_qualities = parsed.qualities;
            }
        }
        let single_lengths =
            singles.each_ref().map(|one| one.as_ref().map_or(0, |one| one.letters.len()));
        let (head, count, taken, covered) = Default::default();
        let mut input = Self { many, single_lengths, head, count, taken, covered, budget };
        let head = input.look_ahead(HEAD_BYTES)?;
        input.copy_head(head)?;
        Ok((input, Roster { files, singles, single_qualities }))
    }

    /// The number of the first pairs that have about so many `bytes`, which are then read.
    fn look_ahead(&mut self, bytes: usize) -> Result<usize> {
        let (mut pairs, mut taken) = (0, 0);
        let singles: usize = self.single_lengths.iter().sum();
        while taken <= bytes
            && let Some([query, target]) = self.lengths(pairs)?
        {
            (pairs, taken) = (pairs + 1, taken + query + target - singles);
        }
        self.count = self.lengths(pairs)?.is_none().then_some(pairs);
        Ok(pairs)
    }

    fn copy_head(&mut self, pairs: usize) -> Result<()> {
        for (head, slices) in self.head.iter_mut().zip(&self.many) {
            if let Some(slices) = slices {
                *head = slices.peek(pairs)?.records;
            }
        }
        Ok(())
    }

    /// The alphabet that is set, or else that of the head.
    pub fn alphabet(&self, roster: &Roster, settings: &Settings) -> Result<Alphabet> {
        let records = roster.records(&self.head);
        settings.alphabet_of(
            &[0, 1].map(|side| (roster.file(side), roster.files[side].1, records[side])),
        )
    }

    fn encode_head(&self, roster: &Roster, job: &PairJob) -> Result<Codes> {
        job.encode(roster.pairs(0, roster.records(&self.head)))
    }

    /// Checks the head, and identifies the job for an engine with these `settings`.
    ///
    /// Later pairs need no part in that, since the checkpoint knows each by its letters. But one
    /// that has only tiles is identified by all its pairs, and so those are tried next.
    pub fn check(
        &mut self,
        roster: &Roster,
        job: &PairJob,
        settings: &strandline_runtime::Settings,
    ) -> Result<Vec<u8>> {
        if settings.checkpoint.is_none() {
            // A single pair is checked soon enough when it is aligned.
            (self.count != Some(1)).then(|| self.encode_head(roster, job)).transpose()?;
            return Ok(Vec::new());
        }
        let mut own = job.fingerprint(&self.encode_head(roster, job)?);
        self.covered = self.head[0].len().max(self.head[1].len()).max(1);
        if self.count != Some(1) {
            own.extend(b"in blocks");
        }
        if self.count != Some(1)
            && settings.has_other_checkpoint(&own)
            && let all = self.look_ahead(self.budget.max(HELD_BYTES))?
            && self.count == Some(all)
        {
            self.copy_head(all)?;
            let whole = job.fingerprint(&self.encode_head(roster, job)?);
            if !settings.has_other_checkpoint(&whole) {
                tracing::warn!(
                    "the checkpoint was begun with tiles alone; the tiles of pairs that one thread \
                     now takes are of no use, so those pairs are aligned again"
                );
                (own, self.covered) = (whole, usize::MAX);
            }
        }
        self.head = Default::default();
        Ok(own)
    }

    /// The error for files that end at different pairs, once both are read to their ends.
    fn unequal_counts(&mut self) -> crate::Error {
        let counts = self.many.each_mut().map(|slices| {
            let slices = slices.as_mut().expect("both have many");
            let last = slices.by_ref().last().transpose()?;
            Ok((slices.file(), last.map_or(self.taken, |slice| slice.records().end)))
        });
        match counts {
            [Ok(queries), Ok(targets)] => unequal_counts([queries, targets]),
            [Err(error), _] | [_, Err(error)] => error,
        }
    }
}

impl Source for PairInput {
    /// The pairs before it, and its queries and targets unless they are single.
    type Block = (usize, [Option<Slice>; 2]);

    fn lengths(&mut self, ahead: usize) -> Result<Option<[usize; 2]>> {
        let mut lengths = self.single_lengths.map(Some);
        for (length, slices) in lengths.iter_mut().zip(&mut self.many) {
            *length = slices.as_mut().map_or(Ok(*length), |slices| slices.size_of(ahead))?;
        }
        match (lengths, &self.many) {
            (_, [None, None]) if self.taken + ahead > 0 => Ok(None),
            ([Some(rows), Some(cols)], _) => Ok(Some([rows, cols])),
            ([Some(_), None] | [None, Some(_)], [Some(_), Some(_)]) => Err(self.unequal_counts()),
            _ => Ok(None),
        }
    }

    fn cut(&mut self, before: usize, count: usize) -> Result<Self::Block> {
        self.taken += count;
        let [queries, targets] = self
            .many
            .each_mut()
            .map(|slices| slices.as_mut().map(|own| own.cut(count)).transpose());
        Ok((before, [queries?, targets?]))
    }

    fn progress(&self, pairs: usize) -> f64 {
        let read = || self.many.iter().flatten().find_map(Slices::fraction_read).unwrap_or(0.0);
        self.count.map_or_else(read, |all| pairs as f64 / all as f64)
    }

    fn is_covered(&self, index: usize) -> bool {
        index < self.covered
    }

    fn has_one_target(&self) -> bool {
        self.many[1].is_none()
    }
}
