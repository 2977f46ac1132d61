//! Distances, trees and weights.

use strandline_model::{Alone, Alphabet, MultipleAlignment};
use strandline_simd::Isa;

use super::*;
use crate::tests::{AMINO_ACIDS, random};

/// Points on a line.
struct Line(Vec<f32>);

impl Metric for Line {
    const BATCH: usize = 3;

    fn landmarks(&self) -> usize {
        self.0.len()
    }

    fn distances(&self, batch: &[usize], others: &[usize]) -> Vec<f32> {
        batch
            .iter()
            .flat_map(|&a| others.iter().map(move |&b| (self.0[a] - self.0[b]).abs()))
            .collect()
    }
}

#[test]
fn the_nearest_clusters_join_first_and_crowds_share_their_weight() {
    let tree = cluster(4, triangle(&Alone, &Line(vec![0.0, 22.0, 2.0, 42.0]), &[0, 1, 2, 3]));
    let joins: Vec<_> = tree.joins.iter().map(|join| (join.children, join.height)).collect();
    // The first two points are 20.1 from the third and 40.1 from the last.
    assert_eq!(joins[..2], [([0, 2], 1.0), ([1, 3], 10.0)]);
    assert!(joins[2].0 == [4, 5] && (joins[2].1 - 10.55).abs() < 1e-4, "{joins:?}");
    for (found, expected) in weights(&tree).into_iter().zip([5.775, 10.275, 5.775, 10.275]) {
        assert!((found - expected).abs() < 1e-3, "{found}");
    }
}

#[test]
fn near_neighbours_suffice_for_the_single_linkage_of_points_on_a_line() {
    let line = Line((0..300).map(|index| (index * index) as f32).collect());
    let mut order: Vec<usize> = (0..300).collect();
    sparse::shuffle(&mut order, 7);
    assert!(!order.is_sorted());
    let tree = sparse::cluster(&Alone, &line, &order);
    let heights: Vec<f64> = tree.joins.iter().map(|join| join.height).collect();
    assert_eq!(heights, (0..299).map(|index| f64::from(index) + 0.5).collect::<Vec<_>>());
}

#[test]
fn distances_from_an_alignment_are_the_same_on_every_instruction_set() {
    let scores = Scores::new(&Options::new(Alphabet::Protein).scoring);
    // Rows of `W` alone have the greatest sums.
    let letters = [AMINO_ACIDS, b"W", b"WWCCYVX"];
    let rows: Vec<_> = (0..70).map(|row| random(letters[row % 3], 9 * row, row as u64)).collect();
    let sequences = scores.encode(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let columns = (0..70).map(|row| (0..9 * row).map(|at| at + at / (row + 1)).collect()).collect();
    let (alignment, all) = (MultipleAlignment { width: 700, columns }, Vec::from_iter(0..70));
    let distances =
        |isa| aligned::Aligned::new(&sequences, &alignment, &scores, isa).distances(&all, &all);
    let expected = distances(Isa::SCALAR);
    assert!(expected[69 * 70 + 69] < 1e-6 && expected[69 * 70 + 66] > 0.9);
    for isa in Isa::available() {
        assert!(distances(isa) == expected, "{isa}");
    }
}
