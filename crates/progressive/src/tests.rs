//! Whole alignments.

use std::ops::Range;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde::Serialize;
use serde::de::DeserializeOwned;
use strandline_model::{Alone, Matrix, Preset};

use super::*;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

pub(crate) const AMINO_ACIDS: &[u8] = b"ARNDCQEGHILKMFPSTWYV";

/// Letters that depend only on the seed.
pub(crate) fn random(letters: &[u8], length: usize, seed: u64) -> Vec<u8> {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mut next = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        letters[(state >> 33) as usize % letters.len()]
    };
    (0..length).map(|_| next()).collect()
}

/// The rows of the alignment, once it and its tree are seen to be well formed.
fn rows(sequences: &[impl AsRef<[u8]>], options: &Options) -> Vec<String> {
    let sequences: Vec<&[u8]> = sequences.iter().map(AsRef::as_ref).collect();
    let (alignment, tree) = align(&Alone, &sequences, options);
    let mut heights = vec![Some(0.0); sequences.len()];
    for join in &tree.joins {
        for child in join.children {
            assert!(heights[child].take().expect("a node has one parent") <= join.height);
        }
        heights.push(Some(join.height));
    }
    assert_eq!(tree.joins.len(), sequences.len().saturating_sub(1));
    assert_eq!(alignment.columns.len(), sequences.len());
    let mut rows = vec![vec![b'-'; alignment.width]; sequences.len()];
    for ((row, columns), letters) in rows.iter_mut().zip(&alignment.columns).zip(sequences) {
        assert!(columns.len() == letters.len() && columns.is_sorted_by(|a, b| a < b));
        columns.iter().zip(letters).for_each(|(&column, &letter)| row[column as usize] = letter);
    }
    assert!((0..alignment.width).all(|column| rows.iter().any(|row| row[column] != b'-')));
    rows.into_iter().map(|row| String::from_utf8(row).unwrap()).collect()
}

/// Asserts that `expected` is found again once its gaps are removed.
fn recovers(alphabet: Alphabet, expected: &[&str]) {
    let sequences: Vec<String> = expected.iter().map(|row| row.replace('-', "")).collect();
    assert_eq!(rows(&sequences, &Options::new(alphabet)), expected);
}

#[test]
fn degenerate_families_align() {
    for alphabet in [Alphabet::Dna, Alphabet::Protein] {
        recovers(alphabet, &[]);
        recovers(alphabet, &["ACGT"]);
        recovers(alphabet, &["", ""]);
        recovers(alphabet, &["ACGTNX", "acgtnx", "ACGTNX"]);
        recovers(alphabet, &["ACGT", "----", "ACGT"]);
        rows(&["AAAA", "CCCCCC", "G", "?"], &Options::new(alphabet));
    }
}

#[test]
fn insertions_deletions_and_fragments_find_their_place() {
    let protein = [
        "MKWVTFISLLHC---FSSAYRGVFRRDAHKSE",
        "MKWVTFLSLLHCPPPFSSAYRGVFRRDTHKSE",
        "MKWITFISLLHC---FSSAYRG--RRDAHKSE",
        "----------------SSAYRGVFRRDAH---",
    ];
    recovers(Alphabet::Protein, &protein);
    let dna = ["GATTACAGGC---ATCGTTAGCA", "GATTACAGGCTTTATCGTTAGCA", "--UUACAGGC---AUCGUUAG--"];
    recovers(Alphabet::Dna, &dna);
}

/// `ancestor` with a gap in place of `missing`, and about one letter in `period` changed.
fn descendant(ancestor: &[u8], missing: Range<usize>, period: usize) -> String {
    let far = |at: usize| at + 20 < missing.start || at > missing.end + 20;
    let letter = |(at, &letter): (usize, &u8)| match letter {
        _ if missing.contains(&at) => '-',
        b'A' if at % period == 0 && far(at) => 'G',
        _ if at % period == 0 && far(at) => 'A',
        _ => char::from(letter),
    };
    ancestor.iter().enumerate().map(letter).collect()
}

