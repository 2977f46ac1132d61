//! Pairs that are taken one by one: the long ones for their scores, and the best for their hits.
//!
//! The scheduler takes them from the `queue`, and gives each a thread or a group of ranks. A pair
//! too narrow for a wavefront joins the queue in `parts`.

pub(crate) mod parts;
mod queue;

use std::sync::Arc;
use std::time::Instant;

use strandline_batch::Batch;
use strandline_model::{Alignment, Cigar, Mask, Op, Path, Score, Sequence};
use strandline_pairwise::BatchAligner;
use strandline_runtime::{Engine, Error, Executor, Weight};

use self::queue::Errand;
use crate::hunt::{Catch, Hunt};
use crate::leads::{Lead, Leads};
use crate::views::{MASKED, View, Views};
use crate::{Search, bytes};

/// Whether a pair of so many aligned letters is left out of a survey, so that threads or ranks can
/// share it.
pub(crate) fn is_put_aside(search: &Search, rows: usize, cols: usize) -> bool {
    Weight::is_long(rows, cols) || parts::overlap(search, rows, cols).is_some()
}

/// A query and a record, both numbered from 0.
pub(crate) struct Pair {
    pub query: usize,
    pub record: usize,
    pub target: Arc<Sequence>,
    /// The letters that are aligned. For scoring there is one lead, with all views of the query.
    pub leads: Vec<Lead>,
    /// No hit scores less.
    pub least: Score,
    /// Whether the batch kernel takes it.
    pub in_lanes: bool,
}

/// What rank 0 does with the outcome of a pair, given its index.
type Accept<'a, T> = dyn FnMut(usize, T) -> Result<(), Error> + 'a;

/// Scores rank 0's `pairs`, in no fixed order. Collective.
pub(crate) fn score(
    engine: &Engine,
    views: &Views,
    pairs: &[Pair],
    accept: &mut Accept<Leads>,
) -> Result<(), Error> {
    let (search, mut options) = (views.search, views.pairwise(false));
    // Where only the better strand counts, its score prunes the other.
    options.both_strands = search.strands() > 1 && search.hits_per_record == 1;
    let aligner = BatchAligner::new(options);
    let score = |executor: Executor, errand: &Errand| {
        let (began, part, own) = (Instant::now(), &errand.leads[0], views.of_query(errand.query));
        let query: Vec<_> = own.iter().map(|view| views.hidden(view)).collect();
        let query: Vec<&[u8]> = query.iter().map(AsRef::as_ref).collect();
        let target = views.hidden(errand.codes(part));
        let leads = if errand.in_lanes {
            let batch = Batch::for_queries(&views.scheme, search.isa, &[&target], &query);
            Leads::in_batch(search, (&batch, 1), &query, errand.least).remove(0)
        } else {
            let apart = if aligner.options().both_strands { &query[..1] } else { &query };
            let pairs: Vec<_> = apart.iter().map(|&view| [view, &target]).collect();
            let leads = |(place, Alignment { score, strand, .. })| {
                let view = View { query: place + View::of(strand).query, target: 0 };
                Leads::new(search, Lead { view, score, within: 0..target.len() }, errand.least)
            };
            let all = aligner.align(executor, &pairs)?.into_iter().map(leads);
            all.reduce(Leads::join).expect("a query has a view")
        };
        if let Executor::Thread(worker) = executor {
            worker.count(0..query[0].len() * query.len(), 0..target.len(), began);
        }
        Ok(leads.of_part(part.view.target, part.within.start))
    };
    queue::run(engine, (views, "score"), pairs, accept, |executor, errands| {
        errands.iter().map(|errand| score(executor, errand)).collect()
    })
}

/// Finds the hits among the leads of each of rank 0's `pairs`, in no fixed order. Collective.
pub(crate) fn hunt(
    engine: &Engine,
    views: &Views,
    pairs: &[Pair],
    accept: &mut Accept<Vec<Catch>>,
) -> Result<(), Error> {
    let aligner = BatchAligner::new(views.pairwise(true));
    queue::run(engine, (views, "hunt"), pairs, accept, |executor, errands| {
        let hunt = || hunt_together(executor, views, &aligner, errands);
        match executor {
            Executor::Thread(worker) if views.search.hits_per_record > 1 => {
                let tie_break = views.scheme.tie_break.to_string();
                worker.once(|| bytes::hash(&(errands, tie_break)).into(), hunt)
            }
            _ => hunt(),
        }
    })
}

/// Each round aligns one lead of every hunt, so that short pairs can share the lanes.
fn hunt_together(
    executor: Executor,
    views: &Views,
    aligner: &BatchAligner,
    errands: &[Errand],
) -> Result<Vec<Vec<Catch>>, Error> {
    let queries: Vec<_> = errands.iter().map(|errand| views.of_query(errand.query)).collect();
    let start = |errand: &Errand| Hunt::new(views.search, &errand.leads, errand.least);
    let mut hunts: Vec<Hunt> = errands.iter().map(start).collect();
    loop {
        let next = |(place, hunt): (usize, &mut Hunt)| Some((place, hunt.next_lead()?));
        let leads: Vec<_> = hunts.iter_mut().enumerate().filter_map(next).collect();
        if leads.is_empty() {
            return Ok(hunts.into_iter().map(|hunt| hunt.hits).collect());
        } else if matches!(executor, Executor::Thread(worker) if worker.is_stopping()) {
            return Err(Error::stopped());
        }
        let codes = |(place, lead): &(usize, Lead)| {
            [&queries[*place][lead.view.query][..], errands[*place].codes(lead)]
        };
        let hidden: Vec<_> =
            leads.iter().map(|own| codes(own).map(|all| views.hidden(all))).collect();
        let pairs: Vec<_> = hidden.iter().map(|[query, target]| [&query[..], target]).collect();
        for (own @ (place, lead), (_, mut alignment)) in
            leads.iter().zip(aligner.align(executor, &pairs)?)
        {
            let path = alignment.path.as_mut().expect("it was traced");
            if views.search.mask != Mask::None {
                path.cigar = as_given(path, codes(own));
            }
            path.target =
                lead.within.start + path.target.start..lead.within.start + path.target.end;
            hunts[*place].follow(lead.clone(), Some(Catch { view: lead.view, alignment }));
        }
    }
}

/// The columns of `path`, with `=` and `X` as the letters are without their masks.
fn as_given(path: &Path, [query, target]: [&[u8]; 2]) -> Cigar {
    let (mut query, mut target) =
        (query[path.query.clone()].iter(), target[path.target.clone()].iter());
    let column = |op: Op| {
        let letters =
            (op.takes_query().then(|| query.next()), op.takes_target().then(|| target.next()));
        match letters {
            (Some(Some(a)), Some(Some(b))) if (a ^ b) & !MASKED == 0 => (Op::Match, 1),
            (Some(_), Some(_)) => (Op::Mismatch, 1),
            _ => (op, 1),
        }
    };
    path.cigar.columns().map(column).collect()
}
