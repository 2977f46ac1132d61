//! Circular queries, and the warnings about DNA that is not as the defaults expect it.

use strandline_align::{Aligner, Limits, Mode, Preset, Settings, Strands};
use strandline_generate::{Generator, Kind, Mutation};
use strandline_model::reverse_complement;

fn aligner(change: impl FnOnce(&mut Settings)) -> Aligner {
    let mut settings = Settings::default();
    change(&mut settings);
    Aligner::new(&settings).unwrap()
}

fn turned(letters: &[u8], by: usize) -> Vec<u8> {
    [&letters[by..], &letters[..by]].concat()
}

fn relatives(kind: Kind, seed: u64, length: usize, divergence: f64) -> [Vec<u8>; 2] {
    let mut generator = Generator::new(kind, seed);
    let original = generator.sequence(length);
    [generator.mutate(&original, Mutation { divergence, indels: 0.2 }), original]
}

/// The warnings of `work`.
fn warnings(work: impl FnOnce()) -> Vec<String> {
    // With a second subscriber, tracing asks each whether it wants an event.
    let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
    let log = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt().with_writer(log.reopen().unwrap()).finish();
    tracing::subscriber::with_default(subscriber, work);
    let log = std::fs::read_to_string(log.path()).unwrap();
    log.lines().filter(|line| line.contains("WARN")).map(str::to_owned).collect()
}

#[test]
fn every_rotation_and_strand_scores_alike() {
    let modes = Mode::ALL.iter().map(|&mode| (Some(mode), None));
    for (seed, (mode, preset)) in (0..).zip(modes.chain([(None, Some(Preset::Edit))])) {
        let circular = aligner(|it| {
            (it.mode, it.preset, it.strand, it.circular) =
                (mode, preset, Some(Strands::Both), true);
        });
        for (length, divergence) in [(1, 0.0), (9, 0.2), (70, 0.1), (300, 0.7), (1500, 0.05)] {
            let [query, target] = relatives(Kind::Dna, seed, length, divergence);
            let turns = (0..query.len()).step_by(1 + length / 7).map(|by| turned(&query, by));
            let queries: Vec<_> = turns.flat_map(|own| [reverse_complement(&own), own]).collect();
            let found = circular.align_many(&queries, &[&target]).unwrap();
            assert!(found.iter().all(|own| own.score == found[0].score), "{mode:?} {length}");
        }
    }
}

#[test]
fn the_result_is_that_of_the_turned_query_and_near_the_best_rotation() {
    let (circular, plain) = (aligner(|it| it.circular = true), aligner(|_| ()));
    for (kind, opening) in [(Kind::Dna, 4.0), (Kind::Protein, 11.0)] {
        for seed in 0..20 {
            let [query, target] = relatives(kind, seed, 40 + 8 * seed as usize, 0.1);
            let query = turned(&query, seed as usize);
            let mut found = circular.align(&query, &target).unwrap();
            let rows = found.rows(&query, &target);
            let own = turned(&query, found.query_rotation.take().unwrap());
            assert_eq!(found, plain.align(&own, &target).unwrap());
            assert_eq!(rows, found.rows(&own, &target));

            let all: Vec<_> = (0..query.len()).map(|by| turned(&query, by)).collect();
            let best = plain.scores(&all, &[&target]).unwrap().into_iter().fold(f64::MIN, f64::max);
            assert!(found.score + opening >= best, "{kind:?} {seed}: {} of {best}", found.score);
        }
    }
}

#[test]
fn a_circle_is_turned_back_onto_itself() {
    let circular = aligner(|it| (it.circular, it.strand) = (true, Some(Strands::Both)));
    let genome = Generator::new(Kind::Dna, 1).sequence(6000);
    for (query, rotation) in [
        (genome.clone(), 0),
        (turned(&genome, 1), 5999),
        (turned(&genome, 2500), 3500),
        (reverse_complement(&turned(&genome, 2500)), 2500),
    ] {
        let found = circular.align(query, &genome).unwrap();
        assert_eq!((found.query_rotation, found.identity()), (Some(rotation), 1.0));
    }
    let repeat = circular.align("CAACAACAA", "AACAACAAC").unwrap();
    assert_eq!((repeat.query_rotation, repeat.identity()), (Some(1), 1.0));
    assert_eq!(circular.align("", "ACGT").unwrap().query_rotation, Some(0));
    assert!(circular.search(&["ACGT"], &["ACGT"], &Limits::default()).is_err());
}

#[test]
fn each_misleading_default_is_named_once() {
    let [close, genome] = relatives(Kind::Dna, 1, 4500, 0.03);
    let mut unknown = close.clone();
    unknown[1000..1020].fill(b'N');
    let (reversed, rotated) = (reverse_complement(&close), turned(&close, 700));
    for (query, flags) in [
        (unknown, &["--ambiguous 0"][..]),
        (reversed.clone(), &["--strand both"]),
        (rotated.clone(), &["--circular"]),
        (turned(&reversed, 2000), &["--strand both", "--circular"]),
    ] {
        let said = warnings(|| drop(aligner(|_| ()).align_many(&[&query; 2], &[&genome]).unwrap()));
        assert_eq!(said.len(), flags.len(), "{said:?}");
        assert!(said.iter().zip(flags).all(|(line, flag)| line.contains(flag)), "{said:?}");
    }
    let heeding = aligner(|it| (it.circular, it.strand) = (true, Some(Strands::Both)));
    assert!(warnings(|| drop(heeding.align_many(&[&reversed, &rotated], &[&genome]))).is_empty());

    // A long pair counts wherever it comes, and a short one among the first.
    let late = [vec![&genome[..50]; 100], vec![&reversed[..]]].concat();
    let targets = [vec![&genome[..50]; 100], vec![&genome[..]]].concat();
    assert_eq!(warnings(|| drop(aligner(|_| ()).align_many(&late, &targets))).len(), 1);
    let edit = aligner(|it| it.preset = Some(Preset::Edit));
    let short = || drop(edit.align(reverse_complement(&genome[..60]), &genome[..60]));
    assert_eq!(warnings(|| (0..40).for_each(|_| short())).len(), 40);
}

#[test]
fn distant_unrelated_and_rearranged_pairs_get_no_warning() {
    let said = warnings(|| {
        for seed in 0..60 {
            let length = [20, 60, 150, 400, 2000][seed as usize % 5];
            let [distant, one] = relatives(Kind::Dna, seed, length, 0.1 + 0.1 * (seed % 4) as f64);
            let other = Generator::new(Kind::Dna, 1000 + seed).sequence(length);
            // Mostly A and T, as some genomes are.
            let biased =
                |own: &[u8]| -> Vec<u8> {
                    let pairs = own.chunks_exact(2);
                    pairs
                        .map(|two| {
                            if two[0] == b'G' { two[1] } else { b"AT"[usize::from(two[1] > b'C')] }
                        })
                        .collect()
                };
            let quarter = |k: usize| &one[k * length / 4..(k + 1) * length / 4];
            let swapped = [0, 2, 1, 3].map(quarter).concat();
            let queries = [distant, other.clone(), biased(&other), swapped];
            aligner(|_| ()).align_many(&queries, &[&one, &one, &biased(&one), &one]).unwrap();
        }
    });
    assert!(said.is_empty(), "{said:?}");
}
