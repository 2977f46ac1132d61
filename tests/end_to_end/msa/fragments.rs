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
fn a_peptide_follows_its_source_where_the_profile_of_a_varied_family_misleads() {
    let mut random = Random::new(5, PROTEIN);
    let mut rows = Vec::from_iter((0..60).map(|_| random.sequence(100)));
    // Every row has a third of the peptide, but in another place than the row that it is from.
    let peptide = rows[7][20..38].to_owned();
    rows.iter_mut().for_each(|row| row.replace_range(70..76, &peptide[6..12]));
    let (given, family) = (Family::of(rows), Family::of(vec![peptide]));
    let added = family.launch("--add").arg(given.sandbox.path("family.fa")).alignment();
    assert_eq!(columns(&texts(&added["rows"])[60]), Vec::from_iter(20..38));
}

#[test]
fn most_members_may_lack_an_end_and_leave_the_whole_ones_as_they_align_alone() {
    for alphabet in [DNA, PROTEIN] {
        let mut random = Random::new(4, alphabet);
        let ancestor = random.sequence(300);
        let mut sequences = Vec::from_iter((0..8).map(|_| random.mutate(&ancestor, 12)));
        // These are too long to be taken for fragments by their length.
        sequences.extend((0..40).map(|at| random.mutate(&ancestor[at % 2 * 110..][..190], 8)));
        let (whole, family) = (Family::of(sequences[..8].into()), Family::of(sequences));
        for method in ["--method tree", "--method consistency"] {
            let rows = texts(&family.align(method)["rows"]);
            let is_used = |at: &usize| rows[..8].iter().any(|row| row.as_bytes()[*at] != b'-');
            let used = Vec::from_iter((0..rows[0].len()).filter(is_used));
            let part = |row: &String| String::from_iter(used.iter().map(|&at| &row[at..=at]));
            let expected = texts(&whole.align(method)["rows"]);
            assert_eq!(Vec::from_iter(rows[..8].iter().map(part)), expected, "{method}");
        }
        family.assert_same_anywhere("");
    }
}

#[test]
fn many_halves_are_not_stacked_on_each_other() {
    let mut random = Random::new(6, DNA);
    let ancestor = random.sequence(400);
    let mut sequences = Vec::from_iter((0..3).map(|_| random.mutate(&ancestor, 20)));
    sequences.extend((0..40).map(|index| random.mutate(&ancestor[index % 2 * 185..][..215], 20)));
    let rows = texts(&Family::of(sequences).align("")["rows"]);
    let middle = |row: &String| columns(row)[100];
    let [left, right] = [3, 4].map(|first| rows[first..].iter().step_by(2).map(middle));
    assert!(left.max().unwrap() + 150 < right.min().unwrap());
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
