//! The library as its users call it.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use strandline_align::{
    Aligner, Alphabet, Cancel, CodonAligner, CodonSettings, ErrorKind, FamilySettings, Identity,
    Limits, Matrix, Method, Mode, Preset, Role, Settings, Strand, Strands,
};
use strandline_generate::{Generator, Kind};

fn aligner(change: impl FnOnce(&mut Settings)) -> strandline_align::Result<Aligner> {
    let mut settings = Settings::default();
    change(&mut settings);
    Aligner::new(&settings)
}

fn plain() -> Aligner {
    aligner(|_| ()).unwrap()
}

fn random(kind: Kind, seed: u64, count: usize, longest: usize) -> Vec<Vec<u8>> {
    let mut generator = Generator::new(kind, seed);
    let one = |_| {
        let length = generator.length(&(20..=longest));
        generator.sequence(length)
    };
    (0..count).map(one).collect()
}

#[test]
fn one_aligner_serves_many_threads_and_both_alphabets() {
    let aligner = plain();
    std::thread::scope(|scope| {
        for (kind, alphabet) in [(Kind::Dna, Alphabet::Dna), (Kind::Protein, Alphabet::Protein)] {
            let aligner = &aligner;
            scope.spawn(move || {
                let [queries, targets] = [1, 2].map(|seed| random(kind, seed, 600, 300));
                let many = aligner.align_many(&queries, &targets).unwrap();
                for ((query, target), found) in queries.iter().zip(&targets).zip(many) {
                    assert_eq!(found.alphabet, alphabet);
                    assert_eq!(aligner.score(query, target), Ok(found.score));
                    assert_eq!(aligner.align(query, target), Ok(found));
                }
            });
        }
    });
}

#[test]
fn tables_and_searches_agree_with_single_pairs() {
    let local = aligner(|settings| settings.mode = Some(Mode::Local)).unwrap();
    let queries = random(Kind::Protein, 3, 3, 90);
    for aligner in [&plain(), &local] {
        for targets in [5, 70].map(|count| random(Kind::Protein, 4, count, 200)) {
            let pairs =
                queries.iter().flat_map(|query| targets.iter().map(move |own| (query, own)));
            let found: Vec<_> =
                pairs.map(|(query, own)| aligner.align(query, own).unwrap()).collect();
            let scores = aligner.scores(&queries, &targets).unwrap();
            assert!(found.iter().map(|own| own.score).eq(scores));
            let identities = aligner.identities(&queries, &targets, Identity::Columns).unwrap();
            assert!(found.iter().map(|own| own.identity()).eq(identities));
        }
    }
    let database = random(Kind::Protein, 5, 40, 200);
    let hits = plain().search(&queries, &database, &Limits::default()).unwrap();
    assert_eq!(hits.len(), 30);
    for hit in hits {
        assert_eq!(local.align(&queries[hit.query], &database[hit.target]), Ok(hit.alignment));
        assert!(hit.significance.is_some());
    }
}

#[test]
fn rows_show_the_strand_that_won_and_only_for_their_own_sequences() {
    let both = aligner(|settings| settings.strand = Some(Strands::Both)).unwrap();
    let found = both.align("TTTCAgt", "ACTGGAAA").unwrap();
    assert_eq!(found.strand, Strand::Reverse);
    assert_eq!(found.rows("TTTCAgt", "ACTGGAAA").unwrap(), ["acT-GAAA", "ACTGGAAA"]);
    assert_eq!(found.rows("TTT", "ACTGGAAA"), None);
    let ties = plain().all_optimal("ACA", "ACCA", 10).unwrap();
    assert_eq!(
        ties.iter().map(|own| own.cigar.to_string()).collect::<Vec<_>>(),
        ["1=1D2=", "2=1D1="]
    );
}

#[test]
fn a_foreign_letter_is_named_with_its_place() {
    let mut targets = vec!["ACGT"; 20_000];
    targets[19_999] = "AC-T";
    let error = plain().align_many(&["ACGT"], &targets).unwrap_err();
    assert!(matches!(
        error.kind(),
        ErrorKind::Letter { role: Role::Target, index: 19_999, position: 2, .. }
    ));
    assert!(error.to_string().starts_with("targets[19999]: letter 3 is '-', which is a gap"));
    for bad in ["AC GT", "ACGT\n", "AC1GT", "ACé"] {
        let kind = plain().align(bad, "ACGT").unwrap_err().kind();
        assert!(matches!(kind, ErrorKind::Letter { role: Role::Query, .. }), "{bad}");
    }
}

#[test]
fn errors_name_settings_and_not_flags() {
    let blosum = |settings: &mut Settings| settings.matrix = Matrix::built_in("BLOSUM62");
    let error =
        aligner(|settings| (blosum(settings), settings.matched = Some(1.into())).0).unwrap_err();
    assert_eq!(
        error.to_string(),
        "`matrix` replaces `match` and `mismatch`; give one or the other"
    );
    assert!(error.with_flags().starts_with("--matrix replaces"));

    // A matrix tells the alphabet, except of what can only be DNA.
    let (protein, gene) = (aligner(blosum).unwrap(), "ACGT".repeat(30));
    assert_eq!(protein.score("GAG", "GAG"), Ok(16.0));
    let both = aligner(|settings| settings.strand = Some(Strands::Both)).unwrap();
    let mut limits = Limits::default();
    limits.top = Some(0);
    for error in [
        protein.align(&gene, &gene).unwrap_err(),
        both.search(&["MKWVF"], &["MKWVF"], &Limits::default()).unwrap_err(),
        both.msa(&["MKWVF"], &FamilySettings::default()).unwrap_err(),
        plain().search(&["ACGT"], &["ACGT"], &limits).unwrap_err(),
        plain().all_optimal("A", "A", 0).unwrap_err(),
        aligner(|settings| settings.resources.threads = Some(0)).unwrap_err(),
    ] {
        assert!(
            error.kind() == ErrorKind::Settings && !error.to_string().contains("--"),
            "{error}"
        );
    }
    let unequal = plain().align_many(&["A", "C"], &["A", "C", "G"]);
    assert_eq!(unequal.unwrap_err().kind(), ErrorKind::Sequences);
}

