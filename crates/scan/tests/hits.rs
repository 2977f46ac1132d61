//! Holds a search to a plain recursive one, whose aligner fills the whole matrix.

use std::cmp::Reverse;
use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use strandline_formats::Slices;
use strandline_kernels::Isa;
use strandline_model::{
    Alphabet, Ambiguity, GeneticCode, Mask, Mode, Op, Scheme, SchemeOptions, Score, Sequence,
    Strand, Translate, reverse_complement,
};
use strandline_runtime::{Engine, Settings, Watch, World};
use strandline_scan::{Database, Hit, Search, scan};

/// The score, and the letters of the query and of the target, of the first optimal alignment.
/// A lower-case letter earns nothing if the search `masks`.
fn align(scheme: &Scheme, masks: bool, query: &[u8], target: &[u8]) -> (Score, [Range<usize>; 2]) {
    const NEVER: Score = Score::MIN / 2;
    let (scoring, is_local) = (&scheme.scoring, scheme.mode == Mode::Local);
    let (first, extend) = (scoring.gap_cost(1), Score::from(scoring.gap_extend()));
    let pair = |row: usize, col: usize| {
        let letters = [query[row - 1], target[col - 1]];
        let letters = letters.map(|own| if masks && own.is_ascii_lowercase() { b'X' } else { own });
        let [a, b] = letters.map(|letter| scoring.alphabet().code(letter).unwrap());
        let score = Score::from(scoring.pair(a, b));
        match (masks && letters.contains(&b'X'), scoring.alphabet()) {
            (false, _) => score,
            (true, Alphabet::Protein) => score.min(0),
            (true, _) => 0,
        }
    };
    // The best scores that end anyhow, in an insertion, and in a deletion.
    let mut cells = vec![vec![[0, NEVER, NEVER]; target.len() + 1]; query.len() + 1];
    for row in 1..=query.len() {
        cells[row][0][0] = if is_local { 0 } else { -scoring.gap_cost(row) };
        for col in 1..=target.len() {
            let up = (cells[row - 1][col][0] - first).max(cells[row - 1][col][1] - extend);
            let left = (cells[row][col - 1][0] - first).max(cells[row][col - 1][2] - extend);
            let best = (cells[row - 1][col - 1][0] + pair(row, col)).max(up).max(left);
            cells[row][col] = [if is_local { best.max(0) } else { best }, up, left];
        }
    }
    let rows = if is_local { 0 } else { query.len() }..=query.len();
    let ends = rows.flat_map(|row| (0..=target.len()).map(move |col| (row, col)));
    let end = ends.min_by_key(|&(row, col)| Reverse(cells[row][col][0])).unwrap();
    // A move is taken if the best path that arrives by it has the score that is still needed.
    let ((mut row, mut col), mut needed, mut gap) = (end, cells[end.0][end.1][0], 0);
    while row > 0 && col > 0 && !(is_local && needed == 0) {
        let refund = |kind| if gap == kind { first - extend } else { 0 };
        if cells[row - 1][col - 1][0] + pair(row, col) == needed {
            (needed, gap, row, col) = (needed - pair(row, col), 0, row - 1, col - 1);
        } else if cells[row][col][1] + refund(1) == needed {
            (needed, gap, row) = (needed + first - refund(1), 1, row - 1);
        } else {
            (needed, gap, col) = (needed + first - refund(2), 2, col - 1);
        }
    }
    (cells[end.0][end.1][0], [if is_local { row } else { 0 }..end.0, col..end.1])
}

/// One way to read a sequence: whether backwards, the bases skipped, and the bases of a letter.
#[derive(Clone, Copy)]
struct Reading(bool, usize, usize);

impl Reading {
    fn all(is_translated: bool, has_strands: bool) -> Vec<Self> {
        let unit = if is_translated { 3 } else { 1 };
        let strands = [false, true].into_iter().take(1 + usize::from(is_translated || has_strands));
        strands.flat_map(|back| (0..unit).map(move |skipped| Self(back, skipped, unit))).collect()
    }

