//! Whole alignments.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use strandline_model::Alone;

use super::*;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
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
