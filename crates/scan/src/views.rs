//! The sequences as the kernels see them. A *view* is one strand of a DNA query, one reading frame of
//! a sequence that is translated, or else the sequence itself.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::{Alignment, Alphabet, Frames, Mask, Path, Scheme, Strand};
use strandline_pairwise::{Options, oriented};

use crate::Search;
use crate::mask::low_complexity;

/// Set on the code of a letter that earns nothing.
pub(crate) const MASKED: u8 = 0x80;
const DNA_CODES: usize = 16;

/// A view of a query and one of a record. Frames count 1, 2, 3, -1, -2, -3, and the first wins a tie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct View {
    pub query: usize,
    pub target: usize,
}

pub(crate) struct Views<'a> {
    pub search: &'a Search,
    /// What the kernels score by.
    pub scheme: Scheme,
    /// The residue of each three codes of DNA, if anything is translated.
    codons: Vec<u8>,
    complements: Vec<u8>,
}

impl<'a> Views<'a> {
    pub fn new(search: &'a Search) -> Self {
        let mut scheme = search.scheme.clone();
        if search.mask != Mask::None {
            scheme.scoring = scheme.scoring.with_masking();
        }
        let residue = |codon: usize| {
            let letters =
                [8, 4, 0].map(|shift| Alphabet::Dna.letters()[(codon >> shift) % DNA_CODES]);
            Alphabet::Protein.code(search.genetic_code.translate(&letters)).expect("it is protein")
        };
        let codons =
            search.translate.iter().flat_map(|_| 0..DNA_CODES.pow(3)).map(residue).collect();
        let descending: Vec<u8> = (0..DNA_CODES as u8).rev().collect();
        Self { search, scheme, codons, complements: oriented(&descending, Strand::Reverse).into() }
    }

    /// For aligning one view with another.
    pub fn pairwise(&self, traced: bool) -> Options {
        let mut options = Options::new(self.scheme.clone());
        (options.isa, options.paths) = (self.search.isa, traced.into());
        options
    }

    /// The codes of each view of a query, with [`MASKED`] on those that are.
    pub fn of_query(&self, query: usize) -> Vec<Vec<u8>> {
        let mut codes = self.search.queries[query].clone();
        let lowercase =
            self.search.lowercase.get(query).filter(|_| self.search.mask == Mask::Lowercase);
        lowercase.into_iter().flatten().for_each(|own| mark(&mut codes[own.clone()]));
        let mut views = self.read(0, codes);
        if self.search.strands() > 1 {
            views.push(self.other_strand(&views[0]));
        }
        views
    }

    /// The same for a record, given its `letters` and their `codes`.
    pub fn of_record(&self, letters: &[u8], mut codes: Vec<u8>) -> Vec<Vec<u8>> {
        if self.search.mask == Mask::Lowercase {
            let masks = letters.iter().map(|letter| MASKED * u8::from(letter.is_ascii_lowercase()));
            codes.iter_mut().zip(masks).for_each(|(code, mask)| *code |= mask);
        }
        self.read(1, codes)
    }

    fn read(&self, side: usize, codes: Vec<u8>) -> Vec<Vec<u8>> {
        let mut views = if self.search.units()[side] == 1 {
            vec![codes]
        } else {
            let other = self.other_strand(&codes);
            let strands = [&codes, &other].into_iter();
            strands
                .flat_map(|bases| [0, 1, 2].map(|skipped| self.translated(bases, skipped)))
                .collect()
        };
        for view in views.iter_mut().filter(|_| self.search.mask == Mask::LowComplexity) {
            let found = low_complexity(self.search.isa, self.scheme.scoring.alphabet(), view);
            found.into_iter().for_each(|own| mark(&mut view[own]));
        }
        views
    }

    fn other_strand(&self, bases: &[u8]) -> Vec<u8> {
        let complement =
            |&code: &u8| self.complements[usize::from(code) % DNA_CODES] | code & MASKED;
        bases.iter().rev().map(complement).collect()
    }

    fn translated(&self, bases: &[u8], skipped: usize) -> Vec<u8> {
        let residue = |&[a, b, c]: &[u8; 3]| {
            let [x, y, z] = [a, b, c].map(|code| usize::from(code) % DNA_CODES);
            self.codons[x << 8 | y << 4 | z] | (a | b | c) & MASKED
        };
        bases.get(skipped..).unwrap_or_default().as_chunks().0.iter().map(residue).collect()
    }

    /// Some `codes` of a view as they are scored: with `X` for those that are masked.
    pub fn hidden<'c>(&self, codes: &'c [u8]) -> Cow<'c, [u8]> {
        let unknown = self.scheme.scoring.alphabet().code(b'X').expect("both alphabets have it");
        match self.search.mask {
            Mask::None => codes.into(),
            _ => codes.iter().map(|&code| if code < MASKED { code } else { unknown }).collect(),
        }
    }
}

fn mark(codes: &mut [u8]) {
    codes.iter_mut().for_each(|code| *code |= MASKED);
}

impl View {
    /// That of an untranslated pair.
    pub fn of(strand: Strand) -> Self {
        Self { query: usize::from(strand == Strand::Reverse), target: 0 }
    }

    /// Whether the query is read backwards, and whether the record is.
    pub fn reversed(self, search: &Search) -> [bool; 2] {
        let [query, target] = search.units();
        [self.query >= query, self.target >= target]
    }

    /// The query's strand, relative to the record's.
    pub fn strand(self, search: &Search) -> Strand {
        let [query, target] = self.reversed(search);
        if query == target { Strand::Forward } else { Strand::Reverse }
    }

    /// Where some `letters` of this view of the record lie on their strand of it.
    pub fn on_strand(self, search: &Search, letters: &Range<usize>) -> Range<usize> {
        on_strand(self.target, search.units()[1], letters)
    }

    /// The letters of this view of the record that lie wholly within a `stretch` of their strand.
    pub fn within(self, search: &Search, stretch: Range<usize>) -> Range<usize> {
        let unit = search.units()[1];
        let [start, end] =
            [stretch.start, stretch.end].map(|at| at.saturating_sub(self.target % unit));
        start.div_ceil(unit)..end / unit
    }

    /// The frames, if anything is translated.
    pub fn frames(self, search: &Search) -> Option<Frames> {
        let frame = |view: usize, unit| if unit == 1 { 0 } else { [1, 2, 3, -1, -2, -3][view] };
        let [query, target] = search.units();
        let frames = [frame(self.query, query), frame(self.target, target)];
        search.translate.map(|_| Frames::new(frames, search.genetic_code))
    }

    /// An alignment of these views, as one of the whole query and record, which have these `lengths`.
    pub fn of_sequences(self, search: &Search, found: Alignment, lengths: [usize; 2]) -> Alignment {
        let span = |side: usize, letters: &Range<usize>| {
            let own = on_strand([self.query, self.target][side], search.units()[side], letters);
            let [start, end] = [own.start, own.end].map(|at| at.min(lengths[side]));
            if self.reversed(search)[side] {
                lengths[side] - end..lengths[side] - start
            } else {
                start..end
            }
        };
        let path = found.path.map(|own| Path {
            query: span(0, &own.query),
            target: span(1, &own.target),
            ..own
        });
        Alignment { score: found.score, strand: self.strand(search), path }
    }
}

fn on_strand(view: usize, unit: usize, letters: &Range<usize>) -> Range<usize> {
    view % unit + unit * letters.start..view % unit + unit * letters.end
}
