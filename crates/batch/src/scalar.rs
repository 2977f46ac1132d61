//! The scalar twin: Gotoh's recurrences, as the textbooks give them.

use strandline_model::{Mode, Scheme, Score};

/// Below any score, and safe to subtract from.
const IMPOSSIBLE: Score = Score::MIN / 2;

/// The optimal score, with the query down the rows. Each gap piece has its own `E` and `F`.
///
/// - `E[i,j] = max(E[i,j-1], H[i,j-1] - open) - extend`
/// - `F[i,j] = max(F[i-1,j], H[i-1,j] - open) - extend`
/// - `H[i,j] = max(H[i-1,j-1] + s(i,j), E[i,j], F[i,j])`, and at least 0 in a local alignment
pub(crate) fn score(Scheme { mode, scoring, .. }: &Scheme, query: &[u8], target: &[u8]) -> Score {
    let edge = |is_free: bool, length| if is_free { 0 } else { -scoring.gap_cost(length) };
    let floor = if *mode == Mode::Local { 0 } else { IMPOSSIBLE };

    // `H` and `E` of one column, from row 0.
    let mut column: Vec<(Score, [Score; 2])> =
        (0..=query.len()).map(|i| (edge(mode.frees_query_ends(), i), [IMPOSSIBLE; 2])).collect();
    let (mut anywhere, mut in_last_row) = (0, column[query.len()].0);
    for (j, &letter) in (1..).zip(target) {
        let (mut above, mut f) = (edge(mode.frees_target_ends(), j), [IMPOSSIBLE; 2]);
        let mut diagonal = std::mem::replace(&mut column[0].0, above);
        for ((h, e), &code) in column[1..].iter_mut().zip(query) {
            let mut best = (diagonal + Score::from(scoring.pair(code, letter))).max(floor);
            for ((e, f), piece) in e.iter_mut().zip(&mut f).zip(scoring.gap_pieces()) {
                *e = (*e).max(*h - piece.open) - piece.extend;
                *f = (*f).max(above - piece.open) - piece.extend;
                best = best.max(*e).max(*f);
            }
            above = best;
            diagonal = std::mem::replace(h, above);
            anywhere = anywhere.max(above);
        }
        in_last_row = in_last_row.max(above);
    }
    match mode {
        Mode::Local => anywhere,
        Mode::Semiglobal => in_last_row,
        Mode::Overlap => column.iter().map(|&(h, _)| h).fold(in_last_row, Score::max),
        _ => column[query.len()].0,
    }
}