#[test]
fn genes_are_aligned_in_their_frames() {
    let mut settings = CodonSettings::default();
    let refused = CodonAligner::new(&settings).unwrap().align("CATGGCTAAAG", "ATGGCCAAA");
    assert!(refused.unwrap_err().to_string().contains("give `frame`"));
    (settings.frame, settings.trim) = ([2, 1], true);
    let found = CodonAligner::new(&settings).unwrap().align("CATGGCTAAAG", "ATGGCCAAA").unwrap();
    assert_eq!((found.cost, found.query, found.codons.synonymous), (1, 1..10, 1));
    settings.frame = [0, 1];
    assert_eq!(CodonAligner::new(&settings).unwrap_err().kind(), ErrorKind::Settings);
}

#[test]
fn a_call_of_hours_ends_when_it_is_cancelled() {
    let [query, target] = [1, 2].map(|seed| Generator::new(Kind::Dna, seed).sequence(20_000_000));
    let cancel = Cancel::default();
    let genes = CodonAligner::new(&CodonSettings::default()).unwrap().with_cancel(&cancel);
    let aligner =
        aligner(|settings| settings.resources.no_prune = true).unwrap().with_cancel(&cancel);
    std::thread::scope(|scope| {
        let call = scope.spawn(|| aligner.score(&query, &target));
        let codon_call = scope.spawn(|| genes.align(&query[..540_000], &target[..540_000]));
        // Whether the calls have begun by then makes no difference to their outcome.
        std::thread::sleep(std::time::Duration::from_millis(300));
        cancel.cancel();
        assert_eq!(call.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(codon_call.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
}

fn lists() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let text = prop_oneof![6 => "[ACGT]{0,12}", 2 => "[A-Za-z*]{0,9}", 1 => "[ACGT .é-]{0,4}"];
    prop::collection::vec(text.prop_map(String::into_bytes), 0..4)
}

fn settings() -> impl Strategy<Value = Settings> {
    use prop::option::weighted;
    use prop::sample::select;
    let number = || weighted(0.3, select(&["0", "1", "-3", "0.5", "127", "40000", "10000000"][..]));
    let choices = (weighted(0.5, select(Mode::ALL)), weighted(0.2, select(Preset::ALL)));
    (choices, [(); 4].map(|()| number()), any::<bool>()).prop_map(|(choices, numbers, both)| {
        let mut settings = Settings::default();
        (settings.mode, settings.preset) = choices;
        let [matched, mismatch, open, extend] =
            numbers.map(|own| own.map(|text| text.parse().unwrap()));
        (settings.matched, settings.mismatch) = (matched, mismatch);
        (settings.gap_open, settings.gap_extend) = (open, extend);
        settings.strand = both.then_some(Strands::Both);
        settings
    })
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_input_gives_the_whole_matrix_s_result_or_an_error(
        mut settings in settings(), queries in lists(), targets in lists(), method in prop::sample::select(Method::ALL)
    ) {
        let Ok(aligner) = Aligner::new(&settings) else { return Ok(()) };
        settings.resources.no_prune = true;
        let whole = Aligner::new(&settings).unwrap();
        prop_assert_eq!(aligner.align_many(&queries, &targets), whole.align_many(&queries, &targets));
        prop_assert_eq!(aligner.scores(&queries, &targets), whole.scores(&queries, &targets));
        if let Ok(table) = aligner.identities(&queries, &queries, Identity::Shorter) {
            prop_assert_eq!(table.len(), queries.len().pow(2));
        }
        if let Ok(hits) = aligner.search(&queries, &targets, &Limits::default()) {
            prop_assert_eq!(hits.len(), queries.len() * targets.len());
        }
        let mut family = FamilySettings::default();
        family.method = method;
        if let Ok(aligned) = aligner.msa(&queries, &family) {
            let letters = |index| aligned.row(index).into_iter().filter(|&letter| letter != b'-').collect::<Vec<_>>();
            let mut expected = queries.clone();
            prop_assert!(aligned.notes.reversed.is_empty() || settings.strands() == Strands::Both);
            for &turned in &aligned.notes.reversed {
                expected[turned] = strandline_model::reverse_complement(&queries[turned]);
            }
            prop_assert_eq!((0..queries.len()).map(letters).collect::<Vec<_>>(), expected);
        }
        let mut genes = CodonSettings::default();
        genes.trim = true;
        if let Ok(found) = CodonAligner::new(&genes).unwrap().align_many(&queries, &targets) {
            prop_assert!(found.iter().all(|own| own.cost >= 0 && own.query.len() % 3 == 0));
        }
    }
}

#[test]
fn identity_leaves_out_neutral_columns_in_pairs_and_searches() {
    let genome = aligner(|settings| settings.preset = Some(Preset::Genome)).unwrap();
    let (query, target) = ("TGCATTNNNNGGATCCGT", "ACGGATCCTTTTAATGCA");
    let found = genome.align(query, target).unwrap();
    assert_eq!((found.strand, found.cigar.to_string()), (Strand::Reverse, "8=4X6=".to_owned()));
    assert_eq!((found.identity(), found.tally().neutral), (1.0, 4));
    let hits = genome.search(&[query], &["CCCCC", target], &Limits::default()).unwrap();
    assert_eq!(hits[0].alignment, found);
}
