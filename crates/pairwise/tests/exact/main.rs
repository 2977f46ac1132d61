//! Holds the engine and its kernels to a full-matrix aligner, and pruned runs to unpruned ones.

mod cases;
mod reference;

use proptest::prelude::*;
use strandline_kernels::{AffineKernel, Isa, Kernel};
use strandline_model::{
    Alignment, Alphabet, Mode, Op, Path, Scheme, Score, Scoring, Strand, TieBreak,
};
use strandline_pairwise::{Options, align, sample_matrix};
use strandline_runtime::{Engine, MatrixLayout, MpiUse, Settings, Watch, World};

use self::cases::{Case, case, config, length};
use self::reference::Reference;

type TileSize = Option<(usize, usize)>;

fn tile(smallest: usize, largest: usize) -> impl Strategy<Value = TileSize> {
    let side = move || length(largest).prop_map(move |side| side.max(smallest));
    prop::option::weighted(0.8, (side(), side()))
}

fn with_engine<T>(threads: usize, tile: TileSize, work: impl FnOnce(&Engine) -> T) -> T {
    let world = World::start(MpiUse::Never, Some(threads)).unwrap();
    let mut settings = Settings::default();
    settings.tile = tile;
    work(&Engine::new(&world, settings, Watch::default(), &[]).unwrap())
}

fn solve(engine: &Engine, kernel: &dyn Kernel, limit: usize) -> (Score, Vec<Path>) {
    let solution = engine.fill(kernel, true).unwrap();
    (solution.score().unwrap(), solution.paths(limit).unwrap())
}

/// Rescores the CIGAR, and checks that it covers its spans and labels its pairs rightly.
fn assert_earns(case: &Case, path: &Path, score: Score) {
    let (query, target) = (&case.query[path.query.clone()], &case.target[path.target.clone()]);
    assert_eq!(path.cigar.score(&case.scheme.scoring, query, target), score);
    let (mut query, mut target) = (query.iter(), target.iter());
    for op in path.cigar.columns() {
        let letters = (
            op.takes_query().then(|| query.next().unwrap()),
            op.takes_target().then(|| target.next().unwrap()),
        );
        assert_eq!(letters.0 == letters.1, op == Op::Match);
    }
    assert_eq!((query.next(), target.next()), (None, None));
}

