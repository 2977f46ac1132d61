//! Members that are much shorter than others.

use super::{Family, columns, relatives, texts};
use crate::support::{DNA, PROTEIN, Random};

/// Some `whole` copies of one sequence with substitutions, and fragments of further copies.
fn with_fragments(alphabet: &'static str, [whole, parts]: [usize; 2]) -> (Family, Vec<usize>) {
    let mut random = Random::new((whole + parts) as u64, alphabet);
    let ancestor = random.sequence(900);
    let (mut sequences, mut starts) = (Vec::new(), Vec::new());
    for number in 0..whole + parts {
        let (start, length) = if number < whole { (0, 900) } else { (random.within(0..810), 90) };
        let mut copy = ancestor[start..][..length].to_owned();
        for _ in 0..length / 30 {
            let at = random.within(5..length - 5);
            copy.replace_range(at..=at, &random.sequence(1));
        }
        sequences.push(copy);
        starts.push(start);
    }
    (Family::of(sequences), starts)
}

#[test]
fn fragments_land_where_they_are_from_and_split_no_whole_row() {
    for alphabet in [DNA, PROTEIN] {
        let tree = [[1, 2], [1, 120], [5, 12], [20, 4]].map(|counts| (counts, ""));
        let consistency = [[1, 120], [5, 12]].map(|counts| (counts, "--method consistency"));
        for (counts, method) in tree.into_iter().chain(consistency) {
            let (family, starts) = with_fragments(alphabet, counts);
            let result = family.align(method);
            assert_eq!(result["alignment_length"], 900, "{counts:?}");
            for ((row, start), letters) in
                texts(&result["rows"]).iter().zip(starts).zip(&family.sequences)
            {
                assert_eq!(&row[start..][..letters.len()], letters, "{counts:?}");
            }
        }
    }
}

#[test]
fn fragments_are_placed_alike_anywhere() {
    with_fragments(PROTEIN, [5, 12]).0.assert_same_anywhere("");
    with_fragments(DNA, [3, 8]).0.assert_same_anywhere("--method consistency");
}

#[test]
fn a_domain_is_no_fragment_of_a_long_protein_that_lacks_it() {
    let mut random = Random::new(3, PROTEIN);
    let mut sequences = relatives(&mut random, 12, 80);
    sequences.push(sequences[0].clone());
    sequences.push(random.sequence(400));
    let (alone, with_stranger) = (Family::of(sequences[..13].into()), Family::of(sequences));
    let shared_columns = |family: &Family| {
        let rows = texts(&family.align("")["rows"]);
        let is_shared = |at: &usize| rows[..13].iter().all(|row| row.as_bytes()[*at] != b'-');
        columns(&rows[0]).into_iter().filter(is_shared).count()
    };
    let (without, with) = (shared_columns(&alone), shared_columns(&with_stranger));
    assert!(without > 30 && with + 4 >= without, "{without} {with}");
}