    fn letters(self, given: &[u8], code: GeneticCode) -> Vec<u8> {
        let strand = if self.0 { reverse_complement(given) } else { given.to_vec() };
        let letter = |own: &[u8]| match (self.2, own.iter().any(u8::is_ascii_lowercase)) {
            (1, _) => own[0],
            (_, false) => code.translate(own),
            // A stop has no lower case, and any masked letter will do.
            (_, true) => b'x',
        };
        strand.get(self.1..).unwrap_or_default().chunks_exact(self.2).map(letter).collect()
    }

    fn on_strand(self, letters: &Range<usize>) -> Range<usize> {
        self.1 + self.2 * letters.start..self.1 + self.2 * letters.end
    }

    fn as_given(self, letters: &Range<usize>, length: usize) -> Range<usize> {
        let Range { start, end } = self.on_strand(letters);
        if self.0 { length - end..length - start } else { start..end }
    }
}

/// What decides the order of hits, and their letters of the query and of the record as given.
type Expected = ((Reverse<Score>, [usize; 4]), [Range<usize>; 2]);

/// A reading, and its letters.
type Read = (Reading, Vec<u8>);

struct Pair<'a> {
    search: &'a Search,
    lengths: [usize; 2],
    /// Each reading of the query and of the record.
    sides: [Vec<Read>; 2],
}

impl Pair<'_> {
    /// The best alignment on these `strands` in a `stretch` of the record's, and those on either side.
    fn hits(&self, strands: [bool; 2], stretch: Range<usize>, found: &mut Vec<Expected>) {
        let readings = |side: usize| {
            self.sides[side].iter().enumerate().filter(move |(_, own)| own.0.0 == strands[side])
        };
        let one =
            |((q, (down, query)), (t, (across, target))): ((usize, &Read), (usize, &Read))| {
                let is_inside = |at: &usize| {
                    let own = across.on_strand(&(*at..at + 1));
                    stretch.start <= own.start && own.end <= stretch.end
                };
                let (start, count) = (
                    (0..target.len()).find(is_inside)?,
                    (0..target.len()).filter(is_inside).count(),
                );
                let masks = self.search.mask != Mask::None;
                let (score, [rows, cols]) =
                    align(&self.search.scheme, masks, query, &target[start..start + count]);
                let cols =
                    Some(start + cols.start..start + cols.end).filter(|cols| !cols.is_empty())?;
                let spans = [
                    down.as_given(&rows, self.lengths[0]),
                    across.as_given(&cols, self.lengths[1]),
                ];
                Some((
                    ((Reverse(score), [q, t, rows.end, cols.end]), spans),
                    across.on_strand(&cols),
                ))
            };
        let all = readings(0).flat_map(|query| readings(1).map(move |target| (query, target)));
        let Some((hit, taken)) = all.filter_map(one).min_by_key(|(hit, _)| hit.0) else { return };
        if self.search.min_score.is_none_or(|least| least <= hit.0.0.0.into()) {
            found.push(hit);
            self.hits(strands, stretch.start..taken.start, found);
            self.hits(strands, taken.end..stretch.end, found);
        }
    }
}

fn expected(search: &Search, given: [&[u8]; 2]) -> Vec<(Score, [Range<usize>; 2])> {
    let translated = search.translate.map_or([false; 2], Translate::sides);
    let sides = [0, 1].map(|side| {
        let readings = Reading::all(translated[side], side == 0 && search.both_strands).into_iter();
        readings.map(|own| (own, own.letters(given[side], search.genetic_code))).collect()
    });
    let (pair, mut found) = (Pair { search, lengths: given.map(<[u8]>::len), sides }, Vec::new());
    for strands in [[false, false], [false, true], [true, false], [true, true]] {
        pair.hits(strands, 0..given[1].len(), &mut found);
    }
    found.sort_by_key(|hit| hit.0);
    found
        .into_iter()
        .take(search.hits_per_record)
        .map(|(order, spans)| (order.0.0, spans))
        .collect()
}