#[test]
fn genomes_align_with_or_without_words_in_common() {
    for (length, periods) in [(30_000, [97, 101, 103]), (3000, [7, 9, 11])] {
        let mut genome = random(b"ACGT", length, 1);
        // No gap can slide.
        genome[999..=1000].copy_from_slice(b"CT");
        genome[1399..=1400].copy_from_slice(b"GC");
        let missing = [1000..1400, 0..500, length - 700..length];
        let rows: Vec<_> =
            missing.into_iter().zip(periods).map(|(m, p)| descendant(&genome, m, p)).collect();
        recovers(Alphabet::Dna, &rows.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

#[test]
fn a_family_too_large_for_all_distances_aligns() {
    let ancestor = b"MKWVTFISLHCDPEYQARGNVFWRDAHKSEMCTYPLIQWDGHNCFYKMREPLTVIGSAQ";
    let member = |index: usize| descendant(ancestor, 28..28 + index % 2 * 3, 5 + index % 50);
    let rows: Vec<String> = (0..4200).map(member).collect();
    recovers(Alphabet::Protein, &rows.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn the_users_scores_decide() {
    let aligned = |change: fn(&mut SchemeOptions)| {
        let mut flags = SchemeOptions::default();
        change(&mut flags);
        let scoring = scoring(Alphabet::Dna, &flags).unwrap();
        let sequences = ["GATTACAGCTTGCATGGTCCA", "GATTACAGCTGCATCGGTCCA", "GATTACAGCTTGCATGGTCCA"];
        rows(&sequences, &Options { scoring, ..Options::new(Alphabet::Dna) }).swap_remove(1)
    };
    assert_eq!(aligned(|flags| flags.gap_open = Some(40.into())).len(), 21);
    assert_eq!(aligned(|flags| flags.gap_open = Some(2.into())).len(), 22);
    assert_eq!(aligned(|flags| flags.preset = Some(Preset::Edit)).len(), 22);
    assert_eq!(aligned(|flags| flags.mismatch = Some(10_000_000.into())).len(), 22);
    assert_eq!(aligned(|flags| flags.matrix = Matrix::parse("flat", "N\nN 0").ok()).len(), 21);
}

/// Runs tasks last first.
struct Backwards;

impl Team for Backwards {
    fn share<T>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        self.local(count, task)
    }

    fn local<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let mut results: Vec<T> = (0..count).rev().map(task).collect();
        results.reverse();
        results
    }
}

#[test]
fn the_order_of_tasks_changes_nothing() {
    let part = |seed: u64| random(AMINO_ACIDS, 200 + seed as usize, seed);
    let member =
        |index: u64| [part(0), part(1 + index % 3), part(4 + index % 6), part(10 + index)].concat();
    let sequences: Vec<Vec<u8>> = (0..24).map(member).collect();
    let sequences: Vec<&[u8]> = sequences.iter().map(Vec::as_slice).collect();
    let options = Options::new(Alphabet::Protein);
    assert_eq!(align(&Backwards, &sequences, &options), align(&Alone, &sequences, &options));
}

/// Copies of an ancestor, each with some stretches replaced.
pub(crate) fn family(letters: &'static [u8]) -> impl Strategy<Value = Vec<Vec<u8>>> {
    let edits = vec((0..150usize, 0..12usize, vec(select(letters), 0..12)), 0..8);
    (vec(select(letters), 0..150), vec(edits, 2..14)).prop_map(|(ancestor, members)| {
        let descend = |edits: Vec<(usize, usize, Vec<u8>)>| {
            edits.into_iter().fold(ancestor.clone(), |mut copy, (start, length, new)| {
                copy.splice(start.min(copy.len())..(start + length).min(copy.len()), new);
                copy
            })
        };
        members.into_iter().map(descend).collect()
    })
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn every_instruction_set_gives_the_same_alignment(
        protein in family(b"ARNDCQEGHILKMFPSTWYVX"),
        dna in family(b"ACGTACGTN"),
        refinements in 0..2usize,
    ) {
        for (alphabet, sequences) in [(Alphabet::Protein, protein), (Alphabet::Dna, dna)] {
            let options = Options { refinements: Some(refinements), ..Options::new(alphabet) };
            let expected = rows(&sequences, &Options { isa: Isa::SCALAR, ..options.clone() });
            for isa in Isa::available() {
                prop_assert_eq!(&rows(&sequences, &Options { isa, ..options.clone() }), &expected);
            }
        }
    }
}
