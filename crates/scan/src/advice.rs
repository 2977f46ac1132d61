//! Warnings of hits that are optimal, but likely to mislead.

use strandline_model::{Mask, Mode, Op, Strand};

use crate::mask::low_complexity;
use crate::views::{MASKED, View, Views};
use crate::{Hit, Search};

/// A hit of a greater E-value is not taken for a relative in any case.
const CHANCE: f64 = 0.01;
/// More hits than this in a record, with nothing to hold them back, are mostly chance.
const MANY_HITS: usize = 100;

pub(crate) fn warn(views: &Views, hits: &[Hit]) {
    let (search, by_query) = (views.search, hits.chunk_by(|a, b| a.query == b.query));
    let is_unlimited = search.min_score.is_none() && search.max_evalue.is_none();
    let is_flooded =
        |own: &[Hit]| own.iter().filter(|hit| hit.target == own[0].target).count() > MANY_HITS;
    if search.hits_per_record > MANY_HITS && is_unlimited && by_query.clone().any(is_flooded) {
        tracing::warn!(
            "without a threshold, most of these hits are chance; give --min-score or --max-evalue"
        );
    }
    let (flagged, what): (Vec<usize>, _) = match search.mask {
        Mask::None if search.scheme.mode == Mode::Local => (
            by_query.filter(|own| are_simple(views, own)).map(|own| own[0].query).collect(),
            "has hits that are mostly of low complexity, and may be no relatives; give --mask \
             low-complexity",
        ),
        Mask::None => return,
        _ => (
            (0..search.queries.len()).filter(|&query| is_all_masked(views, query)).collect(),
            "is masked throughout, and can find nothing; give --mask none",
        ),
    };
    match flagged[..] {
        [] => {}
        [only] => tracing::warn!("query {} {what}", only + 1),
        [first, ..] => {
            tracing::warn!("query {}, like {} more, {what}", first + 1, flagged.len() - 1)
        }
    }
}

fn is_all_masked(views: &Views, query: usize) -> bool {
    let own = views.of_query(query);
    !own[0].is_empty() && own.iter().flatten().all(|&code| code >= MASKED)
}

/// Whether most of a query's significant `hits` have most of their matches in stretches of low complexity.
fn are_simple(views: &Views, hits: &[Hit]) -> bool {
    let hits: Vec<_> =
        hits.iter().filter(|hit| hit.significance.is_none_or(|own| own.evalue <= CHANCE)).collect();
    let Some(first) = hits.first() else { return false };
    let (query, alphabet) = (views.of_query(first.query), views.scheme.scoring.alphabet());
    let simple_letters = |codes: &Vec<u8>| {
        let mut is_simple = vec![false; codes.len()];
        low_complexity(views.search.isa, alphabet, codes)
            .into_iter()
            .for_each(|own| is_simple[own].fill(true));
        is_simple
    };
    let letters: Vec<_> = query.iter().map(simple_letters).collect();
    let is_simple = |hit: &&&Hit| {
        let (view, start) = place_in_query(views.search, hit);
        let mut own = letters[view].iter().skip(start);
        let Some(path) = &hit.alignment.path else {
            return 2 * own.filter(|&&is| is).count() > letters[view].len();
        };
        let columns = path.cigar.columns().filter(|op| op.takes_query());
        let matches = columns.zip(&mut own).filter(|&(op, _)| op == Op::Match);
        matches.map(|(_, &is_simple)| if is_simple { 1 } else { -1 }).sum::<i64>() > 0
    };
    2 * hits.iter().filter(is_simple).count() > hits.len()
}

/// The view of the query that a `hit` aligns, and its first letter there.
fn place_in_query(search: &Search, hit: &Hit) -> (usize, usize) {
    let (view, strand) = match hit.frames {
        Some(frames) => (
            if frames.query < 0 { 2 - frames.query } else { (frames.query - 1).max(0) } as usize,
            frames.strands()[0],
        ),
        None => (View::of(hit.alignment.strand).query, hit.alignment.strand),
    };
    let start = hit.alignment.path.as_ref().map_or(0, |path| match strand {
        Strand::Forward => path.query.start,
        Strand::Reverse => search.queries[hit.query].len() - path.query.end,
    });
    (view, start / search.units()[0])
}
