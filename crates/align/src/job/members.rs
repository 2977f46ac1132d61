//! The members of a family, made ready to align: checked, turned to one strand, and cut to whole codons.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_formats::Reader;
use strandline_model::{
    Alphabet, FamilyNotes, GeneticCode, MultipleAlignment, Sequence, reverse_complement,
};
use strandline_msa::orient;

use super::Origin;
use super::genes::{self, Framing};
use super::pairing::Side;
use crate::given::{List, alphabet_of};
use crate::{CodonSettings, Error, Family, FamilySettings, Result, Role, Settings, Strands};

type Both<'a> = (&'a Settings, &'a FamilySettings);

/// What every rank needs of a family.
#[derive(Serialize, Deserialize)]
pub struct Members {
    pub(super) alphabet: Alphabet,
    pub(super) codes: Vec<ByteBuf>,
    /// The alignment of the first members, if the others are added to it.
    pub(super) given: Option<MultipleAlignment>,
    /// For genes, which are then of whole codons.
    pub(super) genetic_code: Option<GeneticCode>,
}

impl Members {
    /// The number of members.
    pub fn count(&self) -> usize {
        self.codes.len()
    }

    /// Their letters in all.
    pub fn letters(&self) -> u64 {
        self.codes.iter().map(|codes| codes.len() as u64).sum()
    }
}

/// What only the rank that gets the result needs.
pub struct FamilyInput {
    pub(super) records: Vec<Sequence>,
    pub(super) notes: FamilyNotes,
    /// The files of the given rows and of the other records, unless a caller gave them as letters.
    files: Option<[String; 2]>,
}

impl FamilyInput {
    /// Reads the sequences in `path`, and the alignment that they are `added_to`, in `budget` bytes each.
    pub fn read(
        path: &Path,
        added_to: Option<&Path>,
        both @ (settings, family): Both,
        budget: usize,
    ) -> Result<(Self, Members)> {
        let (mut files, mut records, mut given) = (<[String; 2]>::default(), Vec::new(), None);
        if let Some(path) = added_to {
            let mut reader = Reader::open(path)?.with_budget(budget);
            let (rows, alignment) = reader.read_alignment()?;
            (files[0], records, given) = (reader.file().into(), rows, Some(alignment));
        }
        let (mut reader, rows) = (Reader::open(path)?.with_budget(budget), records.len());
        files[1] = reader.file().into();
        let (alphabet, code) = if family.codons {
            let side =
                [Side { file: files[1].clone(), first_number: 1, records: reader.read_coding()? }];
            let code = family.genetic_code.map_or_else(|| genes::annotated_code(&side), Ok)?;
            records.extend(side.into_iter().flat_map(|own| own.records).map(|gene| gene.sequence));
            (Alphabet::Dna, Some(code))
        } else {
            records.append(&mut reader.read_all()?);
            let inputs =
                [(&files[0][..], 1, &records[..rows]), (&files[1][..], 1, &records[rows..])];
            (settings.alphabet_of(&inputs[usize::from(rows == 0)..])?, None)
        };
        Self { records, notes: FamilyNotes::default(), files: Some(files) }
            .prepare(both, alphabet, given, code)
    }

    /// For gapped `rows`, of which there may be none, and other `sequences`.
    pub(crate) fn of_letters(
        rows: &[&[u8]],
        sequences: &[&[u8]],
        both @ (settings, family): Both,
    ) -> Result<(Self, Members)> {
        let width = rows.first().map_or(0, |row| row.len());
        if let Some(odd) = rows.iter().position(|row| row.len() != width) {
            let found = rows[odd].len();
            let problem =
                format!("it has {found} columns, and the first has {width}; align them first");
            return Err(
                Origin::Given { role: Role::Row, index: odd, is_alone: false }.error(problem)
            );
        }
        let split = |row: &&[u8]| (0..).zip(*row).filter(|own| !b"-.".contains(own.1)).unzip();
        let (columns, letters): (Vec<Vec<u32>>, Vec<Vec<u8>>) = rows.iter().map(split).unzip();
        let letters: Vec<&[u8]> = letters.iter().map(Vec::as_slice).collect();
        let lists = [(Role::Row, &letters[..]), (Role::Member, sequences)];
        let lists = lists.map(|(role, sequences)| List { role, sequences });
        let alphabet = match family.codons {
            true => Alphabet::Dna,
            false => alphabet_of(settings, &lists[usize::from(rows.is_empty())..])?,
        };
        let record =
            |(number, letters): (usize, &&[u8])| Sequence::new(number.to_string(), *letters);
        let records = (1..).zip(letters.iter().chain(sequences)).map(record).collect();
        let given = (!rows.is_empty()).then_some(MultipleAlignment { width, columns });
        let code = family.codons.then(|| family.genetic_code.unwrap_or_default());
        Self { records, notes: FamilyNotes::default(), files: None }
            .prepare(both, alphabet, given, code)
    }

