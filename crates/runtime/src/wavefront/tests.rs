//! Blocks, scouts and stops on one rank. The end-to-end tests run them under MPI.

use std::path::Path as Dir;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strandline_kernels::{AffineKernel, Cursor, Isa, Side, Walk};
use strandline_model::{Alphabet, Mode, Path, Scheme, Score, Scoring, TieBreak};

use super::*;
use crate::{ErrorKind, Settings, Watch, World};

/// A kernel that counts its fills and traces, and sets a flag at one of them.
struct Counted<'a> {
    inner: &'a AffineKernel<'a>,
    calls: AtomicUsize,
    stop: (usize, Arc<AtomicBool>),
}

impl Counted<'_> {
    fn counted(&self) -> &AffineKernel<'_> {
        let is_due = self.calls.fetch_add(1, Ordering::Relaxed) == self.stop.0;
        self.stop.1.fetch_or(is_due, Ordering::Relaxed);
        self.inner
    }
}

#[rustfmt::skip]
impl Kernel for Counted<'_> {
    fn fill(&self, tile: &Tile) -> Filled { self.counted().fill(tile) }
    fn trace(&self, tile: &Tile, walk: &mut Walk) { self.counted().trace(tile, walk) }
    fn shape(&self) -> Shape { self.inner.shape() }
    fn whole(&self) -> Tile { self.inner.whole() }
    fn split(&self, tile: &Tile, side: Side, cuts: &[usize]) -> Vec<Option<Border>> { self.inner.split(tile, side, cuts) }
    fn scores(&self, border: &Border) -> Vec<Score> { self.inner.scores(border) }
    fn only_end(&self, score: Score) -> Option<Cursor> { self.inner.only_end(score) }
    fn edge_end(&self) -> Option<Cursor> { self.inner.edge_end() }
    fn ends(&self, tile: &Tile, score: Score, limit: usize) -> Vec<Cursor> { self.inner.ends(tile, score, limit) }
    fn finish(&self, walk: &mut Walk) -> bool { self.inner.finish(walk) }
    fn tie_break(&self) -> Option<u64> { self.inner.tie_break() }
}

type Solved = (Score, Vec<Path>);

fn with_engine<T>(dir: Option<&Dir>, threads: usize, work: impl FnOnce(&Engine) -> T) -> T {
    let settings = Settings { checkpoint: dir.map(Dir::to_owned), ..Settings::default() };
    work(&Engine::new(&World::local(threads).unwrap(), settings, Watch::default(), b"job").unwrap())
}

/// A checkpoint that makes the next run use these tiles and blocks.
fn checkpoint(tile: (usize, usize), block: usize) -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    let blocks = wire::encode(&(tile, block));
    with_engine(Some(dir.path()), 1, |engine| {
        engine.journal.save(Entry::Blocks(0), &blocks).unwrap()
    });
    dir
}

/// The first three paths, unless the run is stopped at some call of its kernel, and how many it made.
fn attempt(
    dir: Option<&Dir>,
    inner: &AffineKernel,
    threads: usize,
    stop_at: usize,
) -> (Option<Solved>, usize) {
    with_engine(dir, threads, |engine| {
        let kernel = Counted { inner, calls: 0.into(), stop: (stop_at, engine.watch.stop.clone()) };
        let solved =
            engine.fill(&kernel, true).and_then(|own| Ok((own.score().unwrap(), own.paths(3)?)));
        let solved = solved.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Stopped));
        (solved.ok(), kernel.calls.into_inner())
    })
}

fn scheme(mode: Mode, tie_break: TieBreak) -> Scheme {
    let scoring = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
    Scheme {
        mode,
        scoring: if mode == Mode::Lcs { Scoring::lcs(Alphabet::Dna) } else { scoring },
        tie_break,
    }
}

