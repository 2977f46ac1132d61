//! Choosing among alignments of one family. A hard join can go either way, and the alignment that
//! is most like the others is the least likely to have had bad luck.

use strandline_model::{MultipleAlignment, Team};

/// The one of the `candidates` that differs from all others in the fewest pairs of letters, or the
/// last of one or two. A pair counts by the `weights` of its rows.
pub(crate) fn most_central(
    team: &impl Team,
    mut candidates: Vec<MultipleAlignment>,
    weights: &[f32],
) -> MultipleAlignment {
    let count = candidates.len();
    if count < 3 {
        return candidates.swap_remove(count - 1);
    }
    let shared = team.local(count * count, |at| {
        let (a, b) = (at / count, at % count);
        if b <= a { shared_pairs([&candidates[a], &candidates[b]], weights) } else { 0.0 }
    });
    let shared = |a: usize, b: usize| shared[a.max(b) * count + a.min(b)];
    let distance = |a, b| shared(a, a) + shared(b, b) - 2.0 * shared(a, b);
    let total = |a: usize| (0..count).map(|b| distance(a, b)).sum::<f64>();
    let best = (0..count).min_by(|&a, &b| total(a).total_cmp(&total(b)));
    candidates.swap_remove(best.expect("there are candidates"))
}

/// The weight of the ordered pairs of letters that share a column in both alignments.
fn shared_pairs([a, b]: [&MultipleAlignment; 2], weights: &[f32]) -> f64 {
    // For each column of `a`, the columns of `b` that its letters are in, and their weight there.
    let mut parts = vec![Vec::<(u32, f64)>::new(); a.width];
    for ((in_a, in_b), &weight) in a.columns.iter().zip(&b.columns).zip(weights) {
        for (&column, &other) in in_a.iter().zip(in_b) {
            let parts = &mut parts[column as usize];
            match parts.iter_mut().find(|part| part.0 == other) {
                Some(part) => part.1 += f64::from(weight),
                None => parts.push((other, weight.into())),
            }
        }
    }
    parts.iter().flatten().map(|&(_, weight)| weight * weight).sum()
}

#[cfg(test)]
mod tests {
    use strandline_model::Alone;

    use super::*;

    #[test]
    fn the_alignment_between_the_others_is_chosen_wherever_it_stands() {
        let against = |second: [u32; 3]| MultipleAlignment {
            width: 6,
            columns: vec![vec![0, 2, 4], second.into()],
        };
        let mut candidates = [[0, 2, 5], [0, 3, 5], [1, 3, 5], [0, 2, 4], [0, 2, 5]].map(against);
        for _ in 0..candidates.len() {
            candidates.rotate_left(1);
            assert_eq!(most_central(&Alone, candidates.to_vec(), &[1.0, 0.5]), against([0, 2, 5]));
        }
    }
}