/// The hits that align a letter of their record, by its place.
fn found(search: &Search, records: &[Vec<u8>], threads: usize) -> Vec<Vec<Hit>> {
    let world = World::local(threads).unwrap();
    let engine = Engine::new(&world, Settings::default(), Watch::default(), &[]).unwrap();
    let mut rest =
        Slices::of("records", records.iter().map(|own| Sequence::new("r", &own[..])).collect());
    let database = Database { first: rest.next().unwrap().unwrap(), rest, table: None };
    let findings = scan(&engine, search, Some(database)).unwrap().unwrap();
    assert!(findings.hits.is_sorted_by_key(|hit| Reverse(hit.alignment.score)));
    let mut by_record = vec![Vec::new(); records.len()];
    for hit in findings
        .hits
        .into_iter()
        .filter(|hit| !hit.alignment.path.as_ref().unwrap().target.is_empty())
    {
        by_record[findings.places[hit.target]].push(hit);
    }
    by_record
}

fn assert_as_expected(search: &Search, query: &[u8], records: &[Vec<u8>], threads: usize) {
    let all = found(search, records, threads);
    for (record, hits) in records.iter().zip(&all) {
        let summary = |hit: &Hit| {
            let path = hit.alignment.path.clone().unwrap();
            if hit.frames.is_none() {
                let own = &query[path.query.clone()];
                let own = if hit.alignment.strand == Strand::Forward {
                    own.to_vec()
                } else {
                    reverse_complement(own)
                };
                let (mut own, mut other) = (own.iter(), record[path.target.clone()].iter());
                for op in path.cigar.columns() {
                    let [a, b] = [(op.takes_query(), &mut own), (op.takes_target(), &mut other)]
                        .map(|(takes, letters)| {
                            takes.then(|| letters.next().unwrap().to_ascii_uppercase())
                        });
                    assert_eq!(a == b, op == Op::Match);
                }
            }
            (hit.alignment.score, [path.query, path.target])
        };
        assert_eq!(hits.iter().map(summary).collect::<Vec<_>>(), expected(search, [query, record]));
    }
}

fn search_of(options: &SchemeOptions, translate: Option<Translate>, query: &[u8]) -> Search {
    let alphabet = if translate.is_some() { Alphabet::Protein } else { Alphabet::Dna };
    let mut search =
        Search::new(options.resolve(alphabet, Mode::Local).unwrap(), Vec::new(), "records".into());
    search.translate = translate;
    search.queries = vec![search.alphabets()[0].encode(query).unwrap()];
    search.lowercase = vec![
        (0..query.len())
            .filter(|&at| query[at].is_ascii_lowercase())
            .map(|at| at..at + 1)
            .collect(),
    ];
    search
}

fn dna(lengths: Range<usize>) -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(
        prop_oneof![60 => select(&b"ACGT"[..]), 1 => select(&b"NRY"[..])],
        lengths,
    )
}

/// A query, and records with copies of it: whole or cut, changed or not, on either strand, and
/// side by side or apart.
fn planted(rows: Range<usize>, spacer: usize) -> impl Strategy<Value = (Vec<u8>, Vec<Vec<u8>>)> {
    let copy = (prop_oneof![dna(0..3), dna(0..spacer)], 0..200usize, 0..400usize, any::<bool>());
    let records = prop::collection::vec((prop::collection::vec(copy, 0..6), dna(6..40)), 1..4);
    (dna(rows), records).prop_map(|(query, records)| {
        let copy = |(spacer, cut, changed, is_reversed): (Vec<u8>, usize, usize, bool)| {
            let mut own = query[..query.len().min(cut)].to_vec();
            own.get_mut(changed / 2).into_iter().for_each(|base| *base = b'A');
            own.splice(own.len() / 2..own.len() / 2, b"GTC".repeat(changed % 4 / 3));
            [spacer, if is_reversed { reverse_complement(&own) } else { own }].concat()
        };
        let records = records
            .into_iter()
            .map(|(copies, end)| copies.into_iter().flat_map(copy).chain(end).collect());
        let records = records.collect();
        (query, records)
    })
}