/// Each column is a letter and a die, which may change the letter or drop it from one sequence.
fn relatives(columns: impl Iterator<Item = (u8, u8)> + Clone) -> [Vec<u8>; 2] {
    let changed = |(letter, die): (u8, u8)| (letter + u8::from(die == 2)) % 4;
    let query = columns.clone().filter(|&(_, die)| die != 0).map(|(letter, _)| letter);
    [query.collect(), columns.filter(|&(_, die)| die != 1).map(changed).collect()]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(17),
        failure_persistence: None,
        ..Default::default()
    })]

    /// Runs that prune and runs that do not take turns, since a later release may prune otherwise.
    #[test]
    fn any_blocks_and_stops_give_the_paths_of_one_tile(
        columns in prop::collection::vec((0..4u8, 0..40u8), 1..500),
        (die, moved) in (3..40u8, 0..100usize),
        mode in prop::sample::select(Mode::ALL),
        tile in (3..30usize, 3..30usize),
        block in prop_oneof![1..6usize, 15..40usize],
        runs in prop::collection::vec((1..4usize, 0..600usize, any::<bool>()), 0..5),
    ) {
        let [query, mut target] = relatives(columns.iter().map(|&(letter, own)| (letter, own % die)));
        let half = target.len() / 2;
        target[half..].rotate_left(moved.min(half));
        let scheme = scheme(mode, TieBreak::default());
        let kernel = || AffineKernel::new(&scheme, Isa::best(), &query, &target);
        let expected = attempt(None, &kernel(), 1, usize::MAX).0.unwrap();
        let kernels = [kernel(), kernel().pruned_below(expected.0)];
        let dir = checkpoint(tile, block);
        for (threads, stop_at, prunes) in runs.into_iter().chain([(3, usize::MAX, true)]) {
            let (found, _) = attempt(Some(dir.path()), &kernels[usize::from(prunes)], threads, stop_at);
            prop_assert!(found.as_ref().map_or(stop_at < usize::MAX, |found| *found == expected));
        }
    }
}

fn long_pair() -> [Vec<u8>; 2] {
    relatives(
        (0..3000u64)
            .map(|at| xxh3_64(&at.to_le_bytes()))
            .map(|bits| (bits as u8 % 4, (bits >> 8) as u8 % 30)),
    )
}

#[test]
fn a_stop_in_the_fill_or_in_traceback_loses_about_one_block() {
    let ([query, target], scheme) = (long_pair(), scheme(Mode::Global, TieBreak::default()));
    let whole = || AffineKernel::new(&scheme, Isa::best(), &query, &target);
    let score = attempt(None, &whole(), 1, usize::MAX).0.unwrap().0;
    for kernel in [whole(), whole().pruned_below(score)] {
        let run = |dir: &tempfile::TempDir, stop_at| attempt(Some(dir.path()), &kernel, 1, stop_at);
        let (expected, all) = run(&checkpoint((32, 32), 4), usize::MAX);
        for stop_at in [all / 3, all - 150] {
            let dir = checkpoint((32, 32), 4);
            let ((stopped, before), (found, after)) = (run(&dir, stop_at), run(&dir, usize::MAX));
            assert!(stopped.is_none() && found == expected);
            assert!(before + after <= all + 3 * 16, "{before} and {after} calls for {all}");
        }
    }
}

#[test]
fn saved_legs_serve_only_their_own_tie_break() {
    let ([query, target], dir) = (long_pair(), checkpoint((64, 64), 3));
    let found = ["diag,up,left", "left,up,diag"].map(|order| {
        let scheme = scheme(Mode::Global, order.parse().unwrap());
        let kernel = AffineKernel::new(&scheme, Isa::best(), &query, &target);
        let [fresh, resumed] =
            [None, Some(dir.path())].map(|dir| attempt(dir, &kernel, 2, usize::MAX));
        assert_eq!(fresh.0, resumed.0);
        fresh.0
    });
    assert_ne!(found[0], found[1]);
}

#[test]
fn the_room_of_the_checkpoint_is_measured_for_each_matrix() {
    let ([query, target], scheme) = (long_pair(), scheme(Mode::Global, TieBreak::default()));
    let (kernel, dir) =
        (AffineKernel::new(&scheme, Isa::best(), &query, &target), checkpoint((9, 9), 1));
    with_engine(Some(dir.path()), 1, |engine| {
        engine.fills.set(1);
        assert!(engine.fill(&kernel, false).is_ok());
        std::fs::remove_dir_all(dir.path()).unwrap();
        let refusal = engine.fill(&kernel, false).err().unwrap().to_string();
        assert!(refusal.contains("(--checkpoint), but has 0K"), "{refusal}");
    });
}
