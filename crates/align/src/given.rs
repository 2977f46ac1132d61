//! Sequences that a caller gives as letters: their alphabet, and how they are paired.

use strandline_model::{Alignment, Alphabet, Sequence};

use crate::job::{Found, Origin, PairJob, align_listed};
use crate::{Cancel, Error, Resources, Result, Role, Settings};

/// The letters of each list from which the alphabet is told. All are checked when they are aligned.
const SAMPLE_LETTERS: usize = 1 << 15;
/// So many bases and nothing else are no protein, whatever the matrix.
const SURELY_DNA: usize = 100;

/// The sequences of one role.
#[derive(Clone, Copy)]
pub(crate) struct List<'a> {
    pub role: Role,
    pub sequences: &'a [&'a [u8]],
}

pub(crate) fn letters_of(sequences: &[impl AsRef<[u8]>]) -> Vec<&[u8]> {
    sequences.iter().map(AsRef::as_ref).collect()
}

impl<'a> List<'a> {
    pub fn pair(queries: &'a [&'a [u8]], targets: &'a [&'a [u8]]) -> [Self; 2] {
        [(Role::Query, queries), (Role::Target, targets)]
            .map(|(role, sequences)| Self { role, sequences })
    }

    pub fn origin(self, index: usize) -> Origin<'a> {
        Origin::Given { role: self.role, index, is_alone: self.sequences.len() == 1 }
    }

    pub fn given(self, index: usize) -> (Origin<'a>, &'a [u8]) {
        (self.origin(index), self.sequences[index])
    }

    pub fn letters(self) -> u64 {
        self.sequences.iter().map(|letters| letters.len() as u64).sum()
    }

    /// The letter codes of each sequence.
    pub fn encode(self, alphabet: Alphabet) -> impl Iterator<Item = Result<Vec<u8>>> {
        let encode =
            move |(index, letters): (_, &&[u8])| self.origin(index).encode(alphabet, letters);
        self.sequences.iter().enumerate().map(encode)
    }

    /// The starts of the first sequences.
    fn sample(self) -> impl Iterator<Item = &'a [u8]> {
        self.sequences.iter().scan(SAMPLE_LETTERS, |left, letters| {
            let start = &letters[..letters.len().min(*left)];
            (*left > 0).then(|| *left -= start.len()).map(|()| start)
        })
    }
}

/// The alphabet that is set, or else that of the matrix, or else what the programs would tell.
pub(crate) fn alphabet_of(settings: &Settings, lists: &[List]) -> Result<Alphabet> {
    if let Some(alphabet) = settings.alphabet {
        return Ok(alphabet);
    }
    let sample = || lists.iter().flat_map(|list| list.sample());
    // No early exit, so that the test is vectorised.
    let is_base =
        |letter: &u8| b"ACGTUN".iter().fold(false, |is, &base| is | (letter & !0x20 == base));
    let is_dna =
        sample().all(|letters| letters.iter().fold(true, |all, letter| all & is_base(letter)));
    match &settings.matrix {
        Some(matrix) if !is_dna || sample().map(<[u8]>::len).sum::<usize>() < SURELY_DNA => {
            return Ok(matrix.alphabet());
        }
        _ if is_dna => return Ok(Alphabet::Dna),
        _ => {}
    }
    let mut records = Vec::new();
    for list in lists {
        // What no alphabet has must not count as a sign of protein.
        let record = |(index, letters)| {
            list.origin(index)
                .encode(Alphabet::Protein, letters)
                .map(|_| Sequence::new("", letters))
        };
        records.push(list.sample().enumerate().map(record).collect::<Result<Vec<_>>>()?);
    }
    let inputs = lists.iter().zip(&records).map(|(list, own)| (list.role.plural(), 1, &own[..]));
    settings.alphabet_of(&inputs.collect::<Vec<_>>())
}

/// Queries and targets that are paired in order, or one with each of the others.
#[derive(Clone, Copy)]
pub(crate) struct InOrder<'a> {
    pub lists: [List<'a>; 2],
    pub count: usize,
}

impl<'a> InOrder<'a> {
    pub fn new(lists: [List<'a>; 2]) -> Result<Self> {
        let count = match lists.map(|list| list.sequences.len()) {
            [1, count] | [count, 1] => count,
            [queries, targets] if queries == targets => queries,
            [queries, targets] => {
                return Err(Error::sequences(format!(
                    "there are {queries} queries and {targets} targets; give equally many, or one \
                     of either"
                )));
            }
        };
        Ok(Self { lists, count })
    }

    /// The query and the target of pair `index`.
    pub fn get(self, index: usize) -> [(Origin<'a>, &'a [u8]); 2] {
        self.lists.map(|list| list.given(index.min(list.sequences.len() - 1)))
    }

    /// What `convert` makes of each alignment, the place of its pair and its rotation, in order.
    pub fn align<T>(
        self,
        job: &PairJob,
        resources: &Resources,
        cancel: &Cancel,
        convert: impl Fn(usize, Alignment, Option<usize>) -> T,
    ) -> Result<Vec<T>> {
        let cells = |index| self.get(index).map(|(_, own)| own.len() as u64).into_iter().product();
        let cells = (0..self.count).map(cells).fold(0, u64::saturating_add);
        // One pair is aligned sooner than an engine starts, unless it is long.
        if self.count == 1 {
            cancel.check()?;
            if let Some(found) = job.align_short(self.get(0), resources.memory)? {
                return Ok(vec![convert(0, found, None)]);
            }
        }
        let mut all = Vec::with_capacity(self.count);
        let keep = |found: Vec<Found>| {
            all.extend(
                found.into_iter().map(|(index, own, rotation)| convert(index, own, rotation)),
            );
            Ok(())
        };
        resources.with_engine(cancel, cells, |engine| {
            align_listed(engine, job, self.count, |index| self.get(index), |found| found, keep)
        })?;
        Ok(all)
    }
}