fn lower(letters: &mut [u8], at: usize) {
    let start = at % letters.len();
    letters[start..].iter_mut().take(at % 7).for_each(u8::make_ascii_lowercase);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(18),
        failure_persistence: None,
        max_shrink_time: 20_000,
        ..Default::default()
    })]

    #[test]
    fn the_hits_of_dna_are_those_of_a_recursive_search(
        (mut query, mut records) in planted(4..40, 900),
        (mode, iupac, both_strands) in (select(&[Mode::Local, Mode::Semiglobal][..]), any::<bool>(), any::<bool>()),
        scores in select(&[[2, 4, 4, 2], [1, 1, 0, 1], [9, 5, 3, 4]][..]),
        (most, least) in (select(&[1, 2, 5, usize::MAX][..]), prop::option::weighted(0.8, 0..30i64)),
        masked in prop::option::of(0..1000usize),
        (isa, threads) in (select(Isa::available().into_iter().collect::<Vec<_>>()), 1..3usize),
    ) {
        let mut options = SchemeOptions::default();
        [options.matched, options.mismatch, options.gap_open, options.gap_extend] = scores.map(|own: i64| Some(own.into()));
        (options.mode, options.ambiguous) = (Some(mode), iupac.then_some(Ambiguity::Iupac));
        masked.inspect(|&at| records.iter_mut().chain([&mut query]).for_each(|own| lower(own, at)));
        let mut search = search_of(&options, None, &query);
        (search.hits_per_record, search.min_score) = (most, least.map(Into::into));
        (search.isa, search.both_strands) = (isa, both_strands);
        search.mask = masked.map_or(Mask::None, |_| Mask::Lowercase);
        assert_as_expected(&search, &query, &records, threads);
    }

    #[test]
    fn translated_hits_are_those_of_each_frame_apart(
        (mut query, mut records) in planted(12..70, 700),
        translate in select(Translate::ALL),
        code in select(GeneticCode::all().collect::<Vec<_>>()),
        mode in select(&[Mode::Local, Mode::Semiglobal][..]),
        (most, least) in (select(&[1, 3, usize::MAX][..]), 10..40i64),
        masked in prop::option::of(0..1000usize),
        threads in 1..3usize,
    ) {
        let [is_dna, are_dna] = translate.sides();
        if !is_dna {
            query = Reading(false, 0, 3).letters(&query, code);
        } else if !are_dna {
            records.iter_mut().for_each(|own| *own = Reading(false, 1, 3).letters(own, code));
        }
        masked.inspect(|&at| records.iter_mut().chain([&mut query]).for_each(|own| lower(own, at)));
        let mut options = SchemeOptions::default();
        options.mode = Some(mode);
        let mut search = search_of(&options, Some(translate), &query);
        (search.hits_per_record, search.min_score, search.genetic_code) = (most, Some(least.into()), code);
        search.mask = masked.map_or(Mask::None, |_| Mask::Lowercase);
        assert_as_expected(&search, &query, &records, threads);
    }
}

/// Its record is long enough for runs of windows, and for parts on several threads.
#[test]
fn copies_across_the_cuts_of_a_long_record_are_each_found_once() {
    let base = |at: u64| b"ACGT"[(xxhash_rust::xxh3::xxh3_64(&at.to_le_bytes()) % 4) as usize];
    let (query, mut record): (Vec<u8>, Vec<u8>) =
        ((0..300).map(base).collect(), (300..400_300).map(base).collect());
    let starts: Vec<usize> = (0..120).map(|copy| 1000 + 3301 * copy).collect();
    for (copy, &start) in starts.iter().enumerate() {
        record[start..][..300].copy_from_slice(&if copy % 3 == 0 {
            reverse_complement(&query)
        } else {
            query.clone()
        });
    }
    let protein = Reading(false, 0, 3).letters(&query, GeneticCode::default());
    for (translate, query, least) in
        [(None, &query, 100), (Some(Translate::Database), &protein, 300)]
    {
        let mut search = search_of(&SchemeOptions::default(), translate, query);
        (search.hits_per_record, search.min_score, search.both_strands) =
            (1000, Some(least.into()), true);
        for threads in [1, 3] {
            let hits = found(&search, std::slice::from_ref(&record), threads).remove(0);
            let mut spans: Vec<_> =
                hits.into_iter().map(|hit| hit.alignment.path.unwrap().target).collect();
            spans.sort_by_key(|span| span.start);
            assert_eq!(spans, starts.iter().map(|&start| start..start + 300).collect::<Vec<_>>());
        }
    }
}