    pub(super) fn origin(&self, index: usize) -> Origin<'_> {
        let (Sequence { name, description, .. }, rows) =
            (&self.records[index], self.notes.given_rows);
        let (side, index) = index.checked_sub(rows).map_or((0, index), |later| (1, later));
        match &self.files {
            Some(files) => {
                Origin::File { file: &files[side], number: index as u64 + 1, name, description }
            }
            None => Origin::Given { role: [Role::Row, Role::Member][side], index, is_alone: false },
        }
    }

    fn prepare(
        mut self,
        (settings, family): Both,
        alphabet: Alphabet,
        given: Option<MultipleAlignment>,
        genetic_code: Option<GeneticCode>,
    ) -> Result<(Self, Members)> {
        family.check(settings, given.is_some())?;
        if self.records.is_empty() {
            return Err(Error::sequences("there are no sequences; give at least one"));
        }
        self.notes.given_rows = given.as_ref().map_or(0, |given| given.columns.len());
        self.notes.genetic_code = genetic_code;
        let mut codes = self.encode(alphabet, family.codons)?;
        if alphabet == Alphabet::Dna {
            self.turn(&codes, settings);
        } else if settings.strands() == Strands::Both {
            return Err(Error::settings("proteins have one strand; drop --strand"));
        }
        if let Some(code) = genetic_code {
            given.iter().try_for_each(|given| self.check_whole_codons(given))?;
            self.cut_to_codons(family, code)?;
        }
        if family.codons || !self.notes.reversed.is_empty() {
            codes = self.encode(alphabet, family.codons)?;
        }
        let codes = codes.into_iter().map(ByteBuf::from).collect();
        Ok((self, Members { alphabet, codes, given, genetic_code }))
    }

    fn encode(&self, alphabet: Alphabet, are_genes: bool) -> Result<Vec<Vec<u8>>> {
        let encode =
            |(index, record): (usize, &Sequence)| match (self.origin(index), &record.letters) {
                (origin, letters) if are_genes => {
                    let what = "not DNA; align proteins without --codons";
                    alphabet.encode(letters).map_err(|letter| origin.foreign(letter, what))
                }
                (Origin::File { file, number, .. }, _) => {
                    Ok(strandline_formats::encode(alphabet, file, number, record)?)
                }
                (origin, letters) => origin.encode(alphabet, letters),
            };
        self.records.iter().enumerate().map(encode).collect()
    }

    /// Turns the members from the other strand if both strands count, and else warns of them.
    fn turn(&mut self, codes: &[Vec<u8>], settings: &Settings) {
        let found = orient(codes, self.notes.given_rows, settings.resources.isa());
        let turns = settings.strands() == Strands::Both;
        let is_reversed =
            |&index: &usize| found[index].is_reversed && (turns || found[index].is_clear);
        let reversed: Vec<usize> = (0..codes.len()).filter(is_reversed).collect();
        let Some(&first) = reversed.first() else { return };
        let which = self.first_of(first, reversed.len());
        if !turns {
            return tracing::warn!(
                "{which}: on the other strand than the rest; give --strand both"
            );
        }
        tracing::info!("{which}: turned to the other strand");
        for &index in &reversed {
            let record = &mut self.records[index];
            record.letters = reverse_complement(&record.letters);
            Family::mark_reversed(&mut record.description);
        }
        self.notes.reversed = reversed;
    }

    /// Names the `first` of `count` records.
    pub(super) fn first_of(&self, first: usize, count: usize) -> String {
        match count - 1 {
            0 => self.origin(first).to_string(),
            more => format!("{} and {more} more", self.origin(first)),
        }
    }

    fn check_whole_codons(&self, given: &MultipleAlignment) -> Result<()> {
        let is_broken = |row: &Vec<u32>| !given.width.is_multiple_of(3) || !has_whole_codons(row);
        given.columns.iter().position(is_broken).map_or(Ok(()), |row| {
            let problem = "its codons do not lie in whole columns of three; align the given rows with \
                           --codons too";
            Err(self.origin(row).error(problem))
        })
    }

    fn cut_to_codons(&mut self, family: &FamilySettings, code: GeneticCode) -> Result<()> {
        let (frame, frame_from_headers) = ([family.frame.unwrap_or(1); 2], family.frame.is_none());
        let settings =
            CodonSettings { frame, frame_from_headers, trim: family.trim, ..Default::default() };
        let (framing, added) =
            (Framing::new(&settings, code)?, self.notes.given_rows..self.records.len());
        let gene = |index: usize| (self.origin(index), &self.records[index].letters[..]);
        let whole = |index| {
            Ok((framing.frame(0, gene(index).0) - 1, framing.codons(0, gene(index))?.len()))
        };
        let wholes: Vec<(usize, usize)> = added.clone().map(whole).collect::<Result<_>>()?;
        framing.warn_of_stops(added.clone().map(|index| (0, gene(index))));
        for (record, (start, length)) in self.records[added].iter_mut().zip(wholes) {
            record.letters.drain(..start);
            record.letters.truncate(length);
        }
        Ok(())
    }
}

/// Whether each three letters of a `row` lie in three adjacent columns, from a multiple of three.
pub(super) fn has_whole_codons(row: &[u32]) -> bool {
    row.chunks(3)
        .all(|codon| matches!(*codon, [first, _, last] if first % 3 == 0 && last == first + 2))
}
