//! Telling DNA from protein.

use strandline_model::{Alphabet, Sequence};

use crate::ReadError;
use crate::error::{Place, Problem};

/// Letters of each record that are looked at. [`encode`] still checks all of them.
const SAMPLE: usize = 10_000;

/// What some letters are made of. `X` and `?` mask both alphabets, so they are not counted.
#[derive(Clone, Copy, Default)]
struct Census {
    /// `ACGTUN`.
    bases: usize,
    /// Ambiguity codes, which are amino acids too.
    shared: usize,
    /// Letters that only protein has.
    residues: usize,
}

impl Census {
    fn of(letters: &[u8]) -> Self {
        let mut census = Self::default();
        for &letter in &letters[..letters.len().min(SAMPLE)] {
            match Alphabet::Dna.code(letter) {
                _ if letter == b'?' => {}
                Some(0..4) => census.bases += 1,
                Some(_) if letter.eq_ignore_ascii_case(&b'N') => census.bases += 1,
                Some(_) => census.shared += usize::from(!letter.eq_ignore_ascii_case(&b'X')),
                None => census.residues += 1,
            }
        }
        census
    }

    fn percent_bases(self) -> Option<usize> {
        (100 * self.bases).checked_div(self.bases + self.shared + self.residues)
    }

    /// DNA with a stray letter stays DNA, so that encoding points the letter out.
    fn verdict(self) -> Option<Alphabet> {
        match self.percent_bases()? {
            90.. => Some(Alphabet::Dna),
            _ => (self.residues > 0).then_some(Alphabet::Protein),
        }
    }
}

pub(crate) fn is_base(letter: &u8) -> bool {
    b"ACGTUN".contains(&letter.to_ascii_uppercase())
}

/// The alphabet of one record, if its letters tell.
pub(crate) fn verdict(letters: &[u8]) -> Option<Alphabet> {
    Census::of(letters).verdict()
}

/// Whether `letters`, but for any `*`, are too many and too varied to spell DNA by chance.
pub(crate) fn is_plainly_dna(letters: &[u8]) -> bool {
    let sample = || letters.iter().take(SAMPLE).filter(|&&letter| letter != b'*');
    let bases =
        sample().try_fold(0u32, |seen, &letter| Some(seen | 1 << Alphabet::Dna.code(letter)?));
    bases.is_some_and(|seen| (seen & 0b1111).count_ones() >= 3) && {
        let census = Census::of(&sample().copied().collect::<Vec<_>>());
        census.bases >= 9 && census.verdict() == Some(Alphabet::Dna)
    }
}

/// The alphabet of a run, from each input's name, the number (from 1) of the first record given,
/// and the records (of a database, its first few).
///
/// Records that are empty or valid in both alphabets follow the others. If there are no others,
/// the share of `ACGTUN` decides and the choice is logged.
pub fn detect_alphabet(inputs: &[(&str, u64, &[Sequence])]) -> Result<Alphabet, ReadError> {
    let (mut dna, mut protein) = (None, None);
    let mut undecided = Census::default();
    for &(file, first, records) in inputs {
        let (mut dna_votes, mut protein_votes) = (Vec::new(), Vec::new());
        for (index, record) in records.iter().enumerate() {
            let census = Census::of(&record.letters);
            match census.verdict() {
                Some(Alphabet::Dna) => dna_votes.push(index),
                Some(Alphabet::Protein) => protein_votes.push(index),
                None => {
                    undecided.bases += census.bases;
                    undecided.shared += census.shared;
                }
            }
        }
        let place =
            |&index: &usize| Place::record(file, first + index as u64, &records[index].name);
        protein = protein.or(protein_votes.first().map(place));
        // A file of proteins may hold a few peptides that happen to spell DNA.
        if dna_votes.len() >= protein_votes.len() {
            dna = dna.or(dna_votes.first().map(place));
        } else if let Some(odd) = dna_votes.first().map(place) {
            tracing::warn!("{odd} looks like DNA, but is read as protein like most of the file");
        }
    }
    match (dna, protein) {
        (Some(dna), Some(protein)) => Err(dna.error(Problem::MixedAlphabets(protein))),
        (Some(_), None) => Ok(Alphabet::Dna),
        (None, Some(_)) => Ok(Alphabet::Protein),
        (None, None) => Ok(close_call(undecided)),
    }
}

fn close_call(census: Census) -> Alphabet {
    let Some(percent) = census.percent_bases() else { return Alphabet::Dna };
    let (chosen, other) = match percent {
        50.. => (Alphabet::Dna, Alphabet::Protein),
        _ => (Alphabet::Protein, Alphabet::Dna),
    };
    tracing::warn!(
        "the letters fit both alphabets and {percent}% are ACGTUN, so they are read as {chosen}; \
         give --alphabet {other} if that is wrong"
    );
    chosen
}

/// The letter codes of `record`, which is record `number` (from 1) of `file`.
pub fn encode(
    alphabet: Alphabet,
    file: &str,
    number: u64,
    record: &Sequence,
) -> Result<Vec<u8>, ReadError> {
    alphabet.encode(&record.letters).map_err(|letter| {
        Place::record(file, number, &record.name).error(Problem::foreign(alphabet, letter))
    })
}