proptest! {
    #![proptest_config(config(2000))]

    /// Pruning is against the optimal score itself, the tightest bound there can be.
    #[test]
    fn every_instruction_set_lists_the_paths_of_the_full_matrix(
        case in case(prop_oneof![20 => length(150), 1 => length(1100)]),
        tile in tile(3, 300),
        threads in 1..=2usize,
        limit in prop_oneof![Just(1), 1..8usize],
    ) {
        let Case { scheme, query, target } = &case;
        let reference = Reference::new(scheme, query, target);
        let expected = (reference.score(), reference.paths(limit));
        expected.1.iter().for_each(|path| assert_earns(&case, path, expected.0));
        with_engine(threads, tile, |engine| {
            for isa in Isa::available() {
                let kernel = AffineKernel::new(scheme, isa, query, target);
                assert_eq!(solve(engine, &kernel, limit), expected, "{isa}");
                assert_eq!(solve(engine, &kernel.pruned_below(expected.0), limit), expected, "{isa}, pruned");
            }
        });
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn pruning_never_changes_a_long_alignment(
        case in case(4200..9000usize),
        tile in tile(64, 9000),
        isa in prop::sample::select(Isa::available()).prop_map(|isa| if isa == Isa::SCALAR { Isa::best() } else { isa }),
        threads in 1..=2usize,
        paths in 0..4usize,
        both_strands: bool,
    ) {
        let mut options = Options::new(case.scheme.clone());
        (options.isa, options.paths, options.both_strands) = (isa, paths, both_strands);
        let pruned = with_engine(threads, tile, |engine| align(engine, &options, &case.query, &case.target).unwrap());
        (options.isa, options.prune) = (Isa::best(), false);
        let unpruned = with_engine(1, None, |engine| align(engine, &options, &case.query, &case.target).unwrap());
        prop_assert!(pruned == unpruned);
        for alignment in pruned.iter().filter(|alignment| alignment.strand == Strand::Forward) {
            alignment.path.iter().for_each(|path| assert_earns(&case, path, alignment.score));
        }
    }

    #[test]
    fn samples_equal_the_full_matrix(case in case(length(600)), stride in prop_oneof![Just(1), 1..40usize], threads in 1..=2usize) {
        let Case { scheme, query, target } = &case;
        let layout = MatrixLayout::new(query.len(), target.len(), stride);
        let mut samples = vec![vec![None; layout.shape[1]]; layout.shape[0]];
        let pack = |chunk: &[Score]| chunk.iter().flat_map(|score| score.to_le_bytes()).collect();
        let mut store = |[top, left]: [usize; 2], bytes: &[u8]| {
            for (line, row) in bytes.chunks(8 * layout.chunk[1]).zip(&mut samples[top..]) {
                for (&score, sample) in line.as_chunks().0.iter().zip(&mut row[left..]) {
                    assert_eq!(sample.replace(Score::from_le_bytes(score)), None);
                }
            }
            Ok(())
        };
        let options = Options::new(scheme.clone());
        with_engine(threads, None, |engine| {
            sample_matrix(engine, &options, Strand::Forward, [query, target], &layout, &pack, &mut store).unwrap();
        });
        let reference = Reference::new(scheme, query, target);
        for (i, row) in samples.iter().enumerate() {
            prop_assert!(row.iter().enumerate().all(|(j, &sample)| sample == Some(reference.cell(i * stride, j * stride))), "row {i}");
        }
    }
}

fn random_bases(length: u64) -> Vec<u8> {
    (0..length).map(|index| (xxhash_rust::xxh3::xxh3_64(&index.to_le_bytes()) % 4) as u8).collect()
}

#[test]
fn similar_sequences_pay_for_a_thin_strip_in_every_mode() {
    let query = random_bases(60_000);
    let mut target = query.clone();
    target.iter_mut().step_by(200).for_each(|code| *code ^= 1);
    target.drain(30_000..30_300);
    for &mode in Mode::ALL {
        let scoring = if mode == Mode::Lcs {
            Scoring::lcs(Alphabet::Dna)
        } else {
            Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap()
        };
        let options = Options::new(Scheme { mode, scoring, tie_break: TieBreak::default() });
        let cells = with_engine(1, Some((1024, 1024)), |engine| {
            align(engine, &options, &query, &target).unwrap();
            engine.world().gather_timings("").unwrap()[0].cells
        });
        assert!(cells < 60_000 * 60_000 / 15, "{mode}: {cells}");
    }
}

#[test]
fn a_global_alignment_of_close_relatives_fills_only_around_its_long_gap() {
    let query = random_bases(300_000);
    let mut target = query.clone();
    target.iter_mut().step_by(40).for_each(|code| *code ^= 1);
    target.drain(200_000..200_500);
    let scoring = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
    let options =
        Options::new(Scheme { mode: Mode::Global, scoring, tie_break: TieBreak::default() });
    let tiles = with_engine(1, None, |engine| {
        align(engine, &options, &query, &target).unwrap();
        engine.world().gather_timings("").unwrap().remove(0).timeline
    });
    let is_near = |[start, end]: [u64; 2]| 190_000 < start && end < 210_000;
    assert!(!tiles.is_empty() && tiles.iter().all(|tile| is_near(tile.rows) && is_near(tile.cols)));
}

#[test]
fn a_palindrome_aligns_on_both_strands_forward_first() {
    let scoring = Scoring::uniform(Alphabet::Dna, 2, 4, 4, 2).unwrap();
    let mut options =
        Options::new(Scheme { mode: Mode::Local, scoring, tie_break: TieBreak::default() });
    (options.both_strands, options.paths) = (true, 5);
    let [query, target] =
        [&b"NNGAATTCN"[..], b"GAATTC"].map(|letters| Alphabet::Dna.encode(letters).unwrap());
    let path =
        Some(Path { query: 2..8, target: 0..6, cigar: [(Op::Match, 6)].into_iter().collect() });
    let expected = [Strand::Forward, Strand::Reverse].map(|strand| Alignment {
        score: 12,
        strand,
        path: path.clone(),
    });
    assert_eq!(
        with_engine(1, None, |engine| align(engine, &options, &query, &target).unwrap()),
        expected
    );
}
